import type { Execution } from "../../src/instrument/events.js";
import type { ActivityResult } from "../../src/model/activity.js";
import type { RunEvent } from "../../src/model/events.js";
import type { Attempt, AttemptStatus } from "../../src/model/result.js";
import { standsForClass, type TestId, type TestRef, WHOLE_CLASS } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { type Ending, type Outcome, outcomeOf, outcomeOfUnfinished } from "./endings.js";
import { type Entry, worse } from "./entry.js";
import type { Ledger } from "./ledger.js";

/** A test that is cut off this often may be the cause, and is given up. */
export const MAX_CUT_OFFS = 3;
const NO_RESULT: ActivityResult = { resultCode: 0, resultData: {} };

export interface Running {
  entry: Entry;
  attempt: Attempt;
}

export interface LaunchContext {
  ledger: Ledger;
  device: string;
  kind: string;
  /** How the run knows a test that this launch reports; nothing if the run does not want it. */
  refOf(test: TestId, stack?: string): TestRef | undefined;
  emit(event: RunEvent): void;
  onStarted(nowMs: number): void;
  onFinished(entry: Entry, attempt: Attempt, nowMs: number): void;
}

/** The record of what one process reported. `settle` turns it into verdicts. */
export class Launch {
  readonly device: string;
  /** The tests that this launch answers for. */
  readonly asked: Set<Entry>;
  /** A suite or a repeated parameter can run a test twice in one process; the worse run counts. */
  readonly outcomes = new Map<Entry, { status: AttemptStatus; retry: boolean; runs: number }>();
  /** Statuses for a class as a whole. `setUp` says that none of its tests had started. */
  readonly classEvents: { execution: Execution; setUp: boolean }[] = [];
  /** Tests that the run first heard of from this launch. */
  readonly discovered: Entry[] = [];
  /** Tests whose outcome is their class's. */
  readonly assigned = new Set<Entry>();
  readonly cutOff = new Set<Entry>();
  /** Executions of single tests, wanted or not. */
  executions = 0;
  firstTestMs: number | undefined;
  ending: Ending | undefined;
  /** What explains a failure that a test gets from its class. */
  evidenceOutsideTests: Pick<Attempt, "logcat" | "artifacts" | "screen" | "hint"> = {};
  readonly #context: LaunchContext;
  readonly #running = new Map<TestId, Running | undefined>();
  readonly #startedClasses = new Set<string>();

  constructor(context: LaunchContext, asked: Iterable<Entry>) {
    this.#context = context;
    this.device = context.device;
    this.asked = new Set(asked);
  }

  testStarted(test: TestId, nowMs: number): Running | undefined {
    // What an entry for a whole class means is known only from its end.
    if (standsForClass(test)) return undefined;
    this.#startedClasses.add(test.className);
    this.firstTestMs ??= nowMs;
    this.#context.onStarted(nowMs);
    const entry = this.admit(test);
    const running = entry && this.#begin(entry, nowMs);
    this.#running.set(test, running);
    return running;
  }

  /** `execution.test` is the object that `testStarted` got, if there was a start. */
  testEnded(execution: Execution, nowMs: number): Running | undefined {
    const { test } = execution;
    if (test.name === WHOLE_CLASS) {
      this.classEvents.push({ execution, setUp: !this.#startedClasses.has(test.className) });
      return undefined;
    }
    this.executions++;
    const entry = this.#running.has(test) ? undefined : this.admit(test, execution.stack);
    const running = entry ? this.#begin(entry, nowMs) : this.#running.get(test);
    this.#running.delete(test);
    if (running) this.#finish(running, outcomeOf(execution), nowMs, execution.result);
    return running;
  }

  /** The test keeps this verdict even if it still ends before its process is stopped. */
  timeOut(test: TestId, message: string, nowMs: number): Running | undefined {
    const running = this.#running.get(test);
    this.#running.set(test, undefined);
    if (running) this.#finish(running, { status: "timedOut", message }, nowMs, NO_RESULT);
    return running;
  }

  /** Gives the tests that were still running their due, and returns them. */
  end(ending: Ending, nowMs: number): Running[] {
    this.ending = ending;
    const unfinished: Running[] = [];
    for (const [test, running] of this.#running) {
      if (!running) continue;
      const outcome = outcomeOfUnfinished(test, ending);
      if (outcome.status === "incomplete") this.#cut(running.entry, ending);
      this.#finish(running, outcome, nowMs, ending.result);
      unfinished.push(running);
    }
    this.#running.clear();
    return unfinished;
  }

  /** Records an outcome that the test got from its class. */
  assign(entry: Entry, outcome: Outcome, nowMs: number, result = NO_RESULT): void {
    this.assigned.add(entry);
    const running = this.#begin(entry, nowMs);
    if (isFailure(outcome.status)) Object.assign(running.attempt, this.evidenceOutsideTests);
    this.#finish(running, outcome, nowMs, result);
  }

  /** The entry for a reported test. One that another launch answers for ran by accident here, and has none. */
  admit(test: TestId, stack?: string): Entry | undefined {
    const { ledger, kind, refOf } = this.#context;
    const ref = refOf(test, stack);
    if (!ref) return undefined;
    const known = ledger.find(ref);
    if (known) return this.asked.has(known) ? ledger.enter(ref, kind) : undefined;
    const entry = ledger.enter(ref, kind);
    this.asked.add(entry);
    this.discovered.push(entry);
    return entry;
  }

  #cut(entry: Entry, ending: Ending): void {
    this.cutOff.add(entry);
    if (ending.outcome === "finished" && !ending.stop) entry.cutOffs = MAX_CUT_OFFS;
    else if (!ending.stop) entry.cutOffs++;
  }

  #begin(entry: Entry, nowMs: number): Running {
    const attempt: Attempt = { device: this.device, status: "incomplete", durationMs: 0, startMs: Math.round(nowMs) };
    entry.attempts.push(attempt);
    this.#context.emit({ type: "testStarted", device: this.device, test: entry.ref });
    return { entry, attempt };
  }

  #finish({ entry, attempt }: Running, outcome: Outcome, nowMs: number, result: ActivityResult): void {
    Object.assign(attempt, outcome);
    attempt.durationMs = Math.max(0, Math.round(nowMs) - (attempt.startMs ?? 0));
    const { status } = outcome;
    let runsAgain = entry.cutOffs < MAX_CUT_OFFS;
    if (status !== "incomplete") {
      const earlier = this.outcomes.get(entry);
      const failedEarlier = earlier !== undefined && isFailure(earlier.status);
      const retry = failedEarlier ? earlier.retry : isFailure(status) && this.#context.ledger.claimRetry(entry);
      this.outcomes.set(entry, { status: worse(earlier?.status, status), retry, runs: (earlier?.runs ?? 0) + 1 });
      runsAgain = retry || entry.repeatsAfter(status);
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
  }
}
