import { Recording } from "../../src/device/recording.js";
import { isFailure } from "../../src/model/verdict.js";
import type { Collector, Subject } from "./collector.js";

/**
 * Records one test after another. The host hears of a test only once it runs, so each recording begins when the
 * one before has ended. A test that is over by then gets none of its own.
 */
export class Videos {
  readonly #collector: Collector;
  #recording: Recording | undefined;
  #enabled = false;
  #queue: Promise<void> = Promise.resolve();
  #switching = false;

  constructor(collector: Collector) {
    this.#collector = collector;
  }

  launchStarting(isRetry: boolean): void {
    const { video } = this.#collector.context.settings;
    this.#enabled = video === "on-retry" ? isRetry : video !== "off";
    if (this.#enabled) this.#recording = new Recording(this.#collector.device);
  }

  testEnded(subject: Subject): void {
    const { video } = this.#collector.context.settings;
    if (!this.#switching) this.#cut(video !== "on-failure" || isFailure(subject.attempt.status) ? subject : undefined);
  }

  async launchEnded(): Promise<void> {
    this.#enabled = false;
    await this.#queue;
    this.#cut(undefined);
    await this.#queue;
  }

  #cut(keepFor: Subject | undefined): void {
    const recording = this.#recording;
    if (!recording) return;
    const collector = this.#collector;
    this.#recording = undefined;
    this.#switching = true;
    const stopped = recording.stop();
    // Most devices can encode only one stream at a time.
    this.#queue = stopped
      .catch(() => {
        this.#enabled = false;
      })
      .then(() => {
        this.#switching = false;
        if (this.#enabled) this.#recording = new Recording(collector.device);
      });
    void collector.gather("a video", () =>
      stopped.then(() => keepFor && this.#save(recording, keepFor)).finally(() => recording.discard()),
    );
  }

  async #save(recording: Recording, { attempt, stem }: Subject): Promise<void> {
    const { device, context } = this.#collector;
    const { findFiles, pull } = await import("../../src/adb/sync.js");
    const [file] = await findFiles(device.link, recording.path);
    if (!file || file.size === 0) throw new Error("the test ended before the first frame");
    const path = `${stem}.video.mp4`;
    await context.output.receive(path, (hostPath) => pull(device.link, file, hostPath));
    this.#collector.record(attempt, { kind: "video", path, label: "Screen recording" });
  }
}
