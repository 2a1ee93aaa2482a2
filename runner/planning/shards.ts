import { createHash } from "node:crypto";
import type { Shard } from "../../src/model/result.js";
import { keyOf, type TestId, type TestRef } from "../../src/model/test.js";
import type { Timings } from "../state/timings.js";

/** A class is split between shards only when it is more than this part of one. */
const MAX_CLASS_SHARE = 0.25;

/**
 * Splits a suite. A test's shard depends on its name and the shared timings alone, never on the other tests that a
 * machine finds, so that machines whose devices differ still agree on every test they have in common.
 */
export class Sharding {
  readonly #index: number;
  readonly #total: number;
  /** By `Class` or `Class#method`. */
  readonly #placed = new Map<string, number>();
  readonly #suite = new Set<string>();

  constructor({ index, total }: Omit<Shard, "suite">, timings: Timings | undefined) {
    this.#index = index;
    this.#total = total;
    if (timings) this.#place(timings);
  }

  /** Also notes the test as part of the whole suite. */
  takes(test: TestRef): boolean {
    const shard = this.#shardOf(test);
    this.#suite.add(`${keyOf(test)}\0${shard}`);
    return shard === this.#index - 1;
  }

  describe(): Shard {
    const hash = createHash("sha256");
    for (const entry of [...this.#suite].sort()) hash.update(`${entry}\n`);
    return { index: this.#index, total: this.#total, suite: hash.digest("hex").slice(0, 16) };
  }

  #shardOf({ className, name }: TestId): number {
    const label = `${className}#${name}`;
    const placed = this.#placed.get(label) ?? this.#placed.get(className);
    return placed ?? createHash("sha1").update(label).digest().readUInt32BE() % this.#total;
  }

  /** Longest first, each onto the lightest shard. */
  #place(timings: Timings): void {
    // Even an instant test costs something.
    const classes = [...timings.classes].map(([className, tests]) => {
      const units = [...tests].map(([name, ms]) => ({ key: `${className}#${name}`, ms: ms + 1 }));
      return { key: className, ms: units.reduce((sum, { ms }) => sum + ms, 0), units };
    });
    const largest = (MAX_CLASS_SHARE * classes.reduce((sum, { ms }) => sum + ms, 0)) / this.#total;
    const units = classes.flatMap((whole) => (whole.ms > largest ? whole.units : [whole]));
    const loads = new Array<number>(this.#total).fill(0);
    for (const { key, ms } of units.sort((a, b) => b.ms - a.ms || (a.key < b.key ? -1 : 1))) {
      const lightest = Math.min(...loads);
      const shard = loads.indexOf(lightest);
      loads[shard] = lightest + ms;
      this.#placed.set(key, shard);
    }
  }
}
