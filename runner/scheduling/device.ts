import { SHORTEST_MS, Tally, type Yardstick } from "./estimates.js";
import type { Job } from "./job.js";
import type { TestClass, Ticket } from "./lane.js";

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

  record(yardstick: Yardstick, durationMs: number): void {
    const weight = yardstick.weight * Math.min(1, yardstick.ms / TELLING_MS);
    const ratio = Math.max(SHORTEST_MS, durationMs) / yardstick.ms / this.value;
    const surprise = Math.min(MOST_SURPRISE, Math.max(1 / MOST_SURPRISE, ratio));
    this.#evidence += weight;
    this.value *= surprise ** (weight / this.#evidence);
  }
}

/** A batch in progress. */
export class Flight<J extends Job> {
  launchedMs: number;
  /** When a test last started or finished. Undefined while the process starts. */
  progressMs: number | undefined;
  readonly #unfinished = new Map<J, { share: Ticket<J>; testsLeft: number }>();
  readonly #classes = new Map<TestClass<J>, { tally: Tally; yardstick: Yardstick | undefined }>();

  constructor(tickets: readonly Ticket<J>[], nowMs: number) {
    this.launchedMs = nowMs;
    for (const ticket of tickets) {
      const { testClass } = ticket;
      let slice = this.#classes.get(testClass);
      if (!slice) {
        // The yardstick is fixed now, or the device would soon be measured against itself.
        slice = { tally: new Tally(testClass.estimate), yardstick: testClass.estimate.yardstick() };
        this.#classes.set(testClass, slice);
      }
      // A unit's tests end one by one.
      const share = { ...ticket, size: 1, timingMs: ticket.timingMs && ticket.timingMs / ticket.size };
      for (let count = 0; count < ticket.size; count++) slice.tally.count(share, 1);
      this.#unfinished.set(ticket.job, { share, testsLeft: ticket.size });
    }
  }

  get workMs(): number {
    let workMs = 0;
    for (const { tally } of this.#classes.values()) workMs += tally.workMs;
    return workMs;
  }

  yardstickFor({ timingMs, testClass }: Ticket<J>): Yardstick | undefined {
    return timingMs === undefined ? this.#classes.get(testClass)?.yardstick : { ms: timingMs, weight: 1 };
  }

  finish(job: J, nowMs: number): Ticket<J> | undefined {
    const unfinished = this.#unfinished.get(job);
    if (!unfinished) return undefined;
    this.progressMs = nowMs;
    if (--unfinished.testsLeft === 0) this.#unfinished.delete(job);
    this.#classes.get(unfinished.share.testClass)?.tally.count(unfinished.share, -1);
    return unfinished.share;
  }
}

export class Device<J extends Job> {
  readonly id: string;
  /** Undefined while the device is being prepared. */
  kind: string | undefined;
  flight: Flight<J> | undefined;
  /** The class with which its latest batch ends. */
  lastClass: TestClass<J> | undefined;
  readonly ownPace = new Pace();
  readonly #poolPace: Pace;

  constructor(id: string, kind: string | undefined, poolPace: Pace) {
    this.id = id;
    this.kind = kind;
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
