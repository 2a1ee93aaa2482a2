import { detached } from "../host/lines.js";
import type { ActivityResult } from "../model/activity.js";
import { keyOf, type TestId, WHOLE_CLASS } from "../model/test.js";
import type { Execution, InstrumentationEvent } from "./events.js";
import { asInSummary, type ReportedFailure } from "./summary.js";

const START = 1;
const END_STATUS = new Map<number, Execution["status"]>([
  [0, "passed"],
  [-1, "failed"],
  [-2, "failed"],
  [-3, "skipped"],
  [-4, "skipped"],
]);
const RUNNER_KEYS = new Set(["class", "test", "current", "numtests", "id", "stream", "stack"]);
/** All that Orchestrator says of a crash. */
export const ORCHESTRATOR_CRASH = /^Test instrumentation process crashed\./;
/** Its report names the test by its output file: `Class#method.txt`. */
const ORCHESTRATED_TEST = /^Test instrumentation process crashed\. Check ([^#\n]+?)(?:#(.+))?\.txt for details/s;
const MAX_METRICS = 1000;
const MAX_METRIC_CHARS = 16 * 1024;
const MAX_STRAY_FAILURES = 100;

interface Running {
  test: TestId;
  current: string | undefined;
  metrics?: Map<string, string>;
}

/** Pairs the start and end statuses of one instrumentation. */
export class ExecutionTracker {
  announced: number | undefined;
  runnerId: string | undefined;
  reported = 0;
  crashBlamed = false;
  /** The uncaught exception reported while no test ran. */
  crashStack: string | undefined;
  readonly strayFailures: ReportedFailure[] = [];
  /** The failed tests, as the summary names them. */
  readonly failedKeys = new Set<string>();
  /** Orchestrator's reports of crashes that have been given to a test, whatever the summary calls it. */
  readonly bookedCrashes = new Set<string>();
  readonly #emit: (event: InstrumentationEvent) => void;
  readonly #running: Running[] = [];
  #last: (Running & { status: Execution["status"] }) | undefined;
  #className = "";

  constructor(emit: (event: InstrumentationEvent) => void) {
    this.#emit = emit;
  }

  get unfinished(): TestId[] {
    return this.#running.map(({ test }) => test);
  }

  push(result: ActivityResult): void {
    const { resultCode: code, resultData: data } = result;
    if (this.announced === undefined && /^\d+\s*$/.test(data.numtests ?? "")) {
      this.announced = Number(data.numtests);
      this.runnerId = data.id;
      this.#emit({ type: "announced", count: this.announced });
    }
    const named = data.class !== undefined && data.test !== undefined;
    const className = data.class?.trim() ?? "";
    const name = data.test === "null" ? WHOLE_CLASS : (data.test ?? "");
    // Tests can overlap, so an end is matched by name.
    const running = named
      ? this.#running.findLast(({ test }) => test.name === name && test.className === className)
      : this.#running.at(-1);
    const test = running?.test ?? (named ? { className: this.#kept(className), name: detached(name) } : undefined);
    this.#emit({ type: "status", result, test });

    const status = END_STATUS.get(code);
    const unstarted = status === "failed" && !running ? this.#unstartedTestIn(data) : undefined;
    if (unstarted) {
      this.reported++;
      this.bookedCrashes.add(stackOf(data));
      this.#end({ test: unstarted, current: data.current }, "failed", result);
    } else if (named && test && code === START) {
      this.reported++;
      this.#running.push({ test, current: data.current });
      this.#emit({ type: "testStarted", test });
    } else if (status && running && (named || endsRunningTest(result, running))) {
      this.#running.splice(this.#running.lastIndexOf(running), 1);
      this.#end(running, status, result);
    } else if (status && named && test && !this.#repeatsLastEnd(test, data)) {
      this.reported++;
      this.#end({ test, current: data.current }, status, result);
    } else if (status === "failed" && !running && (named || code === -2)) this.#failAfterEnd(test, data);
    else if (running) collectMetrics(running, data);
  }

  /** Orchestrator reports a process that died before its test under the previous test's name, or under none. */
  #unstartedTestIn({ stack = "" }: ActivityResult["resultData"]): TestId | undefined {
    const [, className, name = WHOLE_CLASS] = ORCHESTRATED_TEST.exec(stack) ?? [];
    if (className === undefined) return undefined;
    const last = this.#last?.test;
    const hasRun = last?.className === className && (name === WHOLE_CLASS || last.name === name);
    return hasRun ? undefined : { className: detached(className), name: detached(name) };
  }

  #repeatsLastEnd(test: TestId, data: ActivityResult["resultData"]): boolean {
    return this.#last !== undefined && keyOf(this.#last.test) === keyOf(test) && this.#last.current === data.current;
  }

  #end(running: Running, reported: Execution["status"], result: ActivityResult): void {
    const data = result.resultData;
    const status = reported === "failed" && isCrashReport(data) ? "crashed" : reported;
    const execution: Execution = { test: running.test, status, result };
    const stack = reported === "failed" ? stackOf(data) : status === "skipped" && data.stack?.trimEnd();
    if (stack) execution.stack = detached(stack);
    collectMetrics(running, data);
    if (running.metrics) execution.metrics = Object.fromEntries(running.metrics);
    if (reported === "failed") this.failedKeys.add(keyOf(asInSummary(running.test)));
    if (status === "crashed") this.crashBlamed = true;
    this.#last = { test: running.test, current: running.current, status };
    this.#emit({ type: "testEnded", execution });
  }

  /** The runner pins an exception between tests on the previous one, which is not to blame. */
  #failAfterEnd(test: TestId | undefined, data: ActivityResult["resultData"]): void {
    const stack = detached(stackOf(data));
    const alreadyFailed = test && (this.#last?.status === "failed" || this.#last?.status === "crashed");
    if (isCrashReport(data)) {
      if (!this.crashBlamed) this.crashStack ??= stack;
    } else if (stack && !alreadyFailed && this.strayFailures.length < MAX_STRAY_FAILURES) {
      this.strayFailures.push({ test, stack });
    }
  }

  /** The tests of a class share one copy of its name. */
  #kept(className: string): string {
    if (className !== this.#className) this.#className = detached(className);
    return this.#className;
  }
}

/** Tests and benchmarks send nameless bundles with any code; the runner's own carry its counter or a stack. */
function endsRunningTest({ resultCode, resultData: data }: ActivityResult, running: Running): boolean {
  if (data.current !== undefined) return data.current === running.current;
  return resultCode === -2 && data.stack !== undefined;
}

function isCrashReport(data: ActivityResult["resultData"]): boolean {
  return (
    /^\s*Process crashed (while|before) executing/.test(data.stream ?? "") || ORCHESTRATOR_CRASH.test(data.stack ?? "")
  );
}

function stackOf(data: ActivityResult["resultData"]): string {
  return (data.stack ?? data.stream?.replace(/^\s*(Error in|Failure in|Process crashed) .*\n/, "") ?? "").trimEnd();
}

function collectMetrics(running: Running, data: ActivityResult["resultData"]): void {
  for (const key in data) {
    if (RUNNER_KEYS.has(key)) continue;
    running.metrics ??= new Map();
    if (running.metrics.size >= MAX_METRICS) return;
    running.metrics.set(detached(key), detached(data[key]?.slice(0, MAX_METRIC_CHARS) ?? ""));
  }
}
