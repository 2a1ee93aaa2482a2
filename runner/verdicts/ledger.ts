import { type Attempt, resultOf, type TestResult } from "../../src/model/result.js";
import { INITIALIZATION_ERROR, type TestId, type TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { Entry, worse } from "./entry.js";

export interface Policy {
  retries: number;
  maxRetries: number | undefined;
  repeat: number;
  failOnFlaky: boolean;
  /** The runner only names the tests. */
  listOnly?: boolean;
  isQuarantined?(test: TestId): boolean;
}

/** Every test that a run knows of. Each is `incomplete` until a launch records otherwise. */
export class Ledger {
  readonly policy: Policy;
  /** Each test's first entry, by class and name. */
  readonly #classes = new Map<string, Map<string, Entry>>();
  readonly #classOrder = new Map<string, number>();
  readonly #failed = new Set<TestRef>();
  readonly #doubted = new Set<TestRef>();
  #retriesUsed = 0;
  #started = 0;

  constructor(policy: Policy) {
    this.policy = policy;
  }

  /** Tests that have failed for good and count against the run. */
  get failures(): number {
    return this.#failed.size - [...this.#doubted].filter((test) => this.#failed.has(test)).length;
  }

  /** Gives a class its place in the results, so that their order does not depend on which device was quicker. */
  reserve(ref: TestRef): void {
    if (!this.#classOrder.has(classKeyOf(ref))) this.#classOrder.set(classKeyOf(ref), this.#classOrder.size);
  }

  /** A test's entries, one for each root that runs it. */
  entriesOf(ref: TestRef): Entry[] {
    return twinsOf(this.#classes.get(classKeyOf(ref))?.get(ref.name));
  }

  /** `roundsPassed` bounds the runs of a test whose name is new in every process. */
  enter(ref: TestRef, root: string, roundsPassed = 0): Entry {
    const key = classKeyOf(ref);
    const tests = this.#classes.get(key) ?? new Map<string, Entry>();
    const last = twinsOf(tests.get(ref.name)).at(-1);
    const { repeat, isQuarantined } = this.policy;
    const terms = {
      repetitions: Math.max(1, repeat - roundsPassed),
      retries: roundsPassed,
      quarantined: isQuarantined?.(ref) ?? false,
    };
    const entry = new Entry(ref, root, terms, last);
    if (!last) this.#classes.set(key, tests.set(ref.name, entry));
    return entry;
  }

  addAttempt(entry: Entry, attempt: Attempt): void {
    if (entry.attempts.length > 0) return void entry.attempts.push(attempt);
    // An array that is made whole takes a fraction of the room of one that has grown.
    const attempts = [attempt];
    for (const twin of this.entriesOf(entry.ref)) twin.firstStarted(attempts, this.#started);
    this.#started++;
  }

  /** Takes a retry from the test's allowance and the run's, if both have one. Otherwise the failure is final, and counted. */
  claimRetry(entry: Entry): boolean {
    const { retries, maxRetries = Infinity } = this.policy;
    const allowed = entry.retries < retries && this.#retriesUsed < maxRetries && entry.name !== INITIALIZATION_ERROR;
    if (allowed) this.#retriesUsed++;
    else if (!entry.quarantined) this.#failed.add(entry.ref);
    return allowed;
  }

  /** A failure does not count while the device is being asked whether it is to blame. */
  setDoubted({ ref }: Entry, doubted: boolean): void {
    if (doubted) this.#doubted.add(ref);
    else this.#doubted.delete(ref);
  }

  /** Undoes `claimRetry`, for a failure that was not the test's own. */
  refund(entry: Entry, gotRetry: boolean): void {
    if (gotRetry) this.#retriesUsed--;
    else this.#failed.delete(entry.ref);
  }

  /** Class by class, and within a class in the order in which the tests started. */
  results(): TestResult[] {
    const placeOf = (key: string) => this.#classOrder.get(key) ?? this.#classOrder.size;
    const results: TestResult[] = [];
    for (const [, tests] of [...this.#classes].sort(([a], [b]) => placeOf(a) - placeOf(b))) {
      for (const first of [...tests.values()].sort((a, b) => a.startOrder - b.startOrder)) {
        const entries = twinsOf(first).filter(({ absent }) => !absent);
        if (entries.length > 0) results.push(this.#resultOf(first, entries));
      }
    }
    return results;
  }

  #resultOf({ ref, attempts, quarantined }: Entry, entries: Entry[]): TestResult {
    const status = entries.map((entry) => entry.status).reduce(worse);
    const result = resultOf(ref, status, attempts);
    if (status === "incomplete") result.message = entries.find(({ reason }) => reason)?.reason;
    const root =
      status !== "passed" &&
      status !== "skipped" &&
      entries.find((each) => each.needsRoot && each.status === status)?.root;
    if (root) result.root = root;
    if (quarantined) result.quarantined = true;
    if (this.policy.repeat === 1) return result;
    const judged = attempts.filter((each) => each.status === "passed" || (isFailure(each.status) && !each.excusedBy));
    if (judged.length > 0) result.passRate = judged.filter((each) => each.status === "passed").length / judged.length;
    return result;
  }
}

function classKeyOf({ module, deviceKind, className }: TestRef): string {
  return `${module ?? ""}\0${deviceKind ?? ""}\0${className}`;
}

function twinsOf(first: Entry | undefined): Entry[] {
  const entries: Entry[] = [];
  for (let entry = first; entry; entry = entry.twin) entries.push(entry);
  return entries;
}
