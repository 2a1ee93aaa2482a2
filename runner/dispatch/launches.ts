import type { RunEvent } from "../../src/model/events.js";
import type { RunError } from "../../src/model/result.js";
import type { Scheduler } from "../scheduling/scheduler.js";
import { died, type Ending } from "../verdicts/endings.js";
import { Launch } from "../verdicts/launch.js";
import type { Ledger } from "../verdicts/ledger.js";
import { settle } from "../verdicts/settle.js";
import type { RunAssignment } from "./assignment.js";
import { planLaunch } from "./launch-plan.js";
import { launchWarnings } from "./launch-warnings.js";
import type { Unit } from "./partition.js";

export interface LaunchesContext {
  ledger: Ledger;
  scheduler: Scheduler<Unit>;
  emit(event: RunEvent): void;
  report(error: RunError): void;
  warn(message: string): void;
}

/** Units that a device has drawn from the queue. */
export type Draw = Omit<RunAssignment, "type" | "launch" | "selection"> & { device: string; kind: string };

/** Makes a launch of a draw, or of `some` of it and nothing more, and holds its units until it is closed. */
export function openLaunch(context: LaunchesContext, draw: Draw, some?: readonly Unit[]): RunAssignment {
  const { ledger, scheduler, emit } = context;
  const { device, kind, module, partition, units } = draw;
  const { parts, selection } = planLaunch(partition, some ?? units, { filter: module.filter, takesMore: !some });
  for (const unit of [...units, ...parts.flatMap(({ root, whole }) => (whole ? root : []))]) unit.hold();
  const launch: Launch = new Launch(parts, {
    ledger,
    device,
    kind,
    emit,
    filter: module.filter,
    scans: !selection.classes,
    isRoot: (className) => partition.allRoots.has(className),
    onStarted: (atMs) => scheduler.testStarted(device, atMs),
    onFinished: (entry, { durationMs }, atMs) =>
      scheduler.testFinished(device, entry.selectable ? entry : launch.rootOf(entry), durationMs, atMs),
  });
  return { ...draw, type: "run", launch, selection };
}

/** First without what it had only taken along, then with half of its units. Nothing if it is as small as can be. */
export function shrinkLaunch(context: LaunchesContext, assignment: RunAssignment): RunAssignment | undefined {
  const { launch, units } = assignment;
  const takenAlong = launch.parts.filter(({ root, whole }) => whole && !units.includes(root));
  const planned = new Set(launch.parts.flatMap(({ root, entries }): Unit[] => [root, ...entries]));
  const running = units.filter((unit) => planned.has(unit));
  if (running.length === 1 && takenAlong.length === 0) return undefined;
  for (const { root } of takenAlong) root.waiveRemainder();
  releaseUnits(assignment);
  const kept = takenAlong.length > 0 ? running : running.slice(0, running.length >> 1);
  return openLaunch(context, { ...assignment, device: launch.device, kind: launch.kind }, kept);
}

/** Turns an ended launch into verdicts, errors and warnings. Returns whether it died before it got any test further. */
export function bookLaunch(
  context: LaunchesContext,
  assignment: RunAssignment,
  ending: Ending,
  nowMs: number,
): boolean {
  const { ledger, report, warn } = context;
  const { module, launch } = assignment;
  const { starts } = module;
  if (launch.outcomes.size > 0) starts.appStarted(true);
  const { errors, warnings, death, stalled, blamed } = settle(ledger, launch, ending, nowMs);
  errors.forEach(report);
  for (const warning of [...warnings, ...launchWarnings(launch, ending, module.filter)]) warn(warning);
  const roots = launch.parts.map(({ root }) => root.className);
  if (blamed) starts.blameRoot(blamed.className, !launch.attribution.refused.has(blamed));
  else if (death && stalled) starts.stalled(death, roots);
  else if (death) report(death);
  module.launchEnded(launch, ending);
  return stalled;
}

/** Queues what is left of a launch's units. Without an ending, it is as if it had never been. */
export function closeLaunch(context: LaunchesContext, assignment: RunAssignment, ending?: Ending): void {
  const { module, partition, launch, units } = assignment;
  context.scheduler.batchEnded(launch.device);
  releaseUnits(assignment);
  // A parameterized class's cases are independent, so with their names it need not start again.
  for (const root of ending && died(ending) ? launch.lastActive : [])
    if (root.expandable && root.owed && root.plan.conditions?.length === 0) partition.awaitCases(root);
  partition.reviewAll([
    ...units,
    ...launch.asked,
    ...launch.attribution.reclaimed,
    ...launch.parts.map(({ root }) => root),
  ]);
  if (module.abandoned) partition.close("Its module could not be started.");
  else if (ending && !partition.complete) module.launchLeftWork();
}

function releaseUnits({ units, launch }: RunAssignment): void {
  for (const unit of [...units, ...launch.parts.flatMap(({ root, whole }) => (whole ? root : []))]) unit.release();
}
