import type { Batch } from "./batch.js";
import type { Job } from "./job.js";
import { type TestClass, workOf } from "./lane.js";
import type { Outlook } from "./outlook.js";

// A batch takes a share of the device's room, plus a few starts' worth so that the last batches do not dwindle.
/** While the pace or the tests are unknown. A device that proves half as fast still ends before the horizon. */
const BLIND_SHARE = 0.42;
const BLIND_STARTS = 2;
/** Once both are known. The remainder absorbs the errors in the timings. */
const SURE_SHARE = 0.85;
const SURE_STARTS = 5;
/** A last batch may end this far past the horizon, since tests never fill the room exactly. */
const OVERRUN_STARTS = 0.2;
/** A batch this long spends under 1% on its start. A longer one would only keep work from devices that join later. */
const MOST_STARTS = 150;
/** The search for a class that fits ends after this many that do not, which keeps its cost constant. */
const LOOK_AHEAD = 16;

// A class of which no test has been timed may be many times heavier than the suite's mean. Each risk below shrinks
// as its tests finish.
/** It is taken whole only if it would still fit at this many times its expected work. */
const WHOLE_RISK = 30;
/** Otherwise a far thinner slice is taken, so that a batch samples many classes and heavy ones are found early. */
const SLICE_RISK = 150;
/** It uses up this much more of the batch than its expected work. */
const SURCHARGE = 0.5;
/** One test says too little about its class. */
const THINNEST_SLICE = 2;
/** Slicing a class this small would reveal little before it was over. */
const SMALL_CLASS = 5;
/** A batch this full is not worth cutting another class for. */
const FULL = 0.7;

/** Fills a batch with the longest classes that the device can safely take on. */
export function fill<J extends Job>(batch: Batch<J>, outlook: Outlook<J>): void {
  const filler = new Filler(batch, outlook);
  let misses = 0;
  for (let next = batch.nextClass(); next && misses < LOOK_AHEAD && !filler.done; next = batch.nextClass()) {
    if (!filler.offer(next)) misses++;
    batch.pass(next);
  }
}

/** Fills a batch with one class or one test: the longest that is not better left to a faster device. */
export function fillIsolated<J extends Job>(batch: Batch<J>, outlook: Outlook<J>, unit: "class" | "test"): void {
  for (let misses = 0; misses < LOOK_AHEAD && batch.isEmpty; misses++) {
    const testClass = batch.nextClass();
    const test = testClass && batch.nextTest(testClass);
    if (!test) return;
    if (outlook.shouldDefer(unit === "test" ? workOf(test) : batch.rest(testClass).workMs)) batch.pass(testClass);
    else if (unit === "test") batch.take(test);
    else batch.takeClass(testClass);
  }
}

class Filler<J extends Job> {
  readonly #batch: Batch<J>;
  readonly #outlook: Outlook<J>;
  readonly #roomMs: number;
  readonly #startMs: number;
  /** The batch's work, with surcharges. */
  #spentMs = 0;

  constructor(batch: Batch<J>, outlook: Outlook<J>) {
    this.#batch = batch;
    this.#outlook = outlook;
    this.#roomMs = outlook.roomMs();
    this.#startMs = outlook.startMs;
  }

  get done(): boolean {
    return this.#spentMs >= MOST_STARTS * this.#startMs;
  }

  /** Takes all, some or none of the class, and returns whether it took any. */
  offer(testClass: TestClass<J>): boolean {
    const batch = this.#batch;
    const beforeMs = batch.workMs;
    const { workMs, untimed } = batch.rest(testClass);
    const doubt = untimed > 0 ? testClass.estimate.doubt : 0;
    const mostMs = untimed > 0 ? this.#untimedPortion(testClass, workMs, untimed) : this.#timedPortion(workMs);
    batch.takeClass(testClass, mostMs);
    // A test too long for any batch must not wait, or it would end the run alone.
    const test = batch.isEmpty ? batch.nextTest(testClass) : undefined;
    if (test && !this.#outlook.shouldDefer(workOf(test))) batch.take(test);
    this.#spentMs += (batch.workMs - beforeMs) * (1 + SURCHARGE * doubt);
    return batch.workMs > beforeMs;
  }

  #timedPortion(workMs: number): number {
    const limitMs = this.#limitMs(this.#outlook.trust);
    const freeMs = limitMs - this.#spentMs;
    // Cutting a class must gain more than a start costs.
    if (workMs <= freeMs + this.#startMs) return Number.POSITIVE_INFINITY;
    // Unless this batch is the device's last, the class can wait whole for an emptier one.
    return this.#batch.isEmpty || limitMs >= this.#roomMs ? freeMs : 0;
  }

  #untimedPortion({ estimate }: TestClass<J>, workMs: number, tests: number): number {
    const { doubt } = estimate;
    const limitMs = this.#limitMs(0);
    const freeMs = (limitMs - this.#spentMs) / (1 + SURCHARGE * doubt);
    const fits = workMs <= freeMs + this.#startMs;
    if (estimate.samples === 0 && tests <= SMALL_CLASS && workMs <= this.#roomMs + this.#startMs) {
      return fits || this.#batch.isEmpty ? Number.POSITIVE_INFINITY : 0;
    }
    const safeMs = (risk: number) => (this.#roomMs + BLIND_STARTS * this.#startMs) / (1 + risk * doubt);
    if (fits && workMs <= safeMs(WHOLE_RISK)) return Number.POSITIVE_INFINITY;
    if (this.#spentMs >= FULL * limitMs && limitMs < this.#roomMs) return 0;
    return Math.min(freeMs, Math.max(safeMs(SLICE_RISK), THINNEST_SLICE * estimate.meanMs));
  }

  #limitMs(trust: number): number {
    const share = BLIND_SHARE + (SURE_SHARE - BLIND_SHARE) * trust;
    const starts = BLIND_STARTS + (SURE_STARTS - BLIND_STARTS) * trust;
    return Math.min(share * this.#roomMs + starts * this.#startMs, this.#roomMs + OVERRUN_STARTS * this.#startMs);
  }
}
