import type { AttemptStatus, Span } from "../../../src/model/result.js";
import { groupsOf } from "../../shared/collections.js";
import type { Entry, Report } from "./report.js";

export interface Block {
  device: string;
  kind: AttemptStatus | Span["kind"];
  startMs: number;
  durationMs: number;
  entry?: Entry;
}

export interface Lane {
  device: string;
  /** In order of start. */
  blocks: Block[];
  testingMs: number;
}

/** What each device did and when. Saved output has no times, and so no lanes. */
export function lanesOf({ run, entries }: Report): Lane[] {
  const attempts = entries.flatMap((entry) =>
    entry.test.attempts.flatMap(({ device, status, startMs, durationMs }): Block[] =>
      startMs === undefined ? [] : [{ device, kind: status, startMs, durationMs, entry }],
    ),
  );
  return groupsOf<Block>([...run.timeline, ...attempts], (block) => block.device)
    .map((blocks) => ({
      device: blocks[0].device,
      blocks: blocks.sort((a, b) => a.startMs - b.startMs),
      testingMs: blocks.reduce((total, block) => total + (block.entry ? block.durationMs : 0), 0),
    }))
    .sort((a, b) => a.device.localeCompare(b.device, "en", { numeric: true }));
}

export function endOf(block: Block): number {
  return block.startMs + block.durationMs;
}

/** The block at a moment. A failure within `slackMs` wins, since it may be far thinner than a pixel. */
export function blockAt(lane: Lane, ms: number, slackMs: number): Block | undefined {
  const near = lane.blocks.filter((block) => block.startMs - slackMs <= ms && ms <= endOf(block) + slackMs);
  return near.find(isTrouble) ?? near.findLast((block) => block.startMs <= ms && ms <= endOf(block)) ?? near[0];
}

export function isTrouble({ entry, kind }: Block): boolean {
  return entry !== undefined && kind !== "passed" && kind !== "skipped";
}

const TICK_STEPS_MS = [1, 10, 100]
  .flatMap((unit) => [unit, 2 * unit, 5 * unit])
  .concat([1000, 60_000].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((amount) => amount * unit)));

/** The smallest round step that is at least this long. */
export function tickStep(atLeastMs: number): number {
  return TICK_STEPS_MS.find((step) => step >= atLeastMs) ?? Math.ceil(atLeastMs / 3_600_000) * 3_600_000;
}
