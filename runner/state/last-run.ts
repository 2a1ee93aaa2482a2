import { groupBy } from "../../src/host/collections.js";
import { isStrings } from "../../src/host/guards.js";
import type { RunResult } from "../../src/model/result.js";
import { selectorOf, type TestId } from "../../src/model/test.js";
import { effectOf } from "../../src/model/verdict.js";
import { REST, type RootFacts, type UnitChoice } from "../planning/units.js";
import type { Store } from "./store.js";

const FILE = "last-run.json";

/** What failed or never ran last time. */
export class LastFailures implements UnitChoice {
  /** By class: the names that failed, and "" if the class itself did. */
  readonly #failed: Map<string, Set<string>>;
  /** Set when the run ended before it knew its tests: everything but these has to run. */
  readonly #passed: Set<string> | undefined;
  /** Roots in which something failed or never ran that has no name of its own. Undefined in a record that does not say. */
  readonly #roots: Set<string> | undefined;

  /** Undefined if nothing failed, or there is no record. */
  static load(store: Store): LastFailures | undefined {
    const { failed, passed, roots } = store.read(FILE) ?? {};
    if (!isStrings(failed)) return undefined;
    const [green, red] = [passed, roots].map((names) => (isStrings(names) ? new Set(names) : undefined));
    return failed.length > 0 || green || red?.size ? new LastFailures(failed, green, red) : undefined;
  }

  constructor(failed: string[], passed: Set<string> | undefined, roots: Set<string> | undefined) {
    const byClass = groupBy(failed, (selector) => selector.split("#", 1)[0] ?? "");
    this.#failed = new Map(
      Array.from(byClass, ([className, all]) => [
        className,
        new Set(all.map((each) => each.slice(className.length + 1))),
      ]),
    );
    this.#passed = passed;
    this.#roots = roots;
  }

  get classNames(): string[] {
    return [...this.#failed.keys()].filter((name) => name !== REST);
  }

  takesTest(test: TestId): boolean {
    const names = this.#failed.get(test.className);
    return names?.has("") || names?.has(test.name) || this.#passed?.has(selectorOf(test)) === false;
  }

  takesRest(root: RootFacts, others: readonly RootFacts[]): boolean {
    const { name, style, classes, opaque, tests } = root;
    if (this.#roots ? this.#roots.has(name) : opaque) return true;
    if (style === "plain") {
      const known = new Set(tests.map((test) => test.name));
      return [...(this.#failed.get(name) ?? [])].some((each) => !known.has(each));
    }
    if (classes.some((className) => this.#failed.has(className))) return true;
    if (this.#passed) return style === "wrapper" || tests.length === 0 || tests.some((test) => this.takesTest(test));
    const held = new Set(others.flatMap((other) => other.classes));
    return name === REST && [...this.#failed.keys()].some((className) => !held.has(className));
  }

  casesOf({ name }: RootFacts): string[] | undefined {
    const names = this.#failed.get(name);
    return names && !names.has("") && !this.#passed && !this.#roots?.has(name) ? [...names] : undefined;
  }
}

export interface RunExtent {
  /** It ended before it knew all its tests, so it is recorded by those that need not run again. */
  partial: boolean;
  /** It leaves the failures that it did not select on record, so that they can be mended one at a time. */
  filtered: boolean;
  /** It ran tests by name, so whatever an earlier run never came to know is still to run. */
  named: boolean;
  /** Whether something failed or never ran, for each root that ran whole. */
  roots: ReadonlyMap<string, boolean>;
  /** Roots that may have caused an error which names no class. */
  suspects: readonly string[];
}

export function saveLastRun(store: Store, result: RunResult, extent: RunExtent): void {
  const { partial, filtered, named, roots, suspects } = extent;
  // A run that got nowhere would only wipe out what the user is working on.
  if (result.tests.every(({ attempts }) => attempts.length === 0)) return;
  const where = (red: boolean) =>
    result.tests.filter((test) => (effectOf(test, result) !== "none") === red).map(selectorOf);
  const failed = [...where(true), ...result.errors.flatMap(({ className }) => className ?? []), ...suspects];
  const redRoots = [...roots].flatMap(([name, red]) => (red ? name : []));
  const earlier = filtered ? store.read(FILE) : undefined;
  if (isStrings(earlier?.failed)) {
    const selected = new Set(result.tests.flatMap((test) => [test.className, selectorOf(test)]));
    // A root that ran whole has run its tests under whatever names they have now.
    const ranAgain = (name: string) => selected.has(name) || roots.has(name.split("#", 1)[0] ?? "");
    failed.push(...earlier.failed.filter((name) => !ranAgain(name)));
  }
  if (isStrings(earlier?.roots)) redRoots.push(...earlier.roots.filter((name) => !roots.has(name)));
  const passedEarlier = named && isStrings(earlier?.passed) ? earlier.passed : undefined;
  const passed = partial || passedEarlier ? [...new Set([...(passedEarlier ?? []), ...where(false)])] : undefined;
  store.write(FILE, { failed, passed, roots: redRoots });
}
