import type { RunError } from "../../src/model/result.js";
import type { TestId } from "../../src/model/test.js";
import type { TestFilter } from "../planning/filter.js";
import { noMatchError, unmatchedNames } from "../planning/unmatched.js";
import type { TestModule } from "./test-module.js";

/** Whether the filter found what it names. Meaningful once every suite has been listed. */
export class Matching {
  readonly #filter: TestFilter;
  readonly #suites: readonly TestModule[];
  #unmatched: string[] | undefined;

  constructor(filter: TestFilter, suites: readonly TestModule[]) {
    this.#filter = filter;
    this.#suites = suites;
  }

  listingsChanged(): void {
    this.#unmatched = undefined;
  }

  get error(): RunError | undefined {
    const names = this.#failedNames();
    return (
      names &&
      noMatchError(
        names,
        this.#suites.flatMap((suite) => suite.allTests ?? suite.offered),
      )
    );
  }

  /** A suite that has to be listed without the filters to tell a slip from a name that they rule out, and to suggest others. */
  get toSuggestFrom(): TestModule | undefined {
    const narrowed = this.#filter.narrowsOnDevice || this.#filter.listingScope.size > 0;
    return narrowed && this.#failedNames() ? this.#suites.find(({ allTests }) => !allTests) : undefined;
  }

  /** Undefined if all is well; empty if no name is to blame for there being no test. */
  #failedNames(): string[] | undefined {
    const suites = this.#suites;
    if (suites.some(({ abandoned }) => abandoned)) return undefined;
    // A class has to be in one module only.
    const missing = [...(suites[0]?.missingClasses ?? [])].filter((name) =>
      suites.every((suite) => suite.missingClasses.has(name)),
    );
    const unmatchedIn = (tests: TestId[]) => unmatchedNames(this.#filter, tests, new Set(missing));
    if (!this.#unmatched) {
      // A name is no slip if it is only the other filters that leave it without a test.
      const nowhere = unmatchedIn(suites.flatMap(({ allTests = [] }) => allTests));
      this.#unmatched = unmatchedIn(suites.flatMap(({ offered }) => offered)).filter((name) => nowhere.includes(name));
    }
    return this.#unmatched.length > 0 || !suites.some(({ matched }) => matched) ? this.#unmatched : undefined;
  }
}
