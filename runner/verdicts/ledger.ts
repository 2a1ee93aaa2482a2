import type { TestResult } from "../../src/model/result.js";
import { INITIALIZATION_ERROR, keyOf, type TestId, type TestRef } from "../../src/model/test.js";
import { Entry } from "./entry.js";

export interface Policy {
  retries: number;
  maxRetries: number | undefined;
  repeat: number;
  failOnFlaky: boolean;
  isQuarantined?(test: TestId): boolean;
  isUrgent?(test: TestId): boolean;
  estimateMs?(test: TestId): number | undefined;
}

/** Every test that a run knows of. Each is `incomplete` until a launch records otherwise. */
export class Ledger {
  readonly policy: Policy;
  /** Tests that have failed for good and count against the run. */
  failures = 0;
  readonly #entries = new Map<string, Entry>();
  /** Entries share their sets of kinds, of which there are few. */
  readonly #widenedKinds = new Map<ReadonlySet<string>, Map<string, ReadonlySet<string>>>();
  readonly #unfinished = new Set<Entry>();
  #retriesUsed = 0;

  constructor(policy: Policy) {
    this.policy = policy;
  }

  get size(): number {
    return this.#entries.size;
  }

  get unfinished(): ReadonlySet<Entry> {
    return this.#unfinished;
  }

  find(ref: TestRef): Entry | undefined {
    return this.#entries.get(keyOf(ref));
  }

  /** Notes that a test exists on a kind of device. */
  enter(ref: TestRef, kind: string): Entry {
    const entry = this.find(ref) ?? this.#create(ref);
    if (entry.kinds.has(kind)) return entry;
    const widened = this.#widenedKinds.get(entry.kinds) ?? new Map<string, ReadonlySet<string>>();
    this.#widenedKinds.set(entry.kinds, widened);
    entry.kinds = widened.get(kind) ?? new Set([...entry.kinds, kind]);
    widened.set(kind, entry.kinds);
    return entry;
  }

  /** Takes a retry from the test's allowance and the run's, if both have one. Otherwise the failure is final, and counted. */
  claimRetry(entry: Entry): boolean {
    const { retries, maxRetries = Infinity } = this.policy;
    const allowed = entry.retries < retries && this.#retriesUsed < maxRetries && entry.name !== INITIALIZATION_ERROR;
    if (allowed) this.#retriesUsed++;
    else if (!entry.quarantined) this.failures++;
    return allowed;
  }

  /** Called after an entry's state has changed. */
  update(entry: Entry): void {
    if (entry.done) this.#unfinished.delete(entry);
  }

  giveUp(entry: Entry, reason: string): void {
    entry.giveUp(reason);
    this.update(entry);
  }

  forget(entry: Entry): void {
    this.#entries.delete(keyOf(entry.ref));
    this.#unfinished.delete(entry);
  }

  results(): TestResult[] {
    return Array.from(this.#entries.values(), (entry) => entry.toResult(this.policy.repeat > 1));
  }

  #create(ref: TestRef): Entry {
    const entry = new Entry(ref, this.policy.repeat);
    entry.estimateMs = this.policy.estimateMs?.(ref);
    entry.urgent = this.policy.isUrgent?.(ref) ?? false;
    entry.quarantined = this.policy.isQuarantined?.(ref) ?? false;
    this.#entries.set(keyOf(ref), entry);
    this.#unfinished.add(entry);
    return entry;
  }
}
