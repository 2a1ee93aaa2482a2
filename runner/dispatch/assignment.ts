import type { Entry } from "../ledger/entry.js";
import type { Launch } from "../ledger/launch.js";
import type { Suite } from "./suite.js";

export interface ListAssignment {
  type: "list";
  suite: Suite;
  /** `probe` must reach the device, to show that the app starts. `suggest` leaves the filters out. */
  purpose: "select" | "probe" | "suggest";
}

export interface RunAssignment {
  type: "run";
  suite: Suite;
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

/** Whether a direct launch has named every test that the runner selected, so that no listing could add one. */
export function namedEveryTest({ ending, executions, classEvents }: Launch): boolean {
  if (!ending || (ending.announced === undefined && ending.outcome !== "finished")) return false;
  // An ignored class counts as one test, and no listing has its methods either.
  const ignored = classEvents.filter(({ execution }) => execution.result.resultCode === -3).length;
  return executions + ignored + ending.unfinished.length >= (ending.announced ?? 0);
}
