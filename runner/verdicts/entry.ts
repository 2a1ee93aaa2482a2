import {
  type Attempt,
  type AttemptStatus,
  resultOf,
  type TestResult,
  type TestStatus,
} from "../../src/model/result.js";
import type { TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";

const SEVERITY: Record<TestStatus, number> = {
  skipped: 0,
  passed: 1,
  flaky: 2,
  incomplete: 3,
  failed: 4,
  timedOut: 5,
  crashed: 6,
};
const NO_KINDS: ReadonlySet<string> = new Set();

export function worse<S extends TestStatus>(a: S | undefined, b: S): S {
  return a !== undefined && SEVERITY[a] > SEVERITY[b] ? a : b;
}

/** All that is known of one test in a run. It is also the scheduler's job. */
export class Entry {
  readonly ref: TestRef;
  readonly attempts: Attempt[] = [];
  kinds = NO_KINDS;
  estimateMs: number | undefined;
  urgent = false;
  quarantined = false;
  /** It needs a process of its own. A retry also `avoid`s the device that it failed on. */
  alone = false;
  avoid: string | undefined;
  /** How many cases have this very name, as parameters with equal labels do. */
  namesakes = 1;
  done = false;
  /** Retries of the current repetition. */
  retries = 0;
  /** How often it was running when its device or process went away through no known fault of its own. */
  cutOffs = 0;
  /** How often a process that was to run it died or hung before any test. */
  stalls = 0;
  /** After a stall: the most classes that may share its next process. */
  maxClasses = Infinity;
  #repetitionsLeft: number;
  #verdict: TestStatus | undefined;
  #unretriedFailure: AttemptStatus | undefined;
  #reason: string | undefined;

  constructor(ref: TestRef, repetitions: number) {
    this.ref = ref;
    this.#repetitionsLeft = repetitions;
  }

  get className(): string {
    return this.ref.className;
  }

  get name(): string {
    return this.ref.name;
  }

  get module(): string | undefined {
    return this.ref.module;
  }

  repeatsAfter(status: AttemptStatus): boolean {
    return this.#repetitionsLeft > 1 && !(status === "skipped" && this.#verdict === undefined);
  }

  /** The tests that a class's set-up failed share their next process, or each would pay for the failure again. */
  retryAfter(failure: AttemptStatus, device: string, withItsClass: boolean): void {
    this.#unretriedFailure = failure;
    this.retries++;
    this.alone = !withItsClass;
    if (withItsClass) this.maxClasses = 1;
    this.avoid = device;
  }

  /** Ends a repetition. Only a pass makes up for a failure, and the worst repetition is the verdict. */
  conclude(status: AttemptStatus): void {
    const earlier = this.#unretriedFailure;
    this.done = !this.repeatsAfter(status);
    this.#verdict = worse(
      this.#verdict,
      !earlier || isFailure(status) ? status : status === "passed" ? "flaky" : earlier,
    );
    this.#repetitionsLeft--;
    this.#unretriedFailure = this.avoid = undefined;
    this.retries = this.cutOffs = this.stalls = 0;
    this.alone = false;
  }

  /** It will not run again. A failure that it already has stands. */
  giveUp(reason: string): void {
    this.#verdict = worse(this.#verdict, this.#unretriedFailure ?? "incomplete");
    this.#reason = reason;
    this.done = true;
  }

  toResult(withPassRate: boolean): TestResult {
    const result = resultOf(this.ref, this.#verdict ?? "incomplete", this.attempts);
    if (result.status === "incomplete") result.message = this.#reason;
    if (this.quarantined) result.quarantined = true;
    if (!withPassRate) return result;
    const judged = this.attempts.filter(({ status }) => status === "passed" || isFailure(status));
    if (judged.length > 0) result.passRate = judged.filter(({ status }) => status === "passed").length / judged.length;
    return result;
  }
}
