import { Tally } from "./estimates.js";
import type { Job } from "./job.js";
import type { Entry, TestClass } from "./lane.js";

/** A test shorter than this says more about jitter than about the device, and counts for less. */
const TELLING_MS = 50;
/** One test that hangs or fails at once must not brand its device, so it counts as at most this far off. */
const MOST_SURPRISE = 4;
/** The evidence, in tests, after which a pace is half trusted. */
const PACE_PRIOR = 1;

/** How long tests take for each millisecond of their timings: a running geometric mean. */
export class Pace {
  value = 1;
  #evidence = 0;

  /** From 0, nothing seen, towards 1. */
  get trust(): number {
    return this.#evidence / (this.#evidence + PACE_PRIOR);
  }

  record(timingMs: number, durationMs: number): void {
    const weight = Math.min(1, timingMs / TELLING_MS);
    const surprise = Math.min(MOST_SURPRISE, Math.max(1 / MOST_SURPRISE, durationMs / timingMs / this.value));
    this.#evidence += weight;
    this.value *= surprise ** (weight / this.#evidence);
  }
}

/** A batch in progress. */
export class Flight<J extends Job> {
  readonly launchedMs: number;
  /** When a test last started or finished. Undefined while the process starts. */
  progressMs: number | undefined;
  readonly #unfinished = new Map<J, Entry<J>>();
  readonly #classes = new Map<TestClass<J>, Tally>();

  constructor(entries: readonly Entry<J>[], nowMs: number) {
    this.launchedMs = nowMs;
    for (const entry of entries) {
      const tally = this.#classes.get(entry.testClass) ?? new Tally(entry.testClass.estimate);
      tally.count(entry.timingMs, 1);
      this.#classes.set(entry.testClass, tally);
      this.#unfinished.set(entry.job, entry);
    }
  }

  get workMs(): number {
    let workMs = 0;
    for (const tally of this.#classes.values()) workMs += tally.workMs;
    return workMs;
  }

  finish(job: J): Entry<J> | undefined {
    const entry = this.#unfinished.get(job);
    if (!entry) return undefined;
    this.#unfinished.delete(job);
    this.#classes.get(entry.testClass)?.count(entry.timingMs, -1);
    return entry;
  }
}

export class Device<J extends Job> {
  readonly id: string;
  /** Undefined while the device is being prepared. */
  kind: string | undefined;
  flight: Flight<J> | undefined;
  readonly ownPace = new Pace();
  readonly #poolPace: Pace;

  constructor(id: string, poolPace: Pace) {
    this.id = id;
    this.#poolPace = poolPace;
  }

  /** A device is taken to be like the rest of the pool until it shows otherwise. */
  get pace(): number {
    const { trust, value } = this.ownPace;
    return trust * value + (1 - trust) * this.#poolPace.value;
  }

  /** How long until it can start another process. */
  busyMs(nowMs: number, startMs: number): number {
    if (!this.flight) return 0;
    const sinceMs = this.flight.progressMs ?? this.flight.launchedMs + startMs;
    // The longer a batch is overdue, the longer it is likely to stay so.
    return Math.abs(sinceMs + this.flight.workMs * this.pace - nowMs);
  }
}
