import { groupBy } from "../../src/host/collections.js";
import { covers, methodOf } from "../../src/instrument/patterns.js";
import type { SelectedName } from "../../src/instrument/selection.js";
import type { TestFilter } from "./filter.js";
import { type Outline, type TestClass, unknownClass } from "./outline.js";
import { testNameOf } from "./selectors.js";
import { type ExpectedTest, REST, type RootPlan, type UnitChoice } from "./units.js";

/** A guess at the cases of a parameterized method. */
const CASES_PER_METHOD = 3;
/** A class that one root holds more often is counted this often, which also ends a circle of suites. */
const MAX_REPEATS = 8;

export interface Scope {
  module: string | undefined;
  filter: TestFilter;
  choices: readonly UnitChoice[];
  /** Tests that were listed are units, although nothing shows that they are independent. */
  splitsUnknown: boolean;
}

export interface Division {
  /** The roots that this run takes, in the runner's order. The last may be the rest. */
  roots: RootPlan[];
  /** Every root but the rest, taken or not: the rest is defined by leaving these out. */
  allRoots: string[];
  /** Roots that a choice left out, in whole or in part. */
  declined: RootPlan[];
}

/** Divides the user's selection into roots that cover it once. A class that the outline misses is in the rest. */
export function divide(outline: Outline | undefined, scope: Scope): Division {
  const { filter } = scope;
  const known = new Map(outline?.classes.map((each) => [each.name, each]));
  const scans = filter.classes.all.length === 0;
  const candidates = scans
    ? [...known.values()].flatMap(({ name, scanned }) => (scanned ? name : []))
    : filter.classes.classNames;
  const plans = candidates
    .filter((name) => filter.acceptsRoot(name))
    .flatMap((name) => planOf(name, known, outline, scope) ?? []);
  // The legacy runner cannot leave classes out, and its listing is the truth.
  const all = scans && !outline?.legacy ? [...plans, restOf(outline, scope)] : plans;
  const narrowed = all.map((plan) =>
    scope.choices.reduce((kept: RootPlan | undefined, choice) => kept && choose(kept, choice, plans), plan),
  );
  return {
    roots: narrowed.flatMap((plan) => (plan && (plan.ownsRest || plan.tests.length > 0) ? plan : [])),
    allRoots: plans.map(({ name }) => name),
    declined: all.filter((plan, index) => narrowed[index] !== plan),
  };
}

/** A parameterized method, or a class of unknown content, counts as one. */
export function countTests({ roots }: Division): number {
  const countOf = ({ tests, methods, style, size }: RootPlan) =>
    tests.length + methods.length || (style === "plain" ? 0 : Math.min(1, size));
  return roots.reduce((sum, root) => sum + countOf(root), 0);
}

/** Nothing for a scanned class in which the runner's own filters are expected to leave no test: the rest has it. */
function planOf(name: string, known: ReadonlyMap<string, TestClass>, outline: Outline | undefined, scope: Scope) {
  const { filter, module } = scope;
  const scanned = filter.classes.all.length === 0;
  const classes = classesUnder(name, known, scanned);
  const distinct = [...groupBy(classes, (each) => each.name).values()].map(([first]) => first);
  const [own = unknownClass(name)] = classes;
  const named = filter.classes.ofClass(name).map(testNameOf);
  const only = named.every((each) => each !== undefined) ? named : [];
  const fromDex = outline?.source === "dex";
  const runnerMatches = filter.runnerMatchesNames && !outline?.legacy;

  const tests: ExpectedTest[] = [];
  const unexpanded: ExpectedTest[] = [];
  const leftOut: SelectedName[] = [];
  for (const { name: className, style, methods } of classes) {
    const isMethod = style === "plain" || style === "ordered";
    const isTest = isMethod || !fromDex;
    for (const method of methods) {
      const test = { className, name: method.name, condition: method.condition };
      const isNamed =
        only.length === 0 || only.some((each) => covers(each, test) || (!isTest && methodOf(each.name) === test.name));
      if (!isNamed || (fromDex && !filter.expects(method))) continue;
      const matches = !filter.excludes(test) && (filter.matchesName(test) || (!isTest && !runnerMatches));
      if (filter.excludedSizes.includes(method.size ?? "") || (!matches && !runnerMatches)) {
        leftOut.push({ className, name: method.name, isMethod, withCases: !isTest });
      } else if (matches) {
        (isTest ? tests : unexpanded).push(test);
      }
    }
  }
  const kept = [...tests, ...unexpanded];
  const opaque = classes.some((each) => each.opaque);
  const isForeseen = !opaque && classes.some(({ methods }) => methods.length > 0);
  if (scanned && isForeseen && kept.length + leftOut.length === 0 && fromDex) return undefined;

  const allNamesFound = only.every((each) => tests.some((test) => covers(each, test)));
  const split = allNamesFound && (own.style === "plain" || (own.style === "unknown" && scope.splitsUnknown && !opaque));
  const conditions = new Map(
    kept.flatMap(({ condition }) => (condition ? [[JSON.stringify(condition), condition]] : [])),
  );
  return {
    name,
    module,
    style: own.style,
    classes: distinct.map((each) => each.name),
    opaque,
    tests,
    split,
    // Whatever else a plain class has is not wanted once its methods are named.
    ownsRest:
      !(outline?.legacy && tests.length + leftOut.length > 0) && !(own.style === "plain" && split && only.length > 0),
    insists: false,
    methods: unexpanded,
    only,
    leftOut,
    scanned: scanned && !outline?.legacy,
    needsScan: scanned && classes.some((each) => each.hasSuiteMethod || (each !== own && each.style === "unknown")),
    hasTearDown: classes.some((each) => each.hasTearDown),
    withParameterHooks: distinct.flatMap((each) =>
      each.style === "parameterized" && each.hasTearDown ? each.name : [],
    ),
    conditions: fromDex && known.has(name) ? [...conditions.values()] : undefined,
    size: Math.max(1, tests.length + CASES_PER_METHOD * unexpanded.length),
  } satisfies RootPlan;
}

/** A root, then its members and theirs, each as often as it runs. */
function classesUnder(root: string, known: ReadonlyMap<string, TestClass>, scanned: boolean): TestClass[] {
  const found: TestClass[] = [];
  const counts = new Map<string, number>();
  const pending = [root];
  for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
    const count = counts.get(name) ?? 0;
    if (count === MAX_REPEATS) continue;
    counts.set(name, count + 1);
    const described = known.get(name);
    // Outside a scan, `suite()` takes the place of the class's own tests.
    const each = described && (scanned || !described.hasSuiteMethod) ? described : unknownClass(name);
    found.push(each);
    pending.push(...each.members.toReversed());
  }
  return found;
}

function restOf(outline: Outline | undefined, { module, filter }: Scope): RootPlan {
  const isExpectedEmpty = outline !== undefined && outline.wrapped.length === 0;
  return {
    name: REST,
    module,
    style: "unknown",
    classes: [...new Set(outline?.wrapped.map(({ className }) => className))],
    opaque: true,
    tests: outline?.wrapped.filter((test) => filter.matchesName(test)) ?? [],
    split: false,
    ownsRest: true,
    insists: false,
    methods: [],
    only: [],
    leftOut: [],
    scanned: true,
    needsScan: true,
    hasTearDown: !isExpectedEmpty,
    withParameterHooks: [],
    conditions: isExpectedEmpty && outline.source === "dex" ? [] : undefined,
    size: isExpectedEmpty ? 0 : Math.max(1, outline?.wrapped.length ?? 0),
  };
}

/** Returns the plan itself if all of it is taken. */
function choose(plan: RootPlan, choice: UnitChoice, all: readonly RootPlan[]): RootPlan | undefined {
  const takesRest = choice.takesRest(plan, all);
  if (plan.style === "plain" && plan.split) {
    const taken = new Set(plan.tests.filter((test) => choice.takesTest(test, plan.module)));
    if (takesRest && taken.size === plan.tests.length) return plan;
    const dropped = plan.tests.filter((test) => !taken.has(test)).map((test) => ({ ...test, isMethod: true }));
    return { ...plan, tests: [...taken], leftOut: [...plan.leftOut, ...dropped], ownsRest: plan.ownsRest && takesRest };
  }
  const cases = takesRest && plan.style === "parameterized" ? choice.casesOf?.(plan) : undefined;
  if (!cases) return takesRest ? plan : undefined;
  const tests = cases.map((name) => ({ className: plan.name, name }));
  const named = tests.filter((test) => plan.only.length === 0 || plan.only.some((each) => covers(each, test)));
  return { ...plan, tests: named, split: true, ownsRest: false, insists: true };
}
