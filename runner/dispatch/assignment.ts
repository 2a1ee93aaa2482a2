import type { Entry } from "../verdicts/entry.js";
import type { Launch } from "../verdicts/launch.js";
import type { TestModule } from "./test-module.js";

/** A running process is stopped to share its work only if what is left would take this many process starts. */
const STARTS_WORTH_A_HANDOVER = 8;

export interface ListAssignment {
  type: "list";
  suite: TestModule;
  /** `probe` must reach the device, to show that the app starts. `suggest` leaves the filters out. */
  purpose: "select" | "probe" | "suggest";
}

export interface RunAssignment {
  type: "run";
  suite: TestModule;
  launch: Launch;
  /** The launch's tests are not named: the runner selects them, and the run learns of them as they start. */
  direct: boolean;
  /** Tests of the batch that this process will not run, and that go back to the queue with it. */
  deferred: Set<Entry>;
  /** It was handed out while no other device was in sight. */
  solo: boolean;
  startMs: number;
}

export type Assignment = ListAssignment | RunAssignment;

/** Limits a launch to some of its tests. */
export function keepOnly(assignment: RunAssignment, kept: readonly Entry[]): void {
  const { asked } = assignment.launch;
  if (kept.length === asked.size) return;
  const keep = new Set(kept);
  for (const entry of asked) {
    if (keep.has(entry)) continue;
    asked.delete(entry);
    assignment.deferred.add(entry);
  }
}

/** The first tests of a batch that may share a process while a class that kills it is being looked for. */
export function withinClassLimit(batch: readonly Entry[]): readonly Entry[] {
  const limit = batch[0]?.maxClasses ?? Infinity;
  const classes = new Set<string>();
  return batch.filter(({ className, maxClasses }) => {
    if (maxClasses === limit && classes.size < limit) classes.add(className);
    return maxClasses === limit && classes.has(className);
  });
}

/** Whether to stop a process that got all the work while its device was alone, now that another is idle. */
export function isWorthHandingOver({ solo, launch, startMs }: RunAssignment, nowMs: number): boolean {
  const { firstTestMs = nowMs, outcomes, asked } = launch;
  if (!solo || outcomes.size === 0) return false;
  const leftMs = ((nowMs - firstTestMs) / outcomes.size) * (asked.size - outcomes.size);
  return leftMs > STARTS_WORTH_A_HANDOVER * (firstTestMs - startMs);
}
