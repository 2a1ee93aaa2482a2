import type { ClassSpec, PackageSpec, TestSpec, Traits } from "../scenario/scenario.js";
import { perSpec, testsOf } from "../scenario/values.js";
import type { ActiveInstrumentation } from "../system/activity-manager.js";
import { javaHash } from "../system/names.js";
import { isLoadable, type RunnerArguments, type TestName, versionOf } from "./arguments.js";
import { invalidClassStack, missingClassStack, RunnerStartError } from "./stacks.js";

/** What JUnit will run of one class. A class that is ignored or broken counts as one test. */
export type SelectedClass = { spec: ClassSpec } & (
  | { tests: TestSpec[] }
  | { members: SelectedClass[] }
  | { ignored: true }
  | { brokenBy: string }
);

export const INITIALIZATION_ERROR = "initializationError";

const SIZE_ANNOTATIONS: Record<string, string> = { small: "SmallTest", medium: "MediumTest", large: "LargeTest" };
const SUPPRESS = "androidx.test.filters.Suppress";

const catalogOf = perSpec(({ classes = [] }: PackageSpec) => {
  const byName = new Map(classes.map((spec) => [spec.name, { spec, tests: testsOf(spec) }]));
  const traits = [...byName.values()].flatMap(({ spec, tests }): Traits[] => [spec, ...tests]);
  return { byName, annotations: new Set(traits.flatMap((each) => each.annotations ?? [])) };
});

export function countTests(selection: SelectedClass[]): number {
  const sizeOf = (each: SelectedClass) =>
    "tests" in each ? each.tests.length : "members" in each ? countTests(each.members) : 1;
  return selection.reduce((count, selected) => count + sizeOf(selected), 0);
}

/** Methods always come in the scenario's order. */
export function select(active: ActiveInstrumentation, args: RunnerArguments): SelectedClass[] {
  const { byName } = catalogOf(active.testPackage.spec);
  const version = versionOf(active);
  const accepts = testFilter(active, args);

  const load = (name: string, enclosingSuites: string[]): SelectedClass[] => {
    const found = byName.get(name);
    const spec: ClassSpec = found?.spec ?? { name };
    const broken = (brokenBy: string) => (accepts(spec, { name: INITIALIZATION_ERROR }) ? [{ spec, brokenBy }] : []);
    if (!found) {
      if (version !== "legacy") return broken(missingClassStack(name, version));
      throw new RunnerStartError(`java.lang.RuntimeException: Could not find test class. Class: ${name}`);
    }
    if (enclosingSuites.includes(name)) return broken(invalidClassStack(name, "The suite contains itself"));
    if (spec.ignored) return version !== "legacy" && accepts(spec, undefined) ? [{ spec, ignored: true }] : [];
    if (spec.initializationError) return broken(invalidClassStack(name, spec.initializationError));
    if (spec.suite) {
      const members = spec.suite.flatMap((member) => load(member, [...enclosingSuites, name]));
      return members.length > 0 ? [{ spec, members }] : [];
    }
    const tests = found.tests.filter(
      (test) => accepts(spec, test) && (version !== "legacy" || test.outcome !== "ignored"),
    );
    return tests.length > 0 ? [{ spec, tests }] : [];
  };
  return classNames(byName.keys(), args, version).flatMap((name) => load(name, []));
}

function classNames(all: Iterable<string>, args: RunnerArguments, version: number | "legacy"): string[] {
  const { tests, notTests, packages, notPackages } = args;
  const excluded = new Set(notTests.filter(({ method }) => method === undefined).map(({ className }) => className));
  const named = [...new Set(tests.map(({ className }) => className))].filter((name) => !excluded.has(name));
  if (named.length > 0) return version !== "legacy" && version < 6 ? inHashOrder(named) : named;
  // Before 1.7, excluding every class that was named leads to a scan of all others.
  if (tests.length > 0 && version !== "legacy" && version >= 7) return [];
  const wanted = packages.filter((each) => !notPackages.includes(each));
  const inAny = (name: string, list: string[]) => list.some((each) => name.startsWith(each.replace(/\.?$/, ".")));
  const scanned = [...all].filter((name) => !name.includes("$") && !excluded.has(name) && !inAny(name, notPackages));
  return wanted.length > 0 ? scanned.filter((name) => inAny(name, wanted)) : scanned;
}

/** The order in which a `HashSet` gives its strings back. */
function inHashOrder(names: string[]): string[] {
  let buckets = 16;
  while (names.length > 0.75 * buckets) buckets *= 2;
  const bucketOf = (name: string) => (javaHash(name) ^ (javaHash(name) >>> 16)) & (buckets - 1);
  return names.toSorted((a, b) => bucketOf(a) - bucketOf(b));
}

function methodsByClass(names: TestName[]): Map<string, Set<string>> {
  const methods = new Map<string, Set<string>>();
  for (const { className, method } of names) {
    if (method !== undefined) methods.set(className, (methods.get(className) ?? new Set<string>()).add(method));
  }
  return methods;
}

/** An ignored class is judged as one test without a method. */
function testFilter(active: ActiveInstrumentation, args: RunnerArguments) {
  const { api } = active.app.phone;
  const version = versionOf(active);
  const included = methodsByClass(args.tests);
  const excluded = methodsByClass(args.notTests);
  const exists = (name: string) => catalogOf(active.testPackage.spec).annotations.has(name) || isLoadable(active, name);
  const required = args.annotations.filter(exists);
  const forbidden = [...args.notAnnotations, SUPPRESS];
  const size = Object.hasOwn(SIZE_ANNOTATIONS, args.size ?? "") ? args.size : undefined;

  const fitsApi = ({ minApi = 0, maxApi = Infinity }: Traits) => api >= minApi && api <= maxApi;
  const carries = (traits: Traits | undefined, annotation: string) =>
    traits?.annotations?.includes(annotation) ||
    (traits?.size && annotation === `androidx.test.filters.${SIZE_ANNOTATIONS[traits.size]}`);
  const isNamed = (className: string, method: string | undefined) => {
    const [wanted, unwanted] = [included.get(className), excluded.get(className)];
    if (!wanted && !unwanted) return true;
    if (method === undefined) return false;
    const root = method.replace(/(?<=.)\[\d+\]$/, "");
    // Up to 1.2, only the name without its number is compared.
    const forms = version !== "legacy" && version <= 2 ? [root] : [method, root];
    if (forms.some((form) => unwanted?.has(form))) return false;
    return !wanted || forms.some((form) => wanted.has(form)) || method === INITIALIZATION_ERROR;
  };

  return (spec: ClassSpec, test: TestSpec | undefined): boolean => {
    const annotated = (annotation: string) => carries(test, annotation) || carries(spec, annotation);
    if (!isNamed(spec.name, test?.name)) return false;
    if (!fitsApi(test && (test.minApi ?? test.maxApi) ? test : spec)) return false;
    if (size && (test?.size ?? spec.size) !== size) return false;
    if (!required.every(annotated) || forbidden.some(annotated)) return false;
    if (args.regex && !args.regex.test(`${spec.name}#${test?.name ?? null}`)) return false;
    if (!args.shard) return true;
    return Math.abs(javaHash(test ? `${test.name}(${spec.name})` : spec.name)) % args.shard.count === args.shard.index;
  };
}
