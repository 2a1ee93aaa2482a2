import type { Attempt, AttemptStatus, TestStatus } from "../../src/model/result.js";
import type { TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import type { DeviceCondition } from "../planning/outline.js";
import { Placement } from "./placement.js";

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
const MAX_EXCUSES = 2;

export function worse<S extends TestStatus>(a: S | undefined, b: S): S {
  return a !== undefined && SEVERITY[a] > SEVERITY[b] ? a : b;
}

/**
 * One test under one root. A test that runs both alone and in a suite has an entry for each, since a pass in one
 * place says nothing of the other. They share their attempts, and the worse verdict is the test's.
 * Others read its fields, and only its methods change them.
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
  readonly quarantined: boolean;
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
  #excuses = 0;
  /** Its pass is from a process that was cut short, and may have been that of a root of unknown content. */
  #mayBeBorrowed = false;
  /** `absent`: it was expected, but the runner does not have it. */
  #state: "pending" | "done" | "absent" = "pending";
  #repetitionsLeft: number;
  #verdict: TestStatus | undefined;
  #unretriedFailure: AttemptStatus | undefined;
  #reason: string | undefined;

  /** `twinOf` is the test's latest entry under another root. */
  constructor(
    ref: TestRef,
    root: string,
    terms: { repetitions: number; retries: number; quarantined: boolean },
    twinOf?: Entry,
  ) {
    super();
    this.ref = twinOf?.ref ?? ref;
    this.root = root;
    this.attempts = twinOf?.attempts ?? [];
    this.retries = terms.retries;
    this.quarantined = terms.quarantined;
    this.#repetitionsLeft = terms.repetitions;
    if (twinOf) twinOf.twin = this;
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

  moveTo(root: string, needsRoot: boolean): void {
    this.root = root;
    this.needsRoot = needsRoot;
  }

  setSelectable(selectable: boolean): void {
    this.selectable = selectable;
  }

  /** What the code or a listing says of it. A crash may have come between it and a namesake. */
  expect(namesakes: number, condition: DeviceCondition | undefined): void {
    this.namesakes = namesakes;
    this.condition = condition;
    if (this.done && !isFailure(this.status) && this.namesakesRun < namesakes) this.reopen();
  }

  attributed(guessed: boolean): void {
    this.guessed = guessed;
  }

  /** Its test's first attempt has begun. */
  firstStarted(attempts: Attempt[], startOrder: number): void {
    this.attempts = attempts;
    this.startOrder = startOrder;
  }

  startedOn(kind: string): void {
    this.ranOn = kind;
  }

  ended(status: AttemptStatus): void {
    this.kills = status === "crashed" || status === "timedOut";
  }

  /** Returns whether it may be excused once more. */
  excuse(): boolean {
    if (this.#excuses >= MAX_EXCUSES) return false;
    this.#excuses++;
    this.kills = false;
    return true;
  }

  /** Its run does not count. `forGood`: another would go no better. */
  cutOff(forGood = false): void {
    this.cutOffs = forGood ? MAX_CUT_OFFS : this.cutOffs + 1;
    // No other class is to spoil its last chance.
    if (this.cutOffs === MAX_CUT_OFFS - 1) this.maxRoots = 1;
  }

  /** It has been cut off so often that it may be the cause, so its root goes on without it. */
  giveUpAsCause(reason: string): void {
    this.giveUp(reason);
    this.kills = true;
  }

  ranTimes(runs: number): void {
    this.namesakesRun = Math.max(this.namesakesRun, runs);
  }

  /** A unit is tried on each kind of device in turn, since a filter may depend on the device. */
  missingOn(kind: string): void {
    this.absentOn = [...(this.absentOn ?? []), kind];
    this.withdraw();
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

  passedBesideOpaqueRoot(): void {
    this.#mayBeBorrowed = true;
  }

  /** A root of unknown content has turned out to run its test too. Returns whether it has to run again itself. */
  reclaim(): boolean {
    const reopens = this.#mayBeBorrowed && !isFailure(this.status);
    if (reopens) this.reopen();
    this.#mayBeBorrowed = false;
    return reopens;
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
