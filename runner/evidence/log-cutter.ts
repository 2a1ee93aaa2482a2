import { detached } from "../../src/host/lines.js";
import { ORCHESTRATOR_CRASH } from "../../src/instrument/executions.js";
import { AppEventReader } from "../../src/logcat/app-events.js";
import { ClassFailureReader } from "../../src/logcat/class-failures.js";
import { type Crash, CrashReader } from "../../src/logcat/crashes.js";
import { type LogLine, millisBetween } from "../../src/logcat/log-line.js";
import { testMarkerOf } from "../../src/logcat/test-marker.js";
import type { AppEvent } from "../../src/model/activity.js";
import type { Attempt } from "../../src/model/result.js";
import { keyOf, type TestId, type TestRef } from "../../src/model/test.js";
import { LogFile } from "./log-file.js";

const MAX_EVENTS_PER_TEST = 1000;
/** Logs of tests that the status stream has not reported, such as another app's, are held up to this much. */
const MAX_UNCLAIMED_CHARS = 32 * 1024 * 1024;

export interface Claim {
  test: TestRef;
  attempt: Attempt;
  fileName: string;
}

/** An attempt's log. The status stream and the log each add their half, in either order. */
interface Cut {
  claim?: Claim;
  attemptEnded?: boolean;
  log?: { test: TestId; startTime: string; file: LogFile; events: AppEvent[]; crash?: Crash | undefined };
  logEnded?: boolean;
}

export interface CutterOutput {
  append(fileName: string, text: string): boolean;
  appendOutside(text: string): void;
  onAppEvent(event: AppEvent, test: TestRef | undefined): void;
}

/** Cuts a device's log at the runner's `started:` and `finished:` lines, and hands each piece to its attempt. */
export class LogCutter {
  readonly crashes: CrashReader;
  readonly classFailures = new ClassFailureReader();
  readonly #events: AppEventReader;
  readonly #output: CutterOutput;
  readonly #outside = new LogFile();
  /** By test: cuts that have only one half so far, oldest first. */
  readonly #halves = new Map<string, Cut[]>();
  readonly #claimed = new Map<Attempt, Cut>();
  #current: Cut | undefined;
  #unclaimedChars = 0;

  constructor(packages: string[], output: CutterOutput) {
    this.crashes = new CrashReader(packages);
    this.#events = new AppEventReader(packages);
    this.#output = output;
    this.#outside.writeTo(output.appendOutside);
  }

  push(line: LogLine, text: string): void {
    const marker = testMarkerOf(line);
    if (marker?.kind === "runStarted") this.#endLog();
    if (marker?.kind === "started") this.beginTest(marker.test, line.time);
    // The runner logs a failure's stack, which the report has already.
    (this.#current?.log?.file ?? this.#outside).add(text, line.tag !== "TestRunner" || line.level !== "E");
    this.crashes.push(line);
    this.classFailures.push(line);
    for (const event of this.#events.push(line)) this.#onEvent(event);
    if (marker?.kind === "finished") this.#endLog();
  }

  get inTest(): boolean {
    return this.#current !== undefined;
  }

  beginTest(test: TestId, startTime: string): void {
    this.#endLog();
    this.#current = this.#otherHalf(test, "log");
    this.#current.log = { test, startTime, file: new LogFile(), events: [] };
    this.#connect(this.#current);
  }

  claim(claim: Claim): void {
    const cut = this.#otherHalf({ className: claim.test.className, name: claim.test.name }, "claim");
    if (cut.logEnded) this.#unclaimedChars -= cut.log?.file.pendingChars ?? 0;
    cut.claim = claim;
    this.#claimed.set(claim.attempt, cut);
    this.#connect(cut);
  }

  attemptEnded(attempt: Attempt): void {
    const cut = this.#claimed.get(attempt);
    if (!cut) return;
    cut.attemptEnded = true;
    this.#deliver(cut);
  }

  /** No process runs and the log has been read up to now, so a half that is still alone will stay so. */
  closeAll(): void {
    this.#endLog();
    this.#halves.clear();
    this.#claimed.clear();
    this.#unclaimedChars = 0;
  }

  end(): void {
    this.closeAll();
    this.#outside.end();
  }

  #otherHalf(test: TestId, arriving: "log" | "claim"): Cut {
    const key = keyOf(test);
    const queue = this.#halves.get(key) ?? [];
    const [oldest] = queue;
    if (oldest && !oldest[arriving]) {
      if (queue.shift() && queue.length === 0) this.#halves.delete(key);
      return oldest;
    }
    const cut: Cut = {};
    // Unlike a spread, `concat` makes an array without room to grow.
    this.#halves.set(key, queue.concat(cut));
    return cut;
  }

  #connect({ claim, log }: Cut): void {
    if (!claim || !log) return;
    log.file.writeTo((text) => {
      if (this.#output.append(claim.fileName, text)) claim.attempt.logcat = claim.fileName;
    });
  }

  #onEvent(logged: AppEvent): void {
    const { log, claim } = this.#current ?? {};
    // A copy, or its strings would keep the chunk of log that they were cut from.
    const event = structuredClone(logged);
    if (log) {
      event.offsetMs = Math.max(0, millisBetween(log.startTime, event.time));
      if (log.events.length < MAX_EVENTS_PER_TEST) log.events.push(event);
      if (event.type === "process") log.crash = this.crashes.peek() ?? log.crash;
    }
    this.#output.onAppEvent(event, claim?.test ?? log?.test);
  }

  #endLog(): void {
    const cut = this.#current;
    this.#current = undefined;
    if (!cut?.log) return;
    cut.logEnded = true;
    if (cut.claim) this.#deliver(cut);
    else if (this.#unclaimedChars > MAX_UNCLAIMED_CHARS) this.#halves.delete(keyOf(cut.log.test));
    else this.#unclaimedChars += cut.log.file.pendingChars;
  }

  #deliver({ claim, log, attemptEnded, logEnded }: Cut): void {
    if (!claim || !log || !attemptEnded || !logEnded) return;
    const { attempt } = claim;
    this.#claimed.delete(attempt);
    log.file.end();
    const activities = log.events.filter((event) => event.type === "activity");
    const processes = log.events.filter((event) => event.type === "process");
    if (activities.length > 0) attempt.activities = activities;
    if (processes.length > 0) attempt.processes = processes;
    if (attempt.status !== "passed" && attempt.status !== "skipped") attempt.logTail = log.file.tail;
    if (log.crash && ORCHESTRATOR_CRASH.test(attempt.message ?? "")) {
      attempt.message = detached(log.crash.message);
      attempt.stack = log.crash.stack;
    }
  }
}
