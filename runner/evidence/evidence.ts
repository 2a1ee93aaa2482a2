import type { Device } from "../../src/device/device.js";
import { LOG_LAG_MS, LogcatStream } from "../../src/device/logcat.js";
import type { Instrumentation } from "../../src/device/packages.js";
import { formatDuration } from "../../src/host/duration.js";
import type { InstrumentationEnd } from "../../src/instrument/events.js";
import type { AppEvent } from "../../src/model/activity.js";
import type { Attempt } from "../../src/model/result.js";
import { selectorOf, type TestId, type TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import type { DeviceHistory } from "../devices/device-history.js";
import type { Ending } from "../verdicts/endings.js";
import { Collector, type CollectorContext, type Subject } from "./collector.js";
import { collectCoverage } from "./coverage.js";
import { OutputFiles } from "./files.js";
import { hintFor } from "./hints.js";
import { LogCutter } from "./log-cutter.js";
import { attemptStem, deviceFolder, type FileNames } from "./names.js";
import { captureHang, takeScreenshot } from "./screens.js";
import { Videos } from "./video.js";

const HURRIED_LOG_LAG_MS = 1000;
/** When tests fail faster than the device takes screenshots, more of them would show some later test anyway. */
const MAX_SCREENSHOTS_AT_ONCE = 3;

export interface EvidenceContext extends CollectorContext {
  fileNames: FileNames;
  signal: AbortSignal;
}

/** As much of the record of a launch as evidence needs. */
interface Launch {
  readonly asked: Iterable<{ readonly retries: number }>;
  readonly outcomes: { keys(): Iterable<TestId> };
  readonly evidenceOutsideTests: Pick<Attempt, "logcat" | "artifacts" | "screen" | "hint">;
}

interface Running {
  entry: { readonly ref: TestRef; readonly name: string; readonly attempts: readonly Attempt[] };
  attempt: Attempt;
}

/** Gathers what explains each attempt on one device, beside the tests and never in their way. */
export class Evidence {
  readonly files: OutputFiles;
  readonly #context: EvidenceContext;
  readonly #collector: Collector;
  readonly #videos: Videos;
  readonly #folder: string;
  /** Attempts that have started and not ended: nearly always one. */
  #subjects: Required<Subject>[] = [];
  readonly #captured = new WeakSet<Attempt>();
  #log: { stream: LogcatStream; cutter: LogCutter; outside: string } | undefined;
  #launch: { app: Instrumentation; record: Launch } | undefined;
  #screenshots = 0;

  constructor(context: EvidenceContext, device: Device, history: DeviceHistory) {
    this.#context = context;
    this.#collector = new Collector(context, device);
    this.#videos = new Videos(this.#collector);
    this.#folder = deviceFolder(device.info.id);
    this.files = new OutputFiles(this.#collector, context.fileNames, history);
  }

  async startLog(instrumentations: readonly Instrumentation[]): Promise<void> {
    const packages = instrumentations.flatMap(({ packageName, targetPackage }) => [targetPackage, packageName]);
    if (this.#context.settings.logcat) await this.#startLog(packages);
  }

  launchStarting(app: Instrumentation, record: Launch): void {
    this.#launch = { app, record };
    this.files.launchStarting(app);
    this.#log?.cutter.classFailures.forgetFinishedRun();
    if (this.#log) record.evidenceOutsideTests.logcat = this.#log.outside;
    const [first] = record.asked;
    this.#videos.launchStarting((first?.retries ?? 0) > 0);
  }

  testStarted({ entry, attempt }: Running): Subject {
    const stem = attemptStem(entry.ref, entry.attempts.length, this.#context.secrets.maskName(entry.name));
    const subject = { attempt, stem, test: entry.ref };
    this.#subjects = [...this.#subjects, subject];
    this.#log?.cutter.claim({ test: entry.ref, attempt, fileName: `${stem}.logcat.txt` });
    return subject;
  }

  testEnded(running: Running): void {
    const { attempt } = running;
    const subject = this.#subjectOf(attempt) ?? this.testStarted(running);
    this.#subjects = this.#subjects.filter((each) => each !== subject);
    this.#log?.cutter.attemptEnded(attempt);
    this.#videos.testEnded(subject);
    this.files.testEnded(subject);
    if (!isFailure(attempt.status)) return;

    const hint = attempt.hint ?? hintFor(attempt.stack ?? "");
    if (hint) attempt.hint = hint;
    if (attempt.status === "crashed" && /\bANR\b|keyDispatchingTimedOut/.test(attempt.message ?? "")) {
      void this.#captureHang(subject, "After the ANR");
    } else if (!this.#captured.has(attempt) && this.#screenshots < MAX_SCREENSHOTS_AT_ONCE) {
      this.#screenshots++;
      const label = attempt.status === "crashed" ? "After the crash" : "After teardown";
      void takeScreenshot(this.#collector, subject, label).then(() => this.#screenshots--);
    }
  }

  /** Resolves when the hung app may be stopped. */
  async timedOut(running: Running | undefined): Promise<void> {
    if (running) {
      const subject = this.#subjectOf(running.attempt);
      if (subject) await this.#captureHang(subject, "At the timeout");
      this.testEnded(running);
      return;
    }
    // It is no test's yet, but may become that of a class's tests.
    const attempt: Attempt = { device: this.#collector.device.info.id, status: "timedOut", durationMs: 0 };
    await this.#captureHang(
      { attempt, stem: this.#context.fileNames.claim(this.#folder, ["hang"]) },
      "At a hang outside tests",
    );
    const { artifacts = [], screen, hint = attempt.message } = attempt;
    this.#context.recorder.artifacts.push(...artifacts);
    if (hint) this.#context.recorder.warn(`${attempt.device}: ${hint}`);
    if (this.#launch) Object.assign(this.#launch.record.evidenceOutsideTests, { artifacts, screen, hint });
  }

  /** What the log adds about a process that did not get to its end. A device that is lost has no more to tell. */
  async postMortem(end: InstrumentationEnd, lost: boolean): Promise<Pick<Ending, "cause" | "loggedClassFailures">> {
    if (!lost) await this.#catchUp();
    // The last process's lines may have come after this one started.
    if (end.outcome !== "finished" && end.announced === undefined) this.#log?.cutter.classFailures.forgetFinishedRun();
    return { cause: this.#log?.cutter.crashes.take(), loggedClassFailures: this.#log?.cutter.classFailures.take() };
  }

  async launchEnded(ending: Ending, lost: boolean): Promise<void> {
    if (lost) this.abandon();
    const { settings, fileNames } = this.#context;
    const { app, record } = this.#launch ?? {};
    this.#launch = undefined;
    const [first, ...others] = record?.outcomes.keys() ?? [];
    if (!lost) await this.#videos.launchEnded();
    if (settings.coverage && settings.orchestrator.length === 0 && app && first) {
      const tests = selectorOf(first) + (others.length > 0 ? ` and ${others.length} more` : "");
      const path = fileNames.claim(`${this.#folder}/coverage`, ["process.ec"]);
      await collectCoverage(
        this.#collector,
        { packageName: app.targetPackage, user: this.files.user },
        ending,
        path,
        tests,
      );
    }
    if (ending.outcome === "finished" || lost) return;
    // A test that died has no end marker, and must not get the next process's lines.
    this.#log?.cutter.closeAll();
  }

  async finish(): Promise<void> {
    await Promise.all([this.#catchUp(), this.#videos.launchEnded(), this.files.finish()]);
    this.#stopLog();
    await this.#collector.settled();
  }

  /** The device is lost: what has come is kept, and nothing more is waited for. */
  abandon(): void {
    this.#collector.abandon();
    void this.#videos.launchEnded();
    this.#stopLog();
  }

  #subjectOf(attempt: Attempt): Subject | undefined {
    return this.#subjects.find((subject) => subject.attempt === attempt);
  }

  #stopLog(): void {
    this.#log?.stream.stop();
    this.#log?.cutter.end();
  }

  async #startLog(packages: string[]): Promise<void> {
    const { recorder, fileNames, secrets, signal } = this.#context;
    const { device } = this.#collector;
    const outside = fileNames.claim(this.#folder, ["outside-tests.logcat.txt"]);
    const append = (name: string, text: string) => this.#collector.append(name, text);
    const cutter = new LogCutter([...new Set(packages)], {
      append,
      appendOutside(text) {
        if (!append(outside, text) || recorder.artifacts.some(({ path }) => path === outside)) return;
        recorder.artifacts.push({ kind: "log", path: outside, label: `Log of ${device.info.id} outside tests` });
      },
      onAppEvent: (event, test) => this.#onAppEvent(event, test),
    });
    this.#log = {
      cutter,
      outside,
      stream: new LogcatStream(device, (line, text) => cutter.push(line, secrets.mask(text))),
    };
    await this.#log.stream.start(signal);
  }

  #onAppEvent(event: AppEvent, test: TestRef | undefined): void {
    this.#context.recorder.emit({ ...event, device: this.#collector.device.info.id, test });
    const subject = event.stage === "anr" && this.#subjects.find((running) => running.test === test);
    if (subject) void this.#captureHang(subject, "At the ANR");
  }

  async #captureHang(subject: Subject, label: string): Promise<void> {
    const { attempt } = subject;
    if (!this.#launch || this.#captured.has(attempt)) return;
    this.#captured.add(attempt);
    await captureHang(this.#collector, subject, this.#launch.app, label);
  }

  #catchUp(): Promise<void> {
    return this.#collector.gather("the whole log", async () => {
      const hurried = this.#context.hurried();
      const stream = this.#log?.stream;
      if (!stream || (await stream.catchUp(hurried ? HURRIED_LOG_LAG_MS : LOG_LAG_MS)) || hurried) return;
      const lagging = `it lags by more than ${formatDuration(LOG_LAG_MS)}, or logging is off`;
      throw stream.failure ?? new Error(stream.ended ? "logcat stopped" : lagging);
    });
  }
}
