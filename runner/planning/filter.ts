import { fitsClassArgument } from "../../src/instrument/selection.js";
import { messageOf, UsageError } from "../../src/model/errors.js";
import { INITIALIZATION_ERROR, type TestId } from "../../src/model/test.js";
import type { Settings } from "../options/settings.js";
import { parseSelectors, SelectorSet } from "./selectors.js";

/** Runner arguments that name tests. The runner would add them to a batch of ours rather than intersect. */
const SCOPE_KEYS = ["class", "package", "testFile"];
/** Runner arguments that leave tests out. */
export const NARROWING_KEYS = [
  "size",
  "annotation",
  "notAnnotation",
  "notClass",
  "notPackage",
  "tests_regex",
  "numShards",
  "filter",
];
/** Leaves room for the rest of the command on a device that takes 4 KB. */
const MAX_SCOPE_CHARS = 2000;

/**
 * Which tests a run wants. The runner ignores some filters when it has others, so the host applies all that go by
 * name, and leaves to the runner those that only it can judge.
 */
export class TestFilter {
  /** For every launch. */
  readonly runnerArgs: ReadonlyMap<string, string>;
  /** Narrows a listing, so that the runner need not load every class. */
  readonly listingScope: ReadonlyMap<string, string>;
  /** Selects the tests in one launch without a listing, where the runner can do that alone. */
  readonly directScope: ReadonlyMap<string, string> | undefined;
  /** A listing holds every test that naming its class would run. */
  readonly listsWholeClasses: boolean;
  /** The runner drops tests, so a name that matches nothing need not be a slip. */
  readonly narrowsOnDevice: boolean;
  /** Some tests are left out, other than by `only`. */
  readonly narrows: boolean;
  readonly classes: SelectorSet;
  readonly fragments: readonly string[];
  readonly packages: readonly string[];
  readonly annotations: readonly string[];
  readonly excludedSizes: readonly string[];
  readonly #notClasses: SelectorSet;
  readonly #notPackages: readonly string[];
  readonly #pattern: RegExp | undefined;
  readonly #only: ((test: TestId) => boolean) | undefined;

  constructor(settings: Settings, only?: (test: TestId) => boolean) {
    const split = (values: readonly string[]) => values.flatMap((value) => value.split(","));
    const selectors = (texts: string[], flag: string) =>
      new SelectorSet(texts.flatMap((text) => parseSelectors(text, flag)));
    const given = new Map(Object.entries(settings.runnerArgs));
    const givenScope = new Map([...given].filter(([key]) => SCOPE_KEYS.includes(key)));
    this.classes = selectors(settings.class, "--class");
    this.fragments = settings.match;
    this.packages = split(settings.package);
    this.annotations = split(settings.annotation);
    this.excludedSizes = settings.notSize;
    this.#notClasses = selectors(settings.notClass, "--not-class");
    this.#notPackages = split(settings.notPackage);
    this.#pattern = patternOf(settings.grep);
    this.#only = only;

    const runnerArgs = new Map([...given].filter(([key]) => !givenScope.has(key)));
    const forRunner = {
      size: settings.size,
      annotation: `${this.annotations}`,
      notAnnotation: `${settings.notAnnotation}`,
    };
    for (const [key, value] of Object.entries(forRunner)) {
      if (value && given.has(key)) throw clash(key, key === "notAnnotation" ? "not-annotation" : key);
      if (value) runnerArgs.set(key, value);
    }
    const [scopeKey] = givenScope.keys();
    if (scopeKey && this.classes.all.length > 0) throw clash(scopeKey, "class");
    this.runnerArgs = runnerArgs;
    this.narrowsOnDevice =
      !!scopeKey || settings.notSize.length > 0 || NARROWING_KEYS.some((key) => runnerArgs.has(key));
    this.listsWholeClasses = !scopeKey;
    this.listingScope = scopeKey ? givenScope : this.#ownListingScope();

    const hostOnly =
      [this.#notClasses.all, this.#notPackages, this.fragments, settings.notSize].some(({ length }) => length > 0) ||
      !!this.#pattern;
    // The runner skips an annotation that it cannot load, which only a listing shows.
    const needsListing = hostOnly || only || this.annotations.length > 0;
    this.narrows = hostOnly || this.classes.all.length + this.packages.length > 0 || this.narrowsOnDevice;
    this.directScope = needsListing ? undefined : this.#ownDirectScope();
  }

  accepts(test: TestId): boolean {
    const inPackage = (name: string) => test.className.startsWith(`${name}.`);
    if (this.packages.length > 0 && !this.packages.some(inPackage)) return false;
    if (this.#notPackages.some(inPackage) || this.#notClasses.covers(test)) return false;
    if (this.fragments.length > 0 && !this.fragments.some((fragment) => hasFragment(test, fragment))) return false;
    if (this.#pattern && !this.#pattern.test(`${test.className}#${test.name}`)) return false;
    return this.#isNamed(test) && (this.#only?.(test) ?? true);
  }

  /** The runner reports a named class that does not exist as a failed test. */
  isMissingClass(test: TestId, stack = ""): boolean {
    if (test.name !== INITIALIZATION_ERROR || this.classes.ofClass(test.className).length === 0) return false;
    const notFound = stack.includes("ClassNotFoundException") && stack.includes(test.className);
    return notFound && !/NoClassDefFoundError|LinkageError|VerifyError|ExceptionInInitializerError/.test(stack);
  }

  #isNamed(test: TestId): boolean {
    if (this.classes.all.length === 0 || this.classes.has(test)) return true;
    // A named suite brings in other classes' tests, which only the runner knows.
    const fromSuite = this.listingScope.has("class") && this.classes.ofClass(test.className).length === 0;
    return fromSuite && this.classes.all.some(({ method }) => method === undefined);
  }

  #ownListingScope(): Map<string, string> {
    const classNames = this.classes.classNames.join(",");
    if (classNames && classNames.length <= MAX_SCOPE_CHARS) return new Map([["class", classNames]]);
    // The legacy runner takes one package only.
    return new Map(this.packages.length === 1 ? [["package", `${this.packages}`]] : []);
  }

  #ownDirectScope(): ReadonlyMap<string, string> | undefined {
    if (this.classes.all.length === 0) {
      return this.packages.length <= (this.listsWholeClasses ? 1 : 0) ? this.listingScope : undefined;
    }
    // To the runner, `C,C#m` means `m` alone.
    const texts = this.classes.classNames.flatMap((className) => {
      const named = this.classes.ofClass(className);
      return named.some(({ method }) => method === undefined) ? [className] : named.map(({ text }) => text);
    });
    const fits = this.packages.length === 0 && texts.every(fitsClassArgument) && `${texts}`.length <= MAX_SCOPE_CHARS;
    return fits ? new Map([["class", `${texts}`]]) : undefined;
  }
}

export function hasFragment(test: TestId, fragment: string): boolean {
  return `${test.className}#${test.name}`.toLowerCase().includes(fragment.toLowerCase());
}

function patternOf(grep: string | undefined): RegExp | undefined {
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
