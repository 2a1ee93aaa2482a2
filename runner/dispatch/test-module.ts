import type { RunError } from "../../src/model/result.js";
import { keyOf, type TestId, type TestRef } from "../../src/model/test.js";
import type { TestFilter } from "../planning/filter.js";

/** The tests that a kind of device has in a module, once the runner has applied its part of the filter. */
export interface Listing {
  /** Cases that share a name are each there. */
  tests: TestId[];
  /** Classes that were named but do not exist. */
  missingClasses: string[];
  runnerId?: string | undefined;
  /** False when a class may have more tests than are listed. */
  wholeClasses: boolean;
}

export interface Scope {
  filter: TestFilter;
  /** Whether a test that passed the filter is run here; it may be another shard's. */
  takes(test: TestRef): boolean;
  matrix: boolean;
}

/** What is known of one module's tests, for each kind of device. */
export class TestModule {
  /** Undefined when it is the run's only module. */
  readonly name: string | undefined;
  readonly missingClasses = new Set<string>();
  /** Some test passed the filter, whichever shard it fell to. */
  matched = false;
  runnerId: string | undefined;
  /** The app has been seen to start, and to get a test to its verdict. */
  started = false;
  progressed = false;
  failedDevices = 0;
  /** Classes whose set-up kills the process. */
  readonly blamedClasses = new Set<string>();
  /** Processes that died before any test. Each is a run error, unless its device or a class turns out to be the cause. */
  unexplainedStalls: { error: RunError; classes: Set<string> }[] = [];
  listingWasWrong = false;
  /** It cannot be run, and a run error says why. */
  abandoned = false;
  /** Every test without the filters, fetched only to suggest names. */
  allTests: TestId[] | undefined;
  readonly #scope: Scope;
  readonly #listings = new Map<string, { tests: TestId[]; classSizes: Map<string, number> }>();

  constructor(name: string | undefined, scope: Scope) {
    this.name = name;
    this.#scope = scope;
  }

  get isListed(): boolean {
    return this.#listings.size > 0;
  }

  get offered(): TestId[] {
    return [...this.#listings.values()].flatMap(({ tests }) => tests);
  }

  knows(kind: string): boolean {
    return this.#listings.has(kind);
  }

  /** Returns the tests that the run wants. */
  learn(kind: string, listing: Listing): TestRef[] {
    const classSizes = new Map<string, number>();
    const distinct = new Map(listing.wholeClasses ? listing.tests.map((test) => [keyOf(test), test]) : []);
    for (const { className } of distinct.values()) {
      classSizes.set(className, (classSizes.get(className) ?? 0) + 1);
    }
    this.#listings.set(kind, { tests: listing.tests, classSizes });
    this.runnerId ??= listing.runnerId;
    for (const className of listing.missingClasses) this.missingClasses.add(className);
    return listing.tests.flatMap((test) => this.refOf(test, kind) ?? []);
  }

  classSize(kind: string, className: string): number {
    return this.#listings.get(kind)?.classSizes.get(className) ?? Infinity;
  }

  /** How the run knows a test, or nothing if it does not want it. `stack` tells a missing class from a broken one. */
  refOf(test: TestId, kind: string, stack?: string): TestRef | undefined {
    const { filter, takes, matrix } = this.#scope;
    if (filter.isMissingClass(test, stack)) this.missingClasses.add(test.className);
    if (this.missingClasses.has(test.className) || !filter.accepts(test)) return undefined;
    this.matched = true;
    const ref: TestRef = { className: test.className, name: test.name };
    if (this.name !== undefined) ref.module = this.name;
    if (matrix) ref.deviceKind = kind;
    return takes(ref) ? ref : undefined;
  }
}
