import { groupBy } from "../../src/host/collections.js";
import { selectorOf, type TestId } from "../../src/model/test.js";
import { REST, type RootFacts, type UnitChoice } from "../planning/units.js";
import {
  type Failures,
  hasFailures,
  joinFailures,
  type ModuleKey,
  mayBeSameModule,
  readFailureRecord,
} from "./failure-record.js";
import type { Store } from "./store.js";

/** What failed or never ran last time. */
export class LastFailures implements UnitChoice {
  /** By class: the names that failed, and "" if the class itself did. */
  readonly #failed: Map<string, Set<string>>;
  readonly #passed: Set<string> | undefined;
  readonly #roots: Set<string> | undefined;

  /** Those of all modules, by name alone. Undefined if nothing failed, or there is no record. */
  static load(store: Store): LastFailures | undefined {
    const overall = readFailureRecord(store)?.overall;
    return overall && hasFailures(overall) ? new LastFailures(overall) : undefined;
  }

  /** Each module's own, on any kind of device. Undefined if none of them has any. */
  static loadEach(store: Store, keys: readonly ModuleKey[]): LastFailures[] | undefined {
    const recorded = readFailureRecord(store)?.modules ?? [];
    const own = keys.map((key) => joinFailures(recorded.filter((each) => mayBeSameModule(key, each))));
    return own.some(hasFailures) ? own.map((failures) => new LastFailures(failures)) : undefined;
  }

  constructor({ failed, passed, roots }: Failures) {
    const byClass = groupBy(failed, (selector) => selector.split("#", 1)[0] ?? "");
    this.#failed = new Map(
      Array.from(byClass, ([className, all]) => [
        className,
        new Set(all.map((each) => each.slice(className.length + 1))),
      ]),
    );
    this.#passed = passed && new Set(passed);
    this.#roots = roots && new Set(roots);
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
