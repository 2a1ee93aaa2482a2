import type { Job } from "./job.js";

/** Stands in for a test's duration until one has been timed. */
const FIRST_GUESS_MS = 1500;
/** Even an instant test takes time to report, and a cost of zero could not be shared out. */
export const SHORTEST_MS = 1;
/** How many of a class's own tests the suite's mean counts for. Classes differ more than the tests within one. */
const SUITE_WEIGHT = 0.5;
/** Revising the suite's mean reorders the whole queue, so it waits until the evidence has grown by this factor. */
const REVISION_GROWTH = 1.25;
/** A test strays from its classmates far more than from its own timing, so it says less about its device. */
const CLASSMATE_WEIGHT = 0.2;
/** The number of finished classmates at which it gets half of that weight. */
const CLASSMATES = 2;

/** What a test should take at pace 1, and how much a departure from that says about a device: 1 for its own timing. */
export interface Yardstick {
  readonly ms: number;
  readonly weight: number;
}

/** What the suite's tests are like. As with every estimate of work, times are those of a device of pace 1. */
export class SuiteEstimate {
  tests = 0;
  classes = 0;
  meanMs = FIRST_GUESS_MS;
  #totalMs = 0;
  #samples = 0;
  #samplesAtRevision = 0;
  readonly #seen = { count: 0, logs: 0, squares: 0 };

  /** Whether `meanMs` is still a guess. */
  get blind(): boolean {
    return this.#samplesAtRevision === 0;
  }

  /** How much the classes seen so far differ: the standard deviation of the logarithm of their typical test. */
  get spread(): number {
    const { count, logs, squares } = this.#seen;
    return count < 2 ? 0 : Math.sqrt(Math.max(0, squares - logs ** 2 / count) / (count - 1));
  }

  /** Adds a class to `spread`, or takes it out again. */
  countClass(meanLog: number, change: 1 | -1): void {
    this.#seen.count += change;
    this.#seen.logs += change * meanLog;
    this.#seen.squares += change * meanLog ** 2;
  }

  record(workMs: number): void {
    this.#totalMs += workMs;
    this.#samples++;
  }

  /** Returns whether `meanMs` was brought up to date. */
  revise(): boolean {
    if (this.#samples <= this.#samplesAtRevision * REVISION_GROWTH) return false;
    this.#samplesAtRevision = this.#samples;
    this.meanMs = Math.max(SHORTEST_MS, this.#totalMs / this.#samples);
    return true;
  }
}

/** What an untimed test of one class is expected to take, going by the others. */
export class ClassEstimate {
  samples = 0;
  readonly suite: SuiteEstimate;
  #totalMs = 0;
  #totalLog = 0;

  constructor(suite: SuiteEstimate) {
    this.suite = suite;
  }

  get meanMs(): number {
    return (this.#totalMs + SUITE_WEIGHT * this.suite.meanMs) / (this.samples + SUITE_WEIGHT);
  }

  /** 1 while none of its tests has a duration, falling towards 0. */
  get doubt(): number {
    return 1 / (1 + this.samples);
  }

  /** What to hold one more of its tests against, to judge a device. The geometric mean is beaten half of the time. */
  yardstick(): Yardstick | undefined {
    if (this.samples === 0) return undefined;
    const weight = (CLASSMATE_WEIGHT * this.samples) / (this.samples + CLASSMATES);
    return { ms: Math.exp(this.#totalLog / this.samples), weight };
  }

  record(workMs: number): void {
    if (this.samples > 0) this.suite.countClass(this.#totalLog / this.samples, -1);
    this.#totalMs += workMs;
    this.#totalLog += Math.log(Math.max(SHORTEST_MS, workMs));
    this.samples++;
    this.suite.countClass(this.#totalLog / this.samples, 1);
    this.suite.record(workMs);
  }
}

/** The job's timing, if it has a usable one. */
export function timingOf({ estimateMs }: Job): number | undefined {
  return estimateMs !== undefined && Number.isFinite(estimateMs) ? Math.max(SHORTEST_MS, estimateMs) : undefined;
}

/** Some tests of one class, tallied so that their expected work follows what is learnt about the class. */
export class Tally {
  untimed = 0;
  #timed = 0;
  #timedMs = 0;
  #timedSquares = 0;
  readonly #estimate: ClassEstimate;

  constructor(estimate: ClassEstimate) {
    this.#estimate = estimate;
  }

  get size(): number {
    return this.#timed + this.untimed;
  }

  get workMs(): number {
    return this.#timedMs + this.untimed * this.#estimate.meanMs;
  }

  /** The mean duration weighted by duration: close to the longest test's, yet exact when tests are taken away. */
  get grainMs(): number {
    return (this.#timedSquares + this.untimed * this.#estimate.meanMs ** 2) / this.workMs;
  }

  count({ timingMs, size }: { timingMs: number | undefined; size: number }, change: 1 | -1): void {
    if (timingMs === undefined) {
      this.untimed += change * size;
      return;
    }
    this.#timed += change;
    this.#timedMs += change * timingMs;
    this.#timedSquares += change * timingMs ** 2;
  }
}
