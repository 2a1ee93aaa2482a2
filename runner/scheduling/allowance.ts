import type { Tally } from "./estimates.js";
import type { Job } from "./job.js";
import type { Outlook } from "./outlook.js";

/**
 * A batch takes a part of the device's share, and leaves the rest to even out what the estimates got wrong. That costs
 * another process start, so a share of only a few starts is taken at once.
 */
const PLANS = {
  /** The tests have timings, and the device's pace is measured. */
  timed: { part: 0.85, lastStarts: 12 },
  /** Some tests of each class have run, and the device's pace is measured. */
  sampled: { part: 0.75, lastStarts: 12 },
  /** The devices are of one kind. One that proves half as fast still ends in time. */
  likely: { part: 0.42, lastStarts: 12 },
  unsure: { part: 0.42, lastStarts: 5 },
  /**
   * Much of the work is only a guess from the count of tests, and the devices are of one kind. An even deal comes
   * out about level, and a short suite has no time for more than one small second round.
   */
  blind: { part: 0.9, lastStarts: 5 },
};
/** Up to this part of the work may be guessed, as for new tests, and it still counts as timed. */
const MOST_GUESSED = 0.1;
/** With more of the work than this in classes of which nothing is known, a first round is blind. */
const MOST_UNKNOWN = 0.2;
/** A batch this long spends under 1% on its start. A longer one would only keep work from devices that join later. */
const MOST_STARTS = 150;
/** Each batch sorts the queue, so a very long run takes at least this part of a share at a time. */
const LEAST_PART = 0.1;
/** A first batch of this length is enough to learn from. */
const MOST_BLIND_MS = 90_000;
/** Less work than this, by the first guesses, is seldom worth a second round. */
const LEAST_HELD_MS = 20_000;
/** A deal splits nearly every class. That pays when the first round is at least this part of the run. */
const LEAST_DEALT = 0.2;
/** A cut costs no start, but it repeats the class's set-up. It has to gain this part of a start. */
const CUT_STARTS = 0.2;
/** A pool larger than this probably has a slow device, and many would wait for it. */
const SMALL_POOL = 8;

/** How well the queued work's duration is known. */
type Knowledge = "timed" | "sampled" | "patchy" | "blind";

/** How much work one batch may take. */
export interface Allowance {
  /** All that it could take. */
  readonly queuedMs: number;
  /** The device's part of the rest of the run. */
  readonly shareMs: number;
  /** What to aim for. */
  readonly limitMs: number;
  /** The longest class that may have the batch to itself. */
  readonly wholeMs: number;
  /** How far it may miss its aim rather than cut a class. */
  readonly marginMs: number;
  /** The device is not meant to need another. */
  readonly isLast: boolean;
  /** It takes a part of every class, for a like mix on all devices and a sample of what each class costs. */
  readonly isDeal: boolean;
}

export function allowanceOf<J extends Job>(groups: readonly Tally[], outlook: Outlook<J>): Allowance {
  const { device, startMs } = outlook;
  const queuedMs = groups.reduce((sum, { workMs }) => sum + workMs, 0);
  const knowledge = knowledgeOf(groups, queuedMs, outlook.isFirstRound);
  const plan = planFor(outlook, knowledge);
  const { part, lastStarts } = plan;

  const { shareMs, slackMs } = outlook.room();
  const heldMs = (1 - part) * shareMs * outlook.deviceCount;
  const isLast = shareMs <= lastStarts * startMs || (plan === PLANS.blind && heldMs < LEAST_HELD_MS);
  const mostMs = knowledge === "blind" ? MOST_BLIND_MS : Math.max(MOST_STARTS * startMs, LEAST_PART * shareMs);
  const limitMs = isLast ? shareMs : Math.min(part * shareMs, mostMs);
  const mayBeSlow = !isLast && !device.isMeasured && outlook.deviceCount > SMALL_POOL;
  const wholeMs = mayBeSlow ? part * slackMs : slackMs;
  const isDeal = plan === PLANS.blind && limitMs > LEAST_DEALT * shareMs;
  return { queuedMs, shareMs, limitMs, wholeMs, marginMs: CUT_STARTS * startMs, isLast, isDeal };
}

function knowledgeOf(groups: readonly Tally[], queuedMs: number, isFirstRound: boolean): Knowledge {
  const guessedPartOf = (some: readonly Tally[]) => some.reduce((sum, { guessedMs }) => sum + guessedMs, 0) / queuedMs;
  const unknownPart = guessedPartOf(groups.filter(({ isUnknown }) => isUnknown));
  if (guessedPartOf(groups) <= MOST_GUESSED) return "timed";
  if (unknownPart <= MOST_GUESSED) return "sampled";
  return isFirstRound && unknownPart > MOST_UNKNOWN ? "blind" : "patchy";
}

function planFor<J extends Job>({ device, devicesAreAlike }: Outlook<J>, knowledge: Knowledge) {
  if (device.isMeasured && (knowledge === "timed" || knowledge === "sampled")) return PLANS[knowledge];
  if (!devicesAreAlike) return PLANS.unsure;
  return knowledge === "blind" ? PLANS.blind : PLANS.likely;
}
