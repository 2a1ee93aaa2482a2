import { createHash } from "node:crypto";
import { isStrings } from "../../src/host/guards.js";
import type { Listing, TestModule } from "../dispatch/test-module.js";
import type { Store } from "./store.js";

const FOLDER = "lists";
const MAX_LISTS = 64;

/** Listings, by all that they depend on: the APKs' content, the runner's arguments and the kind of device. */
export class ListCache {
  readonly #store: Store;
  readonly #used = new Map<string, TestModule>();

  constructor(store: Store) {
    this.#store = store;
  }

  slot(suite: TestModule, inputs: unknown): { read(): Listing | undefined; write(listing: Listing): void } {
    const name = `${FOLDER}/${createHash("sha256").update(JSON.stringify(inputs)).digest("hex").slice(0, 32)}.json`;
    this.#used.set(name, suite);
    return {
      read: () => {
        const { tests, missingClasses, runnerId, wholeClasses, digest } = this.#store.read(name) ?? {};
        if (!Array.isArray(tests) || !tests.every(isStrings) || !isStrings(missingClasses)) return undefined;
        // A list that was damaged and still parses would lose tests without a trace.
        if (digest !== digestOf(tests)) return undefined;
        return {
          tests: tests.map(([className = "", testName = ""]) => ({ className, name: testName })),
          missingClasses,
          runnerId: typeof runnerId === "string" ? runnerId : undefined,
          wholeClasses: wholeClasses === true,
        };
      },
      write: (listing) => {
        const tests = listing.tests.map((test) => [test.className, test.name]);
        this.#store.write(name, { ...listing, tests, digest: digestOf(tests) });
        this.#store.prune(FOLDER, MAX_LISTS);
      },
    };
  }

  /** Drops the listings that the run proved wrong. */
  forgetWrong(): void {
    for (const [name, suite] of this.#used) if (suite.listingWasWrong) this.#store.remove(name);
  }
}

function digestOf(tests: string[][]): string {
  return createHash("sha1").update(JSON.stringify(tests)).digest("hex");
}
