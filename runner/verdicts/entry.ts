import type { Attempt, AttemptStatus, TestStatus } from "../../src/model/result.js";
import type { TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import type { DeviceCondition } from "../planning/outline.js";
import type { Isolation } from "../scheduling/job.js";

const SEVERITY: Record<TestStatus, number> = {
  skipped: 0,
  passed: 1,
  flaky: 2,
  incomplete: 3,
  failed: 4,
  timedOut: 5,
  crashed: 6,
};
/** A test that is cut off this often may be the cause, and is given up. */
export const MAX_CUT_OFFS = 3;
const NOT_STARTED = 2 ** 30;
const NO_KINDS: ReadonlySet<string> = new Set();

export function worse<S extends TestStatus>(a: S | undefined, b: S): S {
  return a !== undefined && SEVERITY[a] > SEVERITY[b] ? a : b;
}

/** Where and how a unit's next process runs. The scheduler reads it. */
export class Placement {
  kinds = NO_KINDS;
  isolate: Isolation | undefined;
  estimateMs: number | undefined;
  urgent = false;
  /** It needs a process of its own. */
  alone = false;
  /** It has failed, and runs again in a new process that holds only retries, on another device than `avoid`. */
  retry = false;
  avoid: string | undefined;
  /** How often a process that was to run it died or hung before any test. */
  stalls = 0;
  /** After a stall: the most roots that may share its next process. */
  maxRoots = Infinity;
  /** A launch has it, or it waits for a listing. */
  held = false;
}

/**
 * One test under one root. A test that runs both alone and in a suite has an entry for each, since a pass in one
 * place says nothing of the other. They share their attempts, and the worse verdict is the test's.
 */
export class Entry extends Placement {
  readonly ref: TestRef;
  root: string;
  attempts: Attempt[];
  /** How many tests had started before it did. */
  startOrder = NOT_STARTED;
  /** The next entry of the same test. */
  twin: Entry | undefined;
  /** It is a unit of its own. Otherwise it runs when its root does. */
  selectable = false;
  /** Alone, it would not run as it did here. */
  needsRoot = false;
  condition: DeviceCondition | undefined;
  /** Kinds of device on which the runner turned out not to have it. */
  absentOn: string[] | undefined;
  /** The kind of device on which it last ran. */
  ranOn: string | undefined;
  /** A launch had several roots that could have run it, so it may not be this one's. */
  guessed = false;
  quarantined = false;
  /** How many cases have this very name, as parameters with equal labels do. */
  namesakes = 1;
  /** The most of them that one process has run. */
  namesakesRun = 0;
  /** Its last attempt ended its process. */
  kills = false;
  /** Retries of the current repetition. */
  retries = 0;
  /** How often it was running when its device or process went away through no known fault of its own. */
  cutOffs = 0;
  /** How often a failure of it was put down to the device. */
  excuses = 0;
  /** `absent`: it was expected, but the runner does not have it. */
  #state: "pending" | "done" | "absent" = "pending";
  #repetitionsLeft: number;
  #verdict: TestStatus | undefined;
  #unretriedFailure: AttemptStatus | undefined;
  #reason: string | undefined;

  constructor(ref: TestRef, root: string, repetitions: number, attempts: Attempt[]) {
    super();
    this.ref = ref;
    this.root = root;
    this.attempts = attempts;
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

  get pending(): boolean {
    return this.#state === "pending";
  }

  get done(): boolean {
    return this.#state === "done";
  }

  get absent(): boolean {
    return this.#state === "absent";
  }

  get status(): TestStatus {
    return this.#verdict ?? "incomplete";
  }

  /** Why it is `incomplete`. */
  get reason(): string | undefined {
    return this.#reason;
  }

  get awaitsRetry(): boolean {
    return this.#unretriedFailure !== undefined;
  }

  repeatsAfter(status: AttemptStatus): boolean {
    return this.#repetitionsLeft > 1 && !(status === "skipped" && this.#verdict === undefined);
  }

  /**
   * A first retry may share its process with other retries. A failure there is `free`: it may be the others' doing,
   * so the test gets the same retry again, alone. The tests that a class's set-up failed stay together, or each would
   * pay for the failure again.
   */
  retryAfter(
    failure: AttemptStatus,
    device: string,
    { withItsClass, free }: { withItsClass: boolean; free: boolean },
  ): void {
    this.alone = !withItsClass && (this.retry || failure !== "failed");
    this.retry = true;
    this.#unretriedFailure = failure;
    if (!free) this.retries++;
    if (withItsClass) this.maxRoots = 1;
    this.avoid = device;
  }

  /** Ends a repetition. Only a pass makes up for a failure, and the worst repetition is the verdict. */
  conclude(status: AttemptStatus): void {
    const earlier = this.#unretriedFailure;
    this.#state = this.repeatsAfter(status) ? "pending" : "done";
    this.#verdict = worse(
      this.#verdict,
      !earlier || isFailure(status) ? status : status === "passed" ? "flaky" : earlier,
    );
    this.#repetitionsLeft--;
    this.#unretriedFailure = this.avoid = undefined;
    this.retries = this.cutOffs = this.stalls = 0;
    this.alone = this.retry = false;
  }

  /** It had passed, and failed when its root ran again for another test's sake. */
  provedFlaky(): void {
    this.#verdict = worse(this.#verdict, "flaky");
  }

  /** It will not run again. A failure that it already has stands. */
  giveUp(reason: string): void {
    this.#verdict = worse(this.#verdict, this.#unretriedFailure ?? "incomplete");
    this.#reason = reason;
    this.#state = "done";
  }

  /** The runner does not have it, or no longer under this name. A verdict that it already has stands. */
  withdraw(): void {
    this.#state = this.#verdict ? "done" : "absent";
  }

  reopen(): void {
    this.#state = "pending";
  }
}
