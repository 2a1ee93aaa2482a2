import { Samples, SHORTEST_MS, Tally, type TestClass, type Work } from "./estimates.js";

/** A test shorter than this says more about jitter than about the device, and counts for less. */
const TELLING_MS = 50;
/** One test that hangs or fails at once must not brand its device, so it counts as at most this far off. */
const MOST_SURPRISE = 4;
/** A test strays from its classmates far more than from its own timing, so it says less about its device. */
const CLASSMATE_WEIGHT = 0.05;
/** The evidence, in tests with timings, from which a pace can be planned on. */
const MEASURED_AT = 3;

/** What a test should take at pace 1, and how much a departure from that says about a device: 1 for its own timing. */
interface Yardstick {
  readonly ms: number;
  readonly weight: number;
}

/** How long tests take for each millisecond that they should: a running geometric mean. */
export class Pace {
  #value = 1;
  #evidence = 0;

  get isMeasured(): boolean {
    return this.#evidence >= MEASURED_AT;
  }

  /** It leans on `usual` until there is evidence against that. */
  given(usual: number): number {
    return (this.#evidence * this.#value + usual) / (this.#evidence + 1);
  }

  record(yardstick: Yardstick, durationMs: number): void {
    const weight = yardstick.weight * Math.min(1, yardstick.ms / TELLING_MS);
    const ratio = Math.max(SHORTEST_MS, durationMs) / yardstick.ms / this.#value;
    const surprise = Math.min(MOST_SURPRISE, Math.max(1 / MOST_SURPRISE, ratio));
    this.#evidence += weight;
    this.#value *= surprise ** (weight / this.#evidence);
  }
}

/** A batch in progress. */
export class Flight {
  launchedMs: number;
  /** When a test last started or finished. Undefined while the process starts. */
  progressMs: number | undefined;
  /** A job's tests end one by one. */
  readonly testsLeft = new Map<Work, number>();
  readonly classes = new Map<TestClass, { left: Tally; finished: Samples }>();

  constructor(jobs: readonly Work[], nowMs: number) {
    this.launchedMs = nowMs;
    for (const work of jobs) {
      const part = this.classes.get(work.testClass) ?? { left: new Tally(work.testClass), finished: new Samples() };
      this.classes.set(work.testClass, part);
      part.left.count(work, 1);
      this.testsLeft.set(work, work.size);
    }
  }
}

export class Device {
  readonly id: string;
  /** Undefined while the device is being prepared. */
  kind: string | undefined;
  /** That of its latest batch, which it has installed. */
  module: string | undefined;
  flight: Flight | undefined;
  readonly #pace = new Pace();
  readonly #poolPace: Pace;

  constructor(id: string, kind: string | undefined, poolPace: Pace) {
    this.id = id;
    this.kind = kind;
    this.#poolPace = poolPace;
  }

  /** A device is taken to be like the rest of the pool until it shows otherwise. */
  get pace(): number {
    return this.#pace.given(this.#poolPace.given(1));
  }

  get isMeasured(): boolean {
    return this.#pace.isMeasured;
  }

  /** How long until it can start another process. */
  busyMs(nowMs: number, startMs: number): number {
    if (!this.flight) return 0;
    let workMs = 0;
    for (const { left } of this.flight.classes.values()) workMs += left.workMs;
    const sinceMs = this.flight.progressMs ?? this.flight.launchedMs + startMs;
    // The longer a batch is overdue, the longer it is likely to stay so.
    return Math.abs(sinceMs + workMs * this.pace - nowMs);
  }

  /** Learns from one test of a job, about its class and about this device. */
  testFinished(work: Work, durationMs: number, nowMs: number): void {
    const { flight } = this;
    const { testClass, timingMs, size } = work;
    const testsLeft = flight?.testsLeft.get(work);
    const part = flight?.classes.get(testClass);
    if (!flight || !testsLeft || !part) return;
    flight.progressMs = nowMs;
    flight.testsLeft.set(work, testsLeft - 1);
    part.left.count(work, -1 / size);

    const yardstick =
      timingMs === undefined ? classmatesOf(testClass.samples, part.finished) : { ms: timingMs / size, weight: 1 };
    if (timingMs === undefined) for (const each of [testClass, part.finished]) each.record(durationMs / this.pace);
    if (yardstick) for (const pace of [this.#pace, this.#poolPace]) pace.record(yardstick, durationMs);
  }
}

/** The typical test of a class in other batches. With this batch's own, the device would be measured against itself. */
function classmatesOf(all: Samples, own: Samples): Yardstick | undefined {
  const count = all.count - own.count;
  if (count === 0) return undefined;
  return { ms: Math.exp((all.totalLog - own.totalLog) / count), weight: (CLASSMATE_WEIGHT * count) / (count + 2) };
}
