import type { Device } from "../../src/device/device.js";
import { messageOf } from "../../src/model/errors.js";
import type { Artifact, Attempt } from "../../src/model/result.js";
import type { TestRef } from "../../src/model/test.js";
import type { Settings } from "../options/settings.js";
import type { OutputFolder } from "../output/output-folder.js";
import type { RunRecorder } from "../output/run-recorder.js";
import type { Secrets } from "../output/secrets.js";

export interface CollectorContext {
  settings: Pick<
    Settings,
    "logcat" | "screenshots" | "video" | "coverage" | "pull" | "pullNew" | "runnerArgs" | "orchestrator" | "clearData"
  >;
  recorder: Pick<RunRecorder, "warn" | "emit" | "artifacts">;
  output: Pick<OutputFolder, "write" | "append" | "receive">;
  secrets: Pick<Secrets, "mask" | "maskName">;
  /** The user is waiting for the run to end, so only what is quick is still collected. */
  hurried(): boolean;
}

/** An attempt, and what its artifacts' names start with. */
export interface Subject {
  attempt: Attempt;
  stem: string;
  test?: TestRef;
}

/** What each kind of evidence needs. Work done through it can fail without touching a verdict. */
export class Collector {
  readonly context: CollectorContext;
  readonly device: Device;
  readonly #pending = new Set<Promise<void>>();
  #abandoned = false;
  #writable = true;

  constructor(context: CollectorContext, device: Device) {
    this.context = context;
    this.device = device;
  }

  /** Never rejects. `settled` waits for it. */
  gather(what: string, work: () => Promise<unknown>): Promise<void> {
    const task = work()
      .then(
        () => {},
        (error: unknown) => this.warn(what, error),
      )
      .finally(() => this.#pending.delete(task));
    this.#pending.add(task);
    return task;
  }

  warn(what: string, error: unknown): void {
    const aborted = error instanceof Error && error.name === "AbortError";
    if (this.#abandoned || aborted) return;
    this.context.recorder.warn(`Could not collect ${what} from ${this.device.info.id}: ${messageOf(error)}`);
  }

  async settled(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending);
  }

  /** The device is lost, which the user hears once and not for each piece of evidence. */
  abandon(): void {
    this.#abandoned = true;
  }

  /** Adds to a log file. False once the disk has refused. */
  append(name: string, text: string): boolean {
    try {
      if (this.#writable) this.context.output.append(name, text);
    } catch (error) {
      this.#writable = false;
      this.warn("the log", error);
    }
    return this.#writable;
  }

  record(attempt: Attempt | undefined, artifact: Artifact): void {
    if (attempt) attempt.artifacts = [...(attempt.artifacts ?? []), artifact];
    else this.context.recorder.artifacts.push(artifact);
  }
}
