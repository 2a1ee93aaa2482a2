import { type Allowance, allowanceOf } from "./allowance.js";
import { workOf } from "./estimates.js";
import type { Job } from "./job.js";
import { type Group, type Lane, longestFirst, type Ticket, take } from "./lane.js";
import type { Outlook } from "./outlook.js";

/**
 * A class without timings may prove many times heavier than it looks, so a slice of it is at most one in so many parts
 * of a share. A run lasts as long as its worst bet, so with more devices than this the slices get thinner.
 */
const SLICES_IN_SHARE = 20;
/** A slice of fewer tests, or of less work than so many process starts, is not worth the class's set-up. */
const SLICE_TESTS = 3;
const SLICE_STARTS = 2;
/** In a deal, a device takes at least so many tests of a class, or none. A class of about one slice goes whole. */
const DEALT_TESTS = 2;
/** Less work than this part of a start is not worth leaving to another process. */
const LEFTOVER_STARTS = 0.5;

/**
 * Fills one batch from lanes of one module and rank. Classes with timings go whole, the longest first, and one is cut
 * only to level the end of the run. Of a large class without timings it takes a slice, so that every device gets a
 * like mix and the next batches know what each class costs.
 */
export function drawPortions<J extends Job>(lanes: readonly Lane<J>[], outlook: Outlook<J>): Ticket<J>[] {
  const groups = inTurn(lanes);
  const allowance = allowanceOf(groups, outlook);
  const { limitMs, marginMs, queuedMs, isLast } = allowance;
  if (queuedMs <= limitMs + LEFTOVER_STARTS * outlook.startMs) return groups.flatMap((group) => take(group));
  if (allowance.isDeal) return deal(groups, limitMs / queuedMs);

  const portions: Ticket<J>[][] = [];
  let freeMs = limitMs;
  const add = (group: Group<J>, mostMs: number) => {
    const [next] = group.tickets;
    if (!next) return;
    // A job that is too long for any batch must not wait, or it would end the run alone.
    const takesOne = workOf(next) <= freeMs || (portions.length === 0 && !outlook.shouldDefer(workOf(next)));
    const portion = take(group, Math.max(countClosestTo(group, mostMs), Number(takesOne)));
    if (portion.length > 0) portions.push(portion);
    for (const ticket of portion) freeMs -= workOf(ticket);
  };
  for (const group of groups) {
    if (freeMs <= 0) break;
    const sliceMs = sliceOf(group, allowance, outlook);
    const isFirst = portions.length === 0;
    if (sliceMs < group.workMs) add(group, Math.min(sliceMs, freeMs));
    else if (group.workMs <= (isFirst ? allowance.wholeMs : freeMs) + marginMs) add(group, Infinity);
    else if (isFirst) add(group, freeMs);
  }
  for (const group of isLast ? groups : []) if (freeMs > marginMs) add(group, freeMs);
  return portions.flat();
}

/**
 * The same part of every class, so that all devices get a like mix. What is rounded off one class is made up from the
 * next, or the devices that draw last would be left with all the small classes.
 */
function deal<J extends Job>(groups: readonly Group<J>[], part: number): Ticket<J>[] {
  let owedMs = 0;
  return groups.flatMap((group) => {
    owedMs += part * group.workMs;
    const least = group.testClass.size <= SLICE_TESTS + 1 ? Infinity : DEALT_TESTS;
    const portion = owedMs > 0 ? take(group, Math.max(least, countClosestTo(group, owedMs))) : [];
    for (const ticket of portion) owedMs -= workOf(ticket);
    return portion;
  });
}

/** What fewest kinds of device can run, then classes of which nothing is known, then the longest. */
function inTurn<J extends Job>(lanes: readonly Lane<J>[]): Group<J>[] {
  return longestFirst(lanes.flatMap(({ groups }) => groups)).sort(
    (a, b) => a.lane.kinds.size - b.lane.kinds.size || Number(b.isUnknown) - Number(a.isUnknown),
  );
}

/** The most that is safe to take of a class. Of a very large one, that is as much as the batch takes of everything. */
function sliceOf<J extends Job>(
  group: Group<J>,
  { shareMs, limitMs, queuedMs }: Allowance,
  outlook: Outlook<J>,
): number {
  const { guessedMs, workMs, testClass } = group;
  const safeMs = Math.max(
    shareMs / Math.max(SLICES_IN_SHARE, outlook.deviceCount),
    SLICE_TESTS * testClass.meanMs,
    SLICE_STARTS * outlook.startMs,
  );
  return guessedMs > safeMs + testClass.meanMs ? Math.max(safeMs, (workMs * limitMs) / queuedMs) : Infinity;
}

/** How many of the group's first jobs come closest to this much work. */
function countClosestTo<J extends Job>({ tickets }: Group<J>, workMs: number): number {
  let sumMs = 0;
  const count = tickets.findIndex((ticket) => {
    sumMs += workOf(ticket);
    return sumMs - workOf(ticket) / 2 > workMs;
  });
  return count < 0 ? tickets.length : count;
}
