import type { Execution } from "../../src/instrument/events.js";
import type { ActivityResult } from "../../src/model/activity.js";
import type { RunEvent } from "../../src/model/events.js";
import type { Attempt, AttemptStatus } from "../../src/model/result.js";
import { standsForClass, type TestId, WHOLE_CLASS } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { Attribution, type AttributionContext, type Part } from "./attribution.js";
import { type Ending, finished, type Outcome, outcomeOf, outcomeOfUnfinished } from "./endings.js";
import { type Entry, MAX_CUT_OFFS } from "./entry.js";
import { addRun, type TestOutcome } from "./outcomes.js";
import type { Root } from "./root.js";

const NO_RESULT: ActivityResult = { resultCode: 0, resultData: {} };

export interface Running {
  entry: Entry;
  attempt: Attempt;
}

export interface LaunchContext extends AttributionContext {
  device: string;
  emit(event: RunEvent): void;
  onStarted(nowMs: number): void;
  onFinished(entry: Entry, attempt: Attempt, nowMs: number): void;
}

/** A test that has started. One that already has its verdict gets an attempt only if it fails. */
interface Started {
  /** Its entries that were pending when it started, and those that had their verdicts. */
  entries: Entry[];
  settled: Entry[];
  startMs: number;
  running: Running | undefined;
}

/** The record of what one process reported. `settle` turns it into verdicts. */
export class Launch {
  readonly device: string;
  readonly kind: string;
  readonly parts: readonly Part[];
  readonly attribution: Attribution;
  /** The entries that this launch answers for. */
  readonly asked: Set<Entry>;
  readonly outcomes = new Map<Entry, TestOutcome>();
  /** Statuses for a class as a whole, each with how many tests had started before it. */
  readonly classEvents: { execution: Execution; after: number }[] = [];
  /** Every test that started, wanted or not, in order. */
  readonly started: TestId[] = [];
  /** Entries whose tests were running at its end. */
  readonly unfinished = new Set<Entry>();
  /** Those of them that are left without a verdict. */
  readonly cutOff = new Set<Entry>();
  /** Entries that had their verdicts, and ended the process when their root ran again. */
  readonly newKillers = new Set<Entry>();
  /** Tests that never ended because their class failed around them, as it does at a class rule's timeout. */
  readonly interrupted: TestId[] = [];
  firstTestMs: number | undefined;
  ending: Ending | undefined;
  /** What explains a failure that a test gets from its class. */
  evidenceOutsideTests: Pick<Attempt, "logcat" | "artifacts" | "screen" | "hint"> = {};
  readonly #context: LaunchContext;
  readonly #running = new Map<TestId, Started | undefined>();
  readonly #roots: Map<string, Root>;

  constructor(parts: readonly Part[], context: LaunchContext) {
    this.#context = context;
    this.device = context.device;
    this.kind = context.kind;
    this.parts = parts;
    this.attribution = new Attribution(parts, context);
    this.#roots = new Map(parts.map(({ root }) => [root.className, root]));
    this.asked = new Set(
      parts.flatMap(({ root, entries, whole }) => [...entries, ...(whole ? root.bound : [])]).filter((e) => e.pending),
    );
  }

  /** The roots that may have run the last test. */
  get lastActive(): Root[] {
    const last = this.started.at(-1);
    return last ? this.attribution.holdersOf(last.className) : [];
  }

  /** Its end is held against a test that gets no verdict from it, which can happen to each only so often. */
  get chargedATest(): boolean {
    return this.newKillers.size > 0 || (this.cutOff.size > 0 && !this.ending?.stop);
  }

  rootOf(entry: Entry): Root {
    const root = this.#roots.get(entry.root);
    if (!root) throw new Error(`${entry.root} is not in this launch.`);
    return root;
  }

  testStarted(test: TestId, nowMs: number): Running | undefined {
    // What an entry for a whole class means is known only from its end.
    if (standsForClass(test)) return undefined;
    this.firstTestMs ??= nowMs;
    this.#context.onStarted(nowMs);
    const started = this.#start(test, nowMs);
    this.#running.set(test, started);
    return started.running;
  }

  /** `execution.test` is the object that `testStarted` got, if there was a start. */
  testEnded(execution: Execution, nowMs: number): Running | undefined {
    const { test, stack, result } = execution;
    if (test.name === WHOLE_CLASS) {
      this.classEvents.push({ execution, after: this.started.length });
      return undefined;
    }
    const started = this.#running.has(test) ? this.#running.get(test) : this.#start(test, nowMs, stack);
    this.#running.delete(test);
    return started && this.#finish(started, outcomeOf(execution), nowMs, result);
  }

  /** The test keeps this verdict even if it still ends before its process is stopped. */
  timeOut(test: TestId, message: string, nowMs: number): Running | undefined {
    const started = this.#running.get(test);
    this.#running.set(test, undefined);
    return started && this.#finish(started, { status: "timedOut", message }, nowMs, NO_RESULT);
  }

  /** The device is being asked whether a failure is its doing. `excuse` takes the answer. */
  doubt({ entry }: Running): void {
    this.#context.ledger.setDoubted(entry, true);
  }

  /** Puts a failure down to a window that was not the app's, if there was one and the test has excuses left. */
  excuse({ entry, attempt }: Running, window: string | undefined): boolean {
    this.#context.ledger.setDoubted(entry, false);
    const outcome = this.outcomes.get(entry);
    // Another run of it in this process may have failed of itself.
    if (!window || !outcome || outcome.expectedRuns > 1 || outcome.runs > 1 || !entry.excuse()) return false;
    attempt.excusedBy = window;
    outcome.excused = true;
    if (!outcome.free) this.#context.ledger.refund(entry, outcome.retry);
    return true;
  }

  /** Gives the tests that were still running their due, and returns them. */
  end(ending: Ending, nowMs: number): Running[] {
    this.ending = ending;
    const unfinished: Running[] = [];
    for (const [test, started] of this.#running) {
      if (!started) continue;
      for (const entry of [...started.entries, ...started.settled]) this.unfinished.add(entry);
      const stack = this.#classFailureAround(test, ending);
      if (stack !== undefined) this.interrupted.push(test);
      const outcome = stack === undefined ? outcomeOfUnfinished(test, ending) : outcomeOf({ status: "failed", stack });
      if (outcome.status === "incomplete") this.#cut(started.entries, ending);
      const running = this.#finish(started, outcome, nowMs, ending.result);
      if (running) unfinished.push(running);
    }
    this.#running.clear();
    return unfinished;
  }

  /** Records an outcome that a test got from its class. `entries` are one test's. */
  assign(entries: Entry[], outcome: Outcome, nowMs: number, result = NO_RESULT): void {
    const started = this.#open(entries, nowMs);
    const running = this.#finish(started, outcome, nowMs, result, true);
    if (running && isFailure(outcome.status)) Object.assign(running.attempt, this.evidenceOutsideTests);
  }

  #start(test: TestId, nowMs: number, stack?: string): Started {
    this.started.push(test);
    return this.#open(this.attribution.entriesFor(test, stack), nowMs);
  }

  #open(all: Entry[], startMs: number): Started {
    for (const entry of all) if (entry.absent) entry.reopen();
    const entries = all.filter(({ pending }) => pending);
    this.#answerFor(entries);
    return { entries, settled: all.filter(({ done }) => done), startMs, running: this.#attempt(entries[0], startMs) };
  }

  #answerFor(entries: readonly Entry[]): void {
    for (const entry of entries) {
      this.asked.add(entry);
      entry.startedOn(this.kind);
    }
  }

  #attempt(entry: Entry | undefined, startMs: number): Running | undefined {
    if (!entry) return undefined;
    const attempt: Attempt = { device: this.device, status: "incomplete", durationMs: 0, startMs: Math.round(startMs) };
    this.#context.ledger.addAttempt(entry, attempt);
    this.#context.emit({ type: "testStarted", device: this.device, test: entry.ref });
    return { entry, attempt };
  }

  #classFailureAround(test: TestId, { strayFailures }: Ending): string | undefined {
    const around = new Set([
      test.className,
      ...this.attribution.holdersOf(test.className).flatMap(({ plan }) => plan.classes),
    ]);
    const after = this.started.indexOf(test);
    const reported = this.classEvents.filter((event) => event.after === after + 1 && isFailure(event.execution.status));
    const failures = [...reported.map(({ execution }) => execution), ...strayFailures];
    const failure = failures.find((each) => each.test?.name === WHOLE_CLASS && around.has(each.test.className));
    return failure && (failure.stack ?? "");
  }

  #cut(entries: readonly Entry[], ending: Ending): void {
    for (const entry of entries.filter(({ pending }) => pending)) {
      this.cutOff.add(entry);
      if (!ending.stop) entry.cutOff(finished(ending));
    }
  }

  #finish(started: Started, outcome: Outcome, nowMs: number, result: ActivityResult, fromClass = false) {
    const { status } = outcome;
    const doubted = isFailure(status) ? this.#reconsider(started.settled, status) : [];
    const reopened = doubted.filter(({ pending }) => pending);
    const running = started.running ?? this.#attempt(reopened[0] ?? doubted[0], started.startMs);
    if (!running) return undefined;
    const { entry, attempt } = running;
    Object.assign(attempt, outcome);
    attempt.durationMs = Math.max(0, Math.round(nowMs) - (attempt.startMs ?? 0));
    let runsAgain = entry.pending && entry.cutOffs < MAX_CUT_OFFS;
    if (status !== "incomplete" && entry.pending) {
      const run = { status, fromClass, afterOthers: this.outcomes.size > 0 };
      const others = [...started.entries, ...reopened].filter((each) => each !== entry);
      const merged = addRun(this.#context.ledger, [entry, ...others], this.outcomes.get(entry), run);
      for (const each of [entry, ...others]) {
        this.outcomes.set(each, merged);
        each.ended(status);
      }
      runsAgain = merged.retry || entry.repeatsAfter(status);
      this.#context.onFinished(entry, attempt, nowMs);
    }
    this.#context.emit({
      type: "testFinished",
      device: this.device,
      test: entry.ref,
      status,
      attempt,
      runsAgain,
      result,
    });
    return running;
  }

  /** A test ran again because its root did, and failed, which is never thrown away. Returns the entries that had passed. */
  #reconsider(entries: readonly Entry[], status: AttemptStatus): Entry[] {
    const passed = entries.filter((entry) => !isFailure(entry.status));
    for (const entry of entries.filter(({ kills }) => !kills)) {
      entry.ended(status);
      if (entry.kills) this.newKillers.add(entry);
    }
    for (const entry of passed) {
      // In a root that has not run to its end, or in which a set-up has failed, this may be a namesake's first run.
      const root = this.rootOf(entry);
      const ranWhole = root.ranOn.has(this.kind) && !root.entries.some(standsForClass);
      const isSameTest = ranWhole && !this.attribution.renamed.has(entry);
      if (isSameTest && entry.status !== "skipped" && this.#context.ledger.policy.retries > 0) entry.provedFlaky();
      else entry.reopen();
    }
    this.#answerFor(passed);
    return passed;
  }
}
