import type { Batch } from "./batch.js";
import type { Job } from "./job.js";
import type { TestClass } from "./lane.js";

const BLIND_SHARE = 0.4;
const SURE_SHARE = 0.8;
const BLIND_STARTS = 1;
const SURE_STARTS = 1;
const MOST_STARTS = 150;
const UNSEEN_RISK = 8;
const SEEN_RISK = 1;
const RISK_STARTS = 2;
const OVER_STARTS = 0.5;
const LOOK_AHEAD = 16;
const FULL = 0.7;
const LEAST_STARTS = 1;

export interface Outlook {
  /** The work that the device can do before the horizon. */
  readonly roomMs: number;
  /** The work that it could do in the time of a process start. */
  readonly startMs: number;
  /** How well its pace is known, from 0 to 1. */
  readonly trust: number;
}

export function fill<J extends Job>(batch: Batch<J>, { roomMs, startMs, trust }: Outlook): void {
  const share = BLIND_SHARE + (SURE_SHARE - BLIND_SHARE) * trust;
  const extra = BLIND_STARTS + (SURE_STARTS - BLIND_STARTS) * trust;
  const limitMs = Math.max(
    LEAST_STARTS * startMs,
    Math.min(share * roomMs + extra * startMs, roomMs + OVER_STARTS * startMs),
  );
  const targetMs = Math.min(limitMs, MOST_STARTS * startMs);
  let misses = 0;
  for (let next = batch.nextClass(); next && misses < LOOK_AHEAD && batch.workMs < targetMs; next = batch.nextClass()) {
    const before = batch.workMs;
    const workMs = batch.groupsOf(next).reduce((sum, group) => sum + group.workMs, 0);
    const safeMs = (roomMs + RISK_STARTS * startMs) / riskOf(batch, next);
    const freeMs = limitMs - before;
    if (workMs <= Math.min(safeMs, freeMs)) batch.takeClass(next);
    else if (before < FULL * targetMs || limitMs > roomMs) {
      batch.takeClass(next, before + Math.min(freeMs, Math.max(safeMs, next.estimate.meanMs * 1.001)));
    }
    if (batch.workMs === before) misses++;
    batch.pass(next);
  }
}

function riskOf<J extends Job>(batch: Batch<J>, testClass: TestClass<J>): number {
  if (batch.groupsOf(testClass).every(({ tally }) => tally.untimed === 0)) return 0;
  return SEEN_RISK + UNSEEN_RISK / (1 + testClass.estimate.samples);
}
