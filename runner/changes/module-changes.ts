import type { TestId } from "../../src/model/test.js";
import type { TestFilter } from "../planning/filter.js";
import { REST, type RootFacts, type UnitChoice } from "../planning/units.js";
import type { Build, Difference } from "./build.js";
import type { Passed } from "./outcomes.js";
import { type Failure, keyOf, type Pass, type PassRecord } from "./pass-record.js";
import { digestOf } from "./shelf.js";

/** Runner arguments that only choose among tests, so that a test's pass holds under any value. */
export const CHOOSING_KEYS = ["size", "annotation", "notAnnotation"];

export interface ChangedChoice extends UnitChoice {
  /** Why a root, or one test of a plain class, is selected. Undefined if it is not. */
  reasonFor(root: RootFacts, test?: TestId): string | undefined;
}

export interface ModuleChanges {
  /** Why the module cannot be compared at all. Everything is then selected, and nothing is recorded. */
  readonly obstacle?: string;
  /** Without kinds, it goes by the devices of the last recorded run. */
  choiceFor(deviceKinds: readonly string[]): ChangedChoice;
  /** `failed` is for whatever failed, was flaky or did not finish, and outranks `passed`. */
  recordPasses(passed: readonly Passed[], deviceKinds: readonly string[], failed: readonly Failure[]): void;
}

export function incomparable(obstacle: string): ModuleChanges {
  const choice = { takesTest: () => true, takesRest: () => true, reasonFor: () => obstacle };
  return { obstacle, choiceFor: () => choice, recordPasses() {} };
}

export interface Comparison {
  build: Build;
  buildId: string;
  record: PassRecord;
  passes: ReturnType<PassRecord["read"]>;
  /** By the id of each earlier build that could be read. */
  differences: ReadonlyMap<string, Difference>;
  filter: TestFilter;
  lastFailures: UnitChoice | undefined;
  /** Scanned classes whose tests may have names that the code does not show. */
  withCases: readonly string[];
  /** Whether a class's references were followed. */
  isOwn(className: string): boolean;
  /** Whether the files are still those that were analysed. */
  isCurrent(): boolean;
}

const FAILED = "did not pass last time";

/** Judges each unit against the build on which it last passed. */
export class ComparedModule implements ModuleChanges {
  readonly #comparison: Comparison;

  constructor(comparison: Comparison) {
    this.#comparison = comparison;
  }

  choiceFor(deviceKinds: readonly string[]): ChangedChoice {
    const { passes: all, lastFailures, filter } = this.#comparison;
    const found = deviceKinds.length === 0 ? all[0]?.[1] : new Map(all).get(devicesOf(deviceKinds));
    if (!found) {
      const reason = all.length > 0 ? "the last passes were on other kinds of device" : "no pass is on record";
      return incomparable(reason).choiceFor([]);
    }
    const passes = new Map(found.map((pass) => [keyOf(pass), pass]));
    const isFiltered = (pass: Pass) => !!pass.filters && pass.filters !== this.#filtersOf(pass.root);
    const forTest = (test: TestId) => {
      if (lastFailures?.takesTest(test, undefined)) return FAILED;
      const pass = passes.get(keyOf({ root: test.className, test: test.name }));
      return pass && isFiltered(pass) ? "was left out by a filter" : this.#reasonSince(pass, [test.className], false);
    };
    const forRoot = (root: RootFacts, others: readonly RootFacts[]) => {
      if (lastFailures?.takesRest(root, others)) return FAILED;
      const pass = passes.get(keyOf({ root: root.name, test: "" }));
      const reason = this.#reasonSince(pass, root.classes, root.opaque);
      if (reason || !pass) return reason;
      if (pass.shape !== shapeOf(root) || isFiltered(pass)) return "passed only under other filters";
      const hasRunSo = root.name === REST && pass.filters !== undefined;
      if (!hasRunSo && this.#mayHoldMatches(root, others, passes)) return "may hold tests that the filters select";
      // A plain class stays whole when a method is named that it does not seem to have.
      const known = new Set(root.tests.map(({ name }) => name));
      const named = root.style === "plain" ? filter.classes.ofClass(root.name) : [];
      return named.some(({ method }) => method !== undefined && !known.has(method))
        ? "was asked for by name"
        : undefined;
    };
    return {
      takesTest: (test) => forTest(test) !== undefined,
      takesRest: (root, others) => forRoot(root, others) !== undefined,
      reasonFor: (root, test) => (test && root.style === "plain" ? forTest(test) : forRoot(root, [])),
    };
  }

  recordPasses(passed: readonly Passed[], deviceKinds: readonly string[], failed: readonly Failure[]): void {
    const { record, build, buildId, isCurrent } = this.#comparison;
    const counts = deviceKinds.length > 0 && isCurrent();
    const passes = counts ? passed.flatMap((outcome) => this.#passesOf(outcome)) : [];
    record.update(devicesOf(deviceKinds), buildId, build, passes, failed);
  }

  /** A pass without filters says nothing of what only the runner can match. `others` are all roots but the rest. */
  #mayHoldMatches(root: RootFacts, others: readonly RootFacts[], passes: ReadonlyMap<string, Pass>): boolean {
    const { filter, withCases } = this.#comparison;
    // A filter that matches nothing must end the run as it does without the flag.
    if (filter.narrowsClasses && others.every(({ style, tests }) => style === "plain" && tests.length === 0))
      return true;
    if (root.name !== REST || filter.patterns.length === 0) return false;
    // A class in which only the name of a case can match is left to the rest.
    const roots = new Set(others.map(({ name }) => name));
    return withCases.some((name) => {
      if (roots.has(name) || !filter.acceptsRoot(name)) return false;
      const pass = passes.get(keyOf({ root: name, test: "" }));
      return pass?.filters !== undefined || this.#reasonSince(pass, [name], true) !== undefined;
    });
  }

  #passesOf({ root, tests, absent }: Passed): Pass[] {
    const { buildId: build, filter } = this.#comparison;
    // Only names from the code are stored: a case's name may hold a secret.
    const known = root.style === "plain" ? root.tests.map(({ name }) => name) : [];
    const named = new Set(tests ?? known);
    const [filters, unheard] = [this.#filtersOf(root.name), new Set(absent)];
    const passes: Pass[] = known
      .filter((test) => named.has(test))
      .map((test) => ({ root: root.name, test, build, filters: unheard.has(test) ? filters : undefined }));
    // A `--grep` that only the host applies is not among the filter's patterns.
    if (tests || !root.ownsRest || !filter.runnerMatchesNames) return passes;
    return [...passes, { root: root.name, test: "", build, shape: shapeOf(root), filters }];
  }

  #reasonSince(pass: Pass | undefined, classes: readonly string[], opaque: boolean): string | undefined {
    const { differences, isOwn } = this.#comparison;
    if (!pass) return "is new, or did not pass last time";
    const difference = differences.get(pass.build);
    if (!difference) return "the build on which it passed is no longer on record";
    if (difference.forAll !== undefined) return difference.forAll;
    const reason = classes.map(difference.reasonFor).find(Boolean);
    const mayRunAnything = opaque || !classes.every(isOwn);
    return reason ?? (mayRunAnything && difference.any ? `may run any class, and ${difference.any}` : undefined);
  }

  /** A digest of whatever leaves out some of a root's tests. Undefined if nothing does. */
  #filtersOf(name: string): string | undefined {
    const { filter } = this.#comparison;
    const filters = [
      filter.patterns,
      filter.excludedSizes,
      [...filter.runnerArgs].filter(([key]) => CHOOSING_KEYS.includes(key)),
      filter.classes.ofClass(name).filter(({ method }) => method !== undefined),
      name === REST ? [...filter.scanArgs, ...filter.notRoots] : [],
    ];
    return filters.some(({ length }) => length > 0) ? digestOf(filters) : undefined;
  }
}

/** A class with `suite()` is one thing in a scan, and another when it is named. */
function shapeOf({ style, opaque }: RootFacts): string {
  return opaque ? `opaque ${style}` : style;
}

function devicesOf(kinds: readonly string[]): string {
  return JSON.stringify([...new Set(kinds)].sort());
}
