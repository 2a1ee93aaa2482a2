import type { RunError } from "../../src/model/result.js";
import { isFailure } from "../../src/model/verdict.js";
import type { RootPlan } from "../planning/units.js";
import type { Entry } from "../verdicts/entry.js";
import type { Root } from "../verdicts/root.js";
import type { Failure } from "./pass-record.js";

export interface Passed {
  /** As the run had it, after every choice. */
  root: RootPlan;
  /** Only these methods of a plain class. Without them, all that the plan holds. */
  tests?: readonly string[] | undefined;
  /** Methods of a plain class that the runner did not have, perhaps because of a filter. */
  absent?: readonly string[] | undefined;
}

export interface Outcomes {
  passed: Passed[];
  /** It ran and did not pass, or may have caused an error. */
  failed: Failure[];
  /** What is not over on one kind of device must not count as passed for being over on another. */
  unfinished: Failure[];
}

/** Says which roots may have caused the errors of a run. `roots` are those of all its modules. */
export function blameFor(errors: readonly RunError[], roots: readonly Root[]): (root: Root) => boolean {
  const lasting = errors.filter(({ effect, className }) => effect !== "recovered" || className);
  const blamed = new Set(lasting.map(({ className }) => className));
  const held = new Set<string | undefined>(roots.flatMap(classesOf));
  const hasSuspect = roots.some(({ suspected }) => suspected);
  // A crash between tests may be any class's doing, and so may a failure that names none of them.
  const blamesAll = lasting.some(
    ({ kind, className }) =>
      kind === "crash" || kind === "timeout" || (kind === "classFailure" && !held.has(className) && !hasSuspect),
  );
  return (root) =>
    blamesAll || root.suspected || (root.opaque && blamed.size > 0) || classesOf(root).some((name) => blamed.has(name));
}

function classesOf({ plan, entries }: Root): string[] {
  return [...new Set([plan.name, ...plan.classes, ...entries.map(({ className }) => className)])];
}

/** `roots` are one module's, on every kind of device in a matrix. */
export function outcomesOf(roots: readonly Root[], isBlamed: (root: Root) => boolean): Outcomes {
  const { passed, failed, unfinished }: Outcomes = { passed: [], failed: [], unfinished: [] };
  for (const root of roots) {
    const { plan } = root;
    const entries = root.entries.filter(({ absent }) => !absent);
    const others = entries.filter((entry) => !isSettled(entry));
    const tried = others.filter(({ attempts }) => attempts.length > 0);
    // A root of which nothing was heard may have been passed over by an assumption.
    const isOpen =
      root.owed || root.givenUp || (entries.length === 0 && plan.size > 0 && plan.conditions?.length === 0);
    const only = (some: Entry[]) => ({ root: plan, tests: plan.style === "plain" ? namesOf(some) : undefined });
    // A member of a suite may have a pass of its own.
    for (const { className, name } of tried.filter(hasFailed))
      if (className !== plan.name) failed.push({ root: { name: className }, tests: [name] });

    if (isBlamed(root)) failed.push({ root: plan });
    else if (others.length === 0 && !isOpen) {
      const ran = new Set(namesOf(entries));
      passed.push({ root: plan, absent: namesOf(plan.tests).filter((name) => !ran.has(name)) });
    } else {
      if (plan.style === "plain") passed.push(only(entries.filter(isSettled)));
      if (tried.length > 0) failed.push(only(tried));
      unfinished.push(only(others));
    }
  }
  return { passed, failed, unfinished };
}

function namesOf(tests: readonly { name: string }[]): string[] {
  return tests.map(({ name }) => name);
}

/** It passed, or has `@Ignore`. An assumption, which has a message, may hold next time. */
function isSettled(entry: Entry): boolean {
  const isIgnored = entry.status === "skipped" && entry.attempts.every(({ message }) => message === undefined);
  return (entry.status === "passed" || isIgnored) && !hasFailed(entry);
}

function hasFailed({ attempts }: Entry): boolean {
  return attempts.some(({ status, excusedBy }) => isFailure(status) && !excusedBy);
}
