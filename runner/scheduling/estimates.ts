/** Stand in for a test's duration until some have been timed. */
const FIRST_GUESS_MS = { quick: 500, other: 1500 };
/** Even an instant test takes time to report, and a cost of zero could not be shared out. */
export const SHORTEST_MS = 1;
/** How many of a class's own tests the suite's mean counts for. Classes differ more than the tests within one. */
const SUITE_WEIGHT = 0.5;
/** How many timed tests the first guess counts for, so that a single one does not stand for a whole suite. */
const GUESS_WEIGHT = 1;

/** Durations of tests. As with every estimate of work, they are those of a device of pace 1. */
export class Samples {
  count = 0;
  totalMs = 0;
  totalLog = 0;

  record(ms: number): void {
    this.count++;
    this.totalMs += Math.max(SHORTEST_MS, ms);
    this.totalLog += Math.log(Math.max(SHORTEST_MS, ms));
  }
}

/** What is known of one class's tests. */
export class TestClass {
  readonly order: number;
  /** How many tests it is thought to hold. */
  size = 0;
  readonly samples = new Samples();
  /** Those of all classes. */
  readonly suite: Samples;
  readonly #firstGuessMs: number;

  constructor(order: number, suite: Samples, looksQuick: boolean) {
    this.order = order;
    this.suite = suite;
    this.#firstGuessMs = looksQuick ? FIRST_GUESS_MS.quick : FIRST_GUESS_MS.other;
  }

  /** What a test without a timing is expected to take, going by the others. */
  get meanMs(): number {
    const suiteMs = (this.suite.totalMs + GUESS_WEIGHT * this.#firstGuessMs) / (this.suite.count + GUESS_WEIGHT);
    return (this.samples.totalMs + SUITE_WEIGHT * suiteMs) / (this.samples.count + SUITE_WEIGHT);
  }

  record(ms: number): void {
    this.samples.record(ms);
    this.suite.record(ms);
  }
}

/** A job as estimates see it. */
export interface Work {
  readonly testClass: TestClass;
  readonly timingMs: number | undefined;
  readonly size: number;
}

export function workOf({ testClass, timingMs, size }: Work): number {
  return timingMs ?? size * testClass.meanMs;
}

/** Some jobs of one class, tallied so that their expected work follows what is learnt about the class. */
export class Tally {
  readonly testClass: TestClass;
  #untimed = 0;
  #timedMs = 0;
  #timedSquares = 0;

  constructor(testClass: TestClass) {
    this.testClass = testClass;
  }

  get workMs(): number {
    return this.#timedMs + this.guessedMs;
  }

  /** The part of the work that has no timings. */
  get guessedMs(): number {
    return this.#untimed * this.testClass.meanMs;
  }

  /** Some of the work is a guess, and no test of the class has a duration. */
  get isUnknown(): boolean {
    return this.#untimed > 0 && this.testClass.samples.count === 0;
  }

  /** The mean duration weighted by duration: close to the longest job's, yet exact when jobs are taken away. */
  get grainMs(): number {
    return (this.#timedSquares + this.guessedMs * this.testClass.meanMs) / this.workMs;
  }

  /** Adds the job, or takes away all or a part of it. */
  count({ timingMs, size }: Work, times: number): void {
    if (timingMs === undefined) this.#untimed += times * size;
    this.#timedMs += times * (timingMs ?? 0);
    this.#timedSquares += times * (timingMs ?? 0) ** 2;
  }
}
