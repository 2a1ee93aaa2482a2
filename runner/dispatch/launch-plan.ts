import { groupBy } from "../../src/host/collections.js";
import { methodOf } from "../../src/instrument/patterns.js";
import type { SelectedName, Selection } from "../../src/instrument/selection.js";
import { standsForClass } from "../../src/model/test.js";
import type { TestFilter } from "../planning/filter.js";
import type { Part } from "../verdicts/attribution.js";
import type { Entry } from "../verdicts/entry.js";
import { Root } from "../verdicts/root.js";
import type { Partition, Unit } from "./partition.js";

/** One process's share of a partition, and how to ask the runner for it. */
export interface LaunchPlan {
  parts: Part[];
  selection: Selection;
}

export interface PlanningRules {
  filter: TestFilter;
  /** Beside its units, it may take along the remainders of their classes, and the rest. */
  takesMore: boolean;
}

/** Plans a launch of as many of the units as may share a process, and always of the first. */
export function planLaunch(partition: Partition, units: readonly Unit[], rules: PlanningRules): LaunchPlan {
  const parts = compatible(withinRootLimit(units).map((members) => partOf(partition, members, rules)));
  const isOrdinary = units.every(
    ({ alone, retry, urgent, maxRoots }) => !alone && !retry && !urgent && maxRoots === Infinity,
  );
  const { rest } = partition;
  if (
    rest?.owed &&
    !rest.held &&
    rules.takesMore &&
    isOrdinary &&
    partition.ridesAlong(rest) &&
    !parts.some(({ root }) => root === rest)
  )
    parts.push({ root: rest, entries: [], whole: true });
  return { parts, selection: selectionOf(partition, parts, rules.filter) };
}

/** The units by root: the first that may share a process while a class that kills it is being looked for. */
function withinRootLimit(units: readonly Unit[]): [Unit, ...Unit[]][] {
  const limit = units[0]?.maxRoots ?? Infinity;
  const alike = units.filter(({ maxRoots }) => maxRoots === limit);
  return [...groupBy(alike, (unit) => (unit instanceof Root ? unit.className : unit.root)).values()].slice(0, limit);
}

function partOf(partition: Partition, units: readonly [Unit, ...Unit[]], rules: PlanningRules): Part {
  const [first] = units;
  const root = partition.rootOf(first);
  if (!root) throw new Error(`${first.className} has no root.`);
  const entries = units.filter((unit): unit is Entry => unit !== root);
  const isFree = root.owed && !root.held && !root.unselectable && !root.alone;
  const takesRemainder = rules.takesMore && isFree && !first.alone && !first.retry;
  return { root, entries, whole: entries.length < units.length || takesRemainder };
}

/**
 * The runner filters a test by its own class and name, wherever it runs. So a class that is narrowed must not share a
 * process with a wrapper that holds it too.
 */
function compatible(parts: readonly Part[]): Part[] {
  const kept: Part[] = [];
  const [held, narrowed] = [new Set<string>(), new Set<string>()];
  let anyOpaque = false;
  for (const part of parts) {
    const { only, without } = narrowingOf(part);
    const own = [...only, ...without].map(({ className }) => className);
    const { classes } = part.root.plan;
    const opaque = part.root.opaque && part.root.size > 0;
    const isNarrowedByOthers = opaque ? narrowed.size > 0 : classes.some((name) => narrowed.has(name));
    if (isNarrowedByOthers || own.some((name) => anyOpaque || held.has(name))) continue;
    kept.push(part);
    anyOpaque ||= opaque;
    for (const name of classes) held.add(name);
    for (const name of own) narrowed.add(name);
  }
  return kept;
}

function narrowingOf({ root, entries, whole }: Part): Pick<Selection, "only" | "without"> {
  const { plan, detour, unselectable } = root;
  const isMethod = ({ name }: Entry) => root.isForeseen && methodOf(name) === name;
  const nameOf = (entry: Entry): SelectedName => ({
    className: entry.className,
    name: entry.name,
    isMethod: isMethod(entry),
  });
  if (!whole) return { only: entries.map(nameOf), without: [] };

  const asked = new Set(entries);
  const isElsewhere = (entry: Entry) =>
    entry.selectable && !entry.absent && !asked.has(entry) && (!unselectable || entry.kills);
  const isSkipped = (entry: Entry) =>
    detour.omits !== "nothing" && entry.done && !entry.selectable && !entry.kills && !standsForClass(entry);
  const killers = root.killers.map(
    (entry): SelectedName =>
      detour.omits === "crashingMethods"
        ? { ...nameOf(entry), name: methodOf(entry.name), withCases: true }
        : nameOf(entry),
  );
  const named = plan.only.map((each) => ({ ...each, isMethod: plan.style === "plain" && !plan.split }));
  return {
    only: unselectable ? [] : named,
    // If not all fit, the first matter most.
    without: [
      ...killers,
      ...root.methodsOfDeadlyMembers.map((method) => ({ ...method, withCases: true })),
      ...plan.leftOut,
      ...root.entries.filter((entry) => isElsewhere(entry) || isSkipped(entry)).map(nameOf),
    ],
  };
}

function selectionOf(partition: Partition, parts: readonly Part[], filter: TestFilter): Selection {
  const narrowings = parts.map(narrowingOf);
  const included = new Set(parts.map(({ root }) => root.className));
  const scans = parts.some(({ root }) => root.needsScan);
  return {
    classes: scans ? undefined : [...included],
    scanArgs: filter.scanArgs,
    notClasses: scans ? [...filter.notRoots, ...[...partition.allRoots].filter((name) => !included.has(name))] : [],
    only: narrowings.flatMap(({ only }) => only),
    without: narrowings.flatMap(({ without }) => without),
    patterns: filter.patterns,
  };
}
