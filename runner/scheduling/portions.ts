import type { Rest } from "./batch.js";
import type { Job } from "./job.js";
import type { TestClass } from "./lane.js";
import type { Outlook } from "./outlook.js";

const WHOLE = Number.POSITIVE_INFINITY;

// A batch takes a share of the device's room, plus a few starts' worth so that the last batches do not dwindle.
/** Before any test has a duration. These batches are there to learn from. */
const FIRST_SHARE = 0.2;
/** While the pace or the tests are unknown. A device that proves half as fast still ends before the horizon. */
const UNSURE_SHARE = 0.42;
const UNSURE_STARTS = 4;
/** Once both are known. The remainder absorbs the errors in the timings. */
const SURE_SHARE = 0.85;
const SURE_STARTS = 8;

/** A cut must gain a start. Without timings the gain is a guess, so it has to look larger. */
const GUESSED_CUT_STARTS = 3;
/** An unseen class of this many times the usual size, and this part of a device's tests, could be the whole run. */
const DOMINANT_SIZE = 1.25;
const DOMINANT_SHARE = 0.4;
/** A pool larger than this probably has a slow device, and many would wait for it. */
const SMALL_POOL = 8;
/** How much risk thins a slice, so that a batch samples many doubtful classes and heavy ones are found early. */
const THINNING = 50;
/** One test says too little about its class. */
const THINNEST_SLICE = 2;

/** Decides how much of each class one batch takes: all or none, unless that could prolong the run. */
export class Portions<J extends Job> {
  readonly #outlook: Outlook<J>;
  readonly #roomMs: number;
  readonly #slackMs: number;

  constructor(outlook: Outlook<J>) {
    this.#outlook = outlook;
    this.#roomMs = outlook.roomMs();
    this.#slackMs = outlook.slackMs();
  }

  /** The most work to take of the class, into a batch that has used up `spentMs`. */
  mostMs(testClass: TestClass<J>, rest: Rest, spentMs: number): number {
    const { startMs } = this.#outlook;
    const { meanMs } = testClass.estimate;
    const freeMs = this.#limitMs(testClass, rest) - spentMs;
    const thinnestMs = THINNEST_SLICE * meanMs;
    if (this.#mayDominate(testClass, rest)) return thinnestMs;
    if (!testClass.cut && !this.#worthCutting(testClass, rest)) {
      // A class that does not fit can wait for an emptier batch.
      return spentMs === 0 || rest.workMs <= freeMs + startMs ? WHOLE : 0;
    }
    const safeMs = (this.#roomMs + UNSURE_STARTS * startMs) / (1 + THINNING * rest.risk);
    const sliceMs = Math.min(freeMs, Math.max(safeMs, thinnestMs));
    return rest.workMs <= sliceMs + startMs ? WHOLE : sliceMs;
  }

  /** Such a class is too much to judge by the others, so a few of its tests go first. */
  #mayDominate({ estimate }: TestClass<J>, { untimed }: Rest): boolean {
    const { tests, classes } = estimate.suite;
    return (
      estimate.samples === 0 &&
      untimed > tests * Math.max(DOMINANT_SIZE / classes, DOMINANT_SHARE / this.#outlook.devices)
    );
  }

  /** Whether the class, at what it may plausibly cost, would end so long after all else that a cut pays. */
  #worthCutting({ estimate }: TestClass<J>, { workMs, untimed, risk }: Rest): boolean {
    const { startMs, devices, trust, cutting } = this.#outlook;
    // A run lasts as long as its worst bet, so each must be safer when there are more devices.
    const hedge = untimed > 0 ? 2 * risk * Math.sqrt(devices) : devices > SMALL_POOL ? 1 - trust : 0;
    // Pieces are uneven by a test. Once one class is cut, leaving its like whole would waste that cut.
    const marginMs = cutting ? startMs : (untimed > 0 ? GUESSED_CUT_STARTS : 1) * startMs + estimate.meanMs;
    return workMs * (1 + hedge) > this.#slackMs + marginMs;
  }

  #limitMs({ estimate }: TestClass<J>, { untimed }: Rest): number {
    if (estimate.suite.blind) return FIRST_SHARE * this.#roomMs;
    const { startMs } = this.#outlook;
    const trust = untimed > 0 ? 0 : this.#outlook.trust;
    const share = UNSURE_SHARE + (SURE_SHARE - UNSURE_SHARE) * trust;
    const starts = UNSURE_STARTS + (SURE_STARTS - UNSURE_STARTS) * trust;
    return Math.min(share * this.#roomMs + starts * startMs, this.#roomMs);
  }
}
