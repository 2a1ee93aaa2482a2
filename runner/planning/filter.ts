import { fragmentPattern, isPortable, literalPattern, withoutPattern } from "../../src/instrument/patterns.js";
import { messageOf, UsageError } from "../../src/model/errors.js";
import { INITIALIZATION_ERROR, type TestId } from "../../src/model/test.js";
import type { Settings } from "../options/settings.js";
import type { TestMethod } from "./outline.js";
import { parseSelectors, SelectorSet, testNameOf } from "./selectors.js";

/** Runner arguments that say where the runner starts from. Launches narrow them, so they are not simply passed on. */
const SCOPE_KEYS = ["class", "package", "testFile"];
const NARROWED_KEYS = [...SCOPE_KEYS, "notClass", "notPackage", "tests_regex"];
/** Runner arguments that leave single tests out, and that every launch has. */
export const FILTER_KEYS = ["size", "annotation", "notAnnotation", "notTestFile", "numShards", "filter"];
const SUPPRESS =
  /^(androidx\.test\.filters|android\.support\.test\.filters|android\.test\.suitebuilder\.annotation)\.Suppress$/;

/**
 * The user's selection in one module. As in the runner, classes and packages choose roots, which are the outermost
 * classes, and the other filters choose tests wherever they run.
 */
export class TestFilter {
  /** For every launch. */
  readonly runnerArgs: ReadonlyMap<string, string>;
  /** For a launch that scans the APK. */
  readonly scanArgs: ReadonlyMap<string, string>;
  /** For every launch's `tests_regex`. */
  readonly patterns: readonly string[];
  /** The patterns say all that the filters by name do. */
  readonly runnerMatchesNames: boolean;
  /** The runner is given a selection that instr cannot read, and so cannot split. */
  readonly unreadableScope: string | undefined;
  /** With none, the runner scans the APK. */
  readonly classes: SelectorSet;
  readonly notClasses: SelectorSet;
  readonly fragments: readonly string[];
  readonly packages: readonly string[];
  readonly annotations: readonly string[];
  readonly notAnnotations: readonly string[];
  readonly excludedSizes: readonly string[];
  readonly #packageLists: readonly (readonly string[])[];
  readonly #notPackages: readonly string[];
  readonly #grep: RegExp | undefined;

  /** `moduleArgs` are the build's runner arguments, which the user's outrank. */
  constructor(settings: Settings, moduleArgs: Iterable<[string, string]> = []) {
    const given = runnerArgsOf(settings, moduleArgs);
    const list = (key: string) => split([given.get(key) ?? ""]);
    const selectors = (texts: readonly string[], flag: string) => texts.flatMap((text) => parseSelectors(text, flag));
    // Cucumber puts a scenario's title in `class`.
    this.unreadableScope = given.has("testFile")
      ? "testFile"
      : /^[^#]*\s/.test(given.get("class") ?? "")
        ? "class"
        : undefined;
    const givenClasses = this.unreadableScope || !given.get("class") ? [] : [given.get("class") ?? ""];
    const givenNotClasses = given.get("notClass") ? [given.get("notClass") ?? ""] : [];
    this.classes = new SelectorSet([...selectors(settings.class, "--class"), ...selectors(givenClasses, "-e class")]);
    this.notClasses = new SelectorSet([
      ...selectors(settings.notClass, "--not-class"),
      ...selectors(givenNotClasses, "-e notClass"),
    ]);
    this.fragments = settings.match.map((fragment) => fragment.normalize());
    this.packages = split(settings.package);
    // The runner ignores its own packages once a class is named.
    const scans = this.classes.all.length === 0;
    this.#packageLists = [this.packages, scans ? list("package") : []].filter(({ length }) => length > 0);
    this.#notPackages = [...split(settings.notPackage), ...(scans ? list("notPackage") : [])];
    this.annotations = list("annotation");
    this.notAnnotations = list("notAnnotation");
    this.excludedSizes = settings.notSize;
    this.#grep = regExpOf(settings.grep);

    this.runnerArgs = new Map([...given].filter(([key]) => !NARROWED_KEYS.includes(key)));
    this.scanArgs = this.#scanArgs(given);
    const grep = settings.grep !== undefined && isPortable(settings.grep) ? settings.grep : undefined;
    this.runnerMatchesNames = grep === settings.grep;
    this.patterns = [
      given.get("tests_regex"),
      grep,
      this.fragments.map(fragmentPattern).join("|"),
      ...this.#exclusionPatterns(),
    ].flatMap((pattern) => pattern || []);
  }

  /** Some tests are left out. */
  get narrows(): boolean {
    return this.classes.all.length + this.scanArgs.size + this.notClasses.all.length > 0 || this.narrowsClasses;
  }

  /** A class that is selected may be left with fewer tests, or none. */
  get narrowsClasses(): boolean {
    const byName = this.patterns.length > 0 || !!this.#grep;
    return byName || this.excludedSizes.length > 0 || FILTER_KEYS.some((key) => this.runnerArgs.has(key));
  }

  /** The classes that `notClass` leaves out of a scan. */
  get notRoots(): string[] {
    return this.notClasses.all.flatMap(({ className, method }) => (method === undefined ? className : []));
  }

  acceptsRoot(className: string): boolean {
    const isIn = (names: readonly string[]) => names.some((name) => className.startsWith(`${name}.`));
    const isExcluded = this.notClasses.ofClass(className).some(({ method }) => method === undefined);
    return this.#packageLists.every(isIn) && !isIn(this.#notPackages) && !isExcluded;
  }

  matchesName(test: TestId): boolean {
    if (this.fragments.length > 0 && !this.fragments.some((fragment) => hasFragment(test, fragment))) return false;
    return this.#grep?.test(`${test.className}#${test.name}`) ?? true;
  }

  /** A nested class is never a root of a scan, so leaving it out can only mean its tests. */
  excludes(test: TestId): boolean {
    const named = this.notClasses.ofClass(test.className);
    return (
      named.length > 0 &&
      this.notClasses.covers(test) &&
      (test.className.includes("$") || named.some(({ method }) => method))
    );
  }

  /** Whether the runner's filters by annotation are expected to let a method through. */
  expects({ annotations = [], size }: TestMethod): boolean {
    const wantedSize = this.runnerArgs.get("size") ?? "";
    if (["small", "medium", "large"].includes(wantedSize) && size !== wantedSize) return false;
    if (annotations.some((name) => SUPPRESS.test(name) || this.notAnnotations.includes(name))) return false;
    return this.annotations.every((name) => annotations.includes(name));
  }

  /** The runner reports a named class that does not exist as a failed test. */
  isMissingClass(test: TestId, stack = ""): boolean {
    if (test.name !== INITIALIZATION_ERROR || this.classes.ofClass(test.className).length === 0) return false;
    // The class's own frames are in the stack too when it is another class that it fails to find.
    const notFound = Array.from(stack.matchAll(/ClassNotFoundException(.*)/g)).some(([, message = ""]) =>
      message.split(/[\s"':]+/).includes(test.className),
    );
    return notFound && !/NoClassDefFoundError|LinkageError|VerifyError|ExceptionInInitializerError/.test(stack);
  }

  #scanArgs(given: ReadonlyMap<string, string>): Map<string, string> {
    if (this.unreadableScope) return new Map([...given].filter(([key]) => SCOPE_KEYS.includes(key)));
    const [first = [], second = first] = this.#packageLists;
    const within = (inner: readonly string[], outer: readonly string[]) =>
      inner.filter((name) => outer.some((other) => `${name}.`.startsWith(`${other}.`)));
    const shared = [...new Set([...within(first, second), ...within(second, first)])];
    const packages = first.length > 0 && shared.length === 0 ? [NO_PACKAGE] : shared;
    const args = Object.entries({ package: `${packages}`, notPackage: `${this.#notPackages}` });
    // The runner would take a package that is both wanted and unwanted for no package at all, and run everything.
    const cancelled = packages.length > 0 && packages.every((name) => this.#notPackages.includes(name));
    return new Map(cancelled ? [["package", NO_PACKAGE]] : args.filter(([, value]) => value));
  }

  #exclusionPatterns(): string[] {
    const methods = this.notClasses.all.flatMap((selector) => testNameOf(selector) ?? []);
    const nested = this.notRoots.filter((name) => name.includes("$")).map((name) => `^(?!${literalPattern(name)}#)`);
    return [...(methods.length > 0 ? [withoutPattern(methods)] : []), ...nested];
  }
}

/** A scan of this package finds nothing. */
export const NO_PACKAGE = "instr.no.such.package";

export function hasFragment(test: TestId, fragment: string): boolean {
  return `${test.className}#${test.name}`.normalize().toLowerCase().includes(fragment.toLowerCase());
}

function split(values: readonly string[]): string[] {
  return values.flatMap((value) => value.split(",")).filter(Boolean);
}

function runnerArgsOf(settings: Settings, moduleArgs: Iterable<[string, string]>): Map<string, string> {
  const own = new Map(Object.entries(settings.runnerArgs));
  const flags = {
    size: settings.size,
    annotation: `${settings.annotation}`,
    notAnnotation: `${settings.notAnnotation}`,
  };
  for (const [key, value] of Object.entries(flags)) {
    if (value && own.has(key)) throw clash(key, key === "notAnnotation" ? "not-annotation" : key);
    if (value) own.set(key, value);
  }
  const scopeKey = SCOPE_KEYS.find((key) => own.has(key));
  if (scopeKey && settings.class.length > 0) throw clash(scopeKey, "class");
  return new Map([...moduleArgs, ...own]);
}

function regExpOf(grep: string | undefined): RegExp | undefined {
  try {
    return grep === undefined ? undefined : new RegExp(grep);
  } catch (error) {
    throw new UsageError(
      `--grep is not valid. ${messageOf(error)}.`,
      "Put a backslash before [ or ( to match it as text.",
    );
  }
}

function clash(key: string, flag: string): UsageError {
  return new UsageError(`-e ${key} cannot be combined with --${flag}.`, "Use one of the two.");
}
