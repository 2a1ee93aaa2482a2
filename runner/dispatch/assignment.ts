import type { Selection } from "../../src/instrument/selection.js";
import type { Launch } from "../verdicts/launch.js";
import type { Root } from "../verdicts/root.js";
import type { Partition, Unit } from "./partition.js";
import type { TestModule } from "./test-module.js";

/** A running process is stopped to share its work only if what is left would take this many process starts. */
const STARTS_WORTH_A_HANDOVER = 8;

/** Something to find out from a device. No answer can hide or block a test. */
export interface Question {
  /**
   * `code`: what the installed test APK holds. `outline`: which classes the runner lists. `cases`: the cases of some
   * parameterized classes. `names`: every test without the filters. `probe`: whether the app starts at all.
   */
  type: "code" | "outline" | "cases" | "names" | "probe";
  module: TestModule;
  /** For `cases`. */
  roots: readonly Root[];
}

export interface RunAssignment {
  type: "run";
  module: TestModule;
  partition: Partition;
  launch: Launch;
  selection: Selection;
  /** What the launch has taken out of the queue, whether or not it runs all of it. */
  units: readonly Unit[];
  /** It was handed out while no other device was in sight. */
  solo: boolean;
  startMs: number;
}

export type Assignment = Question | RunAssignment;

/** Whether to stop a process that got all the work while its device was alone, now that another is idle. */
export function isWorthHandingOver(
  { solo, launch, startMs }: RunAssignment,
  announced: number,
  nowMs: number,
): boolean {
  const { firstTestMs = nowMs, outcomes, started, lastActive } = launch;
  // A wrapper would have to start again.
  if (!solo || outcomes.size === 0 || lastActive.some(({ plan }) => plan.style === "wrapper")) return false;
  const leftMs = ((nowMs - firstTestMs) / started.length) * (announced - started.length);
  return leftMs > STARTS_WORTH_A_HANDOVER * (firstTestMs - startMs);
}
