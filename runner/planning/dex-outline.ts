import type { Annotations } from "../../src/dex/annotations.js";
import { ACCESS, type DexClass, type DexMethod } from "../../src/dex/dex-class.js";
import { groupBy } from "../../src/host/collections.js";
import { type ClassStyle, LEGACY_RUNNER, type Outline, type TestClass, type TestMethod } from "./outline.js";

const TEST = "org.junit.Test";
const RUN_WITH = "org.junit.runner.RunWith";
const CLASS_RULE = "org.junit.ClassRule";
const ENCLOSED = "org.junit.experimental.runners.Enclosed";
const CATEGORIES = "org.junit.experimental.categories.Categories";
const ORDERING = ["org.junit.FixMethodOrder", "org.junit.runner.OrderWith"];
const STYLE_OF_RUNNER = new Map<unknown, ClassStyle>([
  ["androidx.test.ext.junit.runners.AndroidJUnit4", "plain"],
  ["androidx.test.runner.AndroidJUnit4", "plain"],
  ["android.support.test.runner.AndroidJUnit4", "plain"],
  ["androidx.test.internal.runner.junit4.AndroidJUnit4ClassRunner", "plain"],
  ["org.junit.runners.JUnit4", "plain"],
  ["org.junit.runners.BlockJUnit4ClassRunner", "plain"],
  ["org.junit.runners.Parameterized", "parameterized"],
  ["com.google.testing.junit.testparameterinjector.TestParameterInjector", "parameterized"],
  ["org.junit.runners.Suite", "wrapper"],
  [CATEGORIES, "wrapper"],
  [ENCLOSED, "wrapper"],
]);
const JUNIT5_TEST =
  /^org\.junit\.jupiter\.(api\.(Test|TestFactory|TestTemplate|RepeatedTest)|params\.ParameterizedTest)$/;
const THEORY = "org.junit.experimental.theories.Theory";
const JUNIT3_BASE = /^(junit\.framework\.TestCase|android\.test\.[\w.]*TestCase2?)$/;
/** Packages that the runner leaves out of a scan. */
const NOT_SCANNED =
  /^(junit|org\.junit|org\.hamcrest|org\.mockito|org\.jacoco|net\.bytebuddy|(androidx|android\.support)\.test\.(internal\.runner\.junit3|runner\.suites))\./;
const FILTER =
  /^(?:androidx\.test\.filters|android\.support\.test\.filters|android\.test\.suitebuilder\.annotation)\.(\w+)$/;
const SIZES = new Map([
  ["SmallTest", "small"],
  ["MediumTest", "medium"],
  ["LargeTest", "large"],
]);
/** Most UI tests get their activity or composable from a rule. */
const SUGGESTS_SCREEN = /\.((Class)?Rule|LargeTest|MediumTest)$/;
const STOCK_RUNNER = /^(androidx|android\.support)\.test\./;
const SCOPE_KEYS = ["class", "package", "notPackage"];
const MAX_SUPERCLASSES = 64;

/** Judges each class as AndroidJUnitRunner's builders would. Undefined if the code does not tell which tests run. */
export function outlineOfDex(dex: ReadonlyMap<string, DexClass>, instrumentation: string): Outline | undefined {
  const lineageOf = (name: string) => {
    const lineage: DexClass[] = [];
    for (let next = dex.get(name); next && lineage.length < MAX_SUPERCLASSES; next = dex.get(next.superclass ?? ""))
      lineage.push(next);
    return lineage;
  };
  if (lineageOf(instrumentation).some(choosesItsOwnTests)) return undefined;

  const marked = new Set([...dex.values()].filter((each) => !NOT_SCANNED.test(each.name) && mayDeclareTests(each)));
  const classes = [...dex.values()].flatMap((each) => {
    const lineage = lineageOf(each.name);
    return lineage.some((link) => marked.has(link)) ? (testClassOf(each, lineage, dex) ?? []) : [];
  });
  if (classes.length === 0) return undefined;
  const declared = [...dex.values()].filter(({ access }) => access & ACCESS.annotation).map(({ name }) => name);
  const used = classes.flatMap(({ methods }) => methods.flatMap(({ annotations = [] }) => annotations));
  return { source: "dex", classes, annotations: [...new Set([...declared, ...used])], wrapped: [], legacy: false };
}

/** A runner that gives itself a package runs only that, and yet any class that it is given by name. */
function choosesItsOwnTests(runner: DexClass): boolean {
  if (runner.superclass === LEGACY_RUNNER) return true;
  return !STOCK_RUNNER.test(runner.name) && runner.methods().some((method) => SCOPE_KEYS.some(method.mayLoad));
}

function mayDeclareTests(candidate: DexClass): boolean {
  if (JUNIT3_BASE.test(candidate.superclass ?? "")) return true;
  return [...candidate.methodAnnotationTypes()].some(marksTest) || candidate.annotations().has(RUN_WITH);
}

function marksTest(annotation: string): boolean {
  return annotation === TEST || annotation === THEORY || JUNIT5_TEST.test(annotation);
}

function testClassOf(own: DexClass, lineage: DexClass[], dex: ReadonlyMap<string, DexClass>): TestClass | undefined {
  const { name } = own;
  const annotations = own.annotations();
  // JUnit's annotations for classes are inherited, all but @Ignore.
  const inherited: Annotations = new Map(lineage.toReversed().flatMap((link) => [...link.annotations()]));
  const runner = inherited.get(RUN_WITH)?.get("value");
  const declared = lineage.flatMap((link) => link.methods());
  const fields = lineage.flatMap((link) => link.annotatedFields());
  const classRules = fields.filter((field) => field.annotations.has(CLASS_RULE));
  const isJUnit3 = runner === undefined && lineage.some(({ superclass = "" }) => JUNIT3_BASE.test(superclass));
  const tests = declared.filter((method) =>
    isJUnit3 ? isJUnit3Test(method) : [...method.annotations.keys()].some(marksTest),
  );
  if (tests.length === 0 && runner === undefined) return undefined;

  const isIgnored = annotations.has("org.junit.Ignore");
  const isJUnit5 = !isJUnit3 && tests.some((method) => !method.annotations.has(TEST));
  const hasUnreadBase = !isJUnit3 && lineage.at(-1)?.superclass !== "java.lang.Object";
  let style = runner === undefined ? "plain" : (STYLE_OF_RUNNER.get(runner) ?? "custom");
  if (isIgnored || (style !== "wrapper" && (isJUnit5 || hasUnreadBase))) style = "custom";
  // A time limit for the whole class would not strike in a part of it.
  const belongTogether =
    ORDERING.some((each) => inherited.has(each)) || classRules.some(({ type }) => type === "org.junit.rules.Timeout");
  if (belongTogether && style === "plain") style = "ordered";
  if (belongTogether && style === "parameterized") style = "custom";

  const members =
    runner === ENCLOSED ? lineage.flatMap((link) => nestedClassesOf(link, dex)) : suiteClassesOf(inherited);
  // An override hides the method that it overrides, and the subclass comes first.
  const overriding = Array.from(groupBy(tests, (method) => method.name).values(), ([first]) => first);
  return {
    name,
    style,
    methods: isIgnored || style === "wrapper" ? [] : testMethodsOf(overriding, annotations),
    members: isIgnored ? [] : members,
    filtersMembers: runner === CATEGORIES,
    opaque: style === "custom" && !isIgnored && tests.length === 0,
    scanned: !(own.access & ACCESS.abstract) && !name.includes("$") && !NOT_SCANNED.test(name),
    hasSuiteMethod:
      runner === undefined && declared.some((each) => each.name === "suite" && each.access & ACCESS.static),
    hasTearDown:
      classRules.length > 0 ||
      declared.some((each) =>
        [...each.annotations.keys()].some((type) =>
          /(AfterClass|AfterAll|BeforeParam|AfterParam|ClassRule)$/.test(type),
        ),
      ),
    looksQuick:
      (style === "plain" || style === "parameterized") &&
      !isJUnit3 &&
      [inherited, ...[...fields, ...declared].map((member) => member.annotations)].every(
        (each) => ![...each.keys()].some((type) => SUGGESTS_SCREEN.test(type)),
      ),
  };
}

function isJUnit3Test({ name, access, returns, hasParameters }: DexMethod): boolean {
  return name.startsWith("test") && (access & ACCESS.public) !== 0 && returns === "V" && !hasParameters;
}

function suiteClassesOf(annotations: Annotations): string[] {
  const value = annotations.get("org.junit.runners.Suite$SuiteClasses")?.get("value");
  return [value].flat().filter((member) => typeof member === "string");
}

/** In the order in which they run. */
function nestedClassesOf(outer: DexClass, dex: ReadonlyMap<string, DexClass>): string[] {
  const prefix = `${outer.name}$`;
  const order = outer.memberClasses();
  return [...dex.values()]
    .filter(({ name, access }) => name.startsWith(prefix) && access & ACCESS.public && !(access & ACCESS.abstract))
    .map(({ name }) => name)
    .filter((name) => /^[^\d$][^$]*$/.test(name.slice(prefix.length)))
    .sort((a, b) => order.indexOf(a) - order.indexOf(b));
}

function testMethodsOf(methods: DexMethod[], ofClass: Annotations): TestMethod[] {
  const classFilters = filtersIn(ofClass);
  return methods.map(({ name, annotations: own }) => {
    const annotations = [...new Set([...own.keys(), ...ofClass.keys()])].filter(
      (type) => type !== TEST && type !== RUN_WITH && type !== "kotlin.Metadata",
    );
    if (annotations.length === 0) return { name };
    const ownFilters = filtersIn(own);
    const filters = new Map([...classFilters, ...ownFilters]);
    const sdk = filters.get("SdkSuppress");
    const needsHardware = filters.has("RequiresDevice");
    const level = (element: string, otherwise: number) => Number(sdk?.get(element) ?? otherwise);
    return {
      name,
      annotations,
      size: [...ownFilters.keys(), ...classFilters.keys()].map((each) => SIZES.get(each)).find(Boolean),
      condition:
        sdk || needsHardware
          ? { minApi: level("minSdkVersion", 1), maxApi: level("maxSdkVersion", 2 ** 31 - 1), needsHardware }
          : undefined,
    };
  });
}

/** The runner's filtering annotations, by simple name. */
function filtersIn(annotations: Annotations): Annotations {
  return new Map(
    [...annotations].flatMap(([type, elements]) => {
      const simpleName = FILTER.exec(type)?.[1];
      return simpleName ? [[simpleName, elements] as const] : [];
    }),
  );
}
