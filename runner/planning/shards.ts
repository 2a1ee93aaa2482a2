import { createHash } from "node:crypto";
import { methodOf } from "../../src/instrument/patterns.js";
import type { Shard } from "../../src/model/result.js";
import type { TestId } from "../../src/model/test.js";
import type { Timings } from "../state/timings.js";
import { REST, type RootFacts, type UnitChoice } from "./units.js";

/** A class is split between shards only when it is more than this part of one. */
const MAX_CLASS_SHARE = 0.25;

/**
 * Splits a suite. A unit's shard depends on its name and the shared timings alone, never on the other tests that a
 * machine finds, so that machines whose devices differ still agree on every test they have in common.
 */
export class Sharding implements UnitChoice {
  readonly #index: number;
  readonly #total: number;
  readonly #wholeClasses: boolean;
  readonly #code: readonly string[];
  /** By `Class` or `Class#method`. */
  readonly #placed = new Map<string, number>();
  readonly #suite = new Set<string>();

  /** `code` has a fingerprint of each APK's code. */
  constructor(
    { index, total }: Omit<Shard, "suite">,
    timings: Timings | undefined,
    wholeClasses = false,
    code: readonly string[] = [],
  ) {
    this.#code = code;
    this.#index = index;
    this.#total = total;
    this.#wholeClasses = wholeClasses;
    if (timings) this.#place(timings);
  }

  takesTest({ className, name }: TestId, module?: string): boolean {
    return this.#takes(this.#wholeClasses ? className : `${className}#${name}`, className, module);
  }

  /** What is left of a plain class goes with its first test, and what is left of the module to the first shard. */
  takesRest({ name, style, tests: [first], module }: RootFacts): boolean {
    if (name === REST) return this.#index === 1;
    return style === "plain" && first ? this.takesTest(first, module) : this.#takes(name, name, module);
  }

  describe(unmatched: string[] = []): Shard {
    const shard: Shard = { index: this.#index, total: this.#total, suite: digestOf(this.#suite) };
    if (this.#code.length > 0) shard.build = digestOf(this.#code);
    return unmatched.length > 0 ? { ...shard, unmatched } : shard;
  }

  /** Also notes the unit as part of the whole suite. */
  #takes(label: string, className: string, module = ""): boolean {
    const placed = this.#placed.get(label) ?? this.#placed.get(className);
    const shard = placed ?? createHash("sha1").update(label).digest().readUInt32BE() % this.#total;
    this.#suite.add(`${module}\0${label}\0${shard}`);
    return shard === this.#index - 1;
  }

  /** Longest first, each onto the lightest shard. */
  #place(timings: Timings): void {
    // Even an instant test costs something.
    const classes = [...timings.classes].map(([className, tests]) => {
      const units = [...tests].map(([name, ms]) => ({ key: `${className}#${name}`, ms: ms + 1 }));
      // The cases of a parameterized class stay in one shard.
      const divisible = !this.#wholeClasses && [...tests.keys()].every((name) => methodOf(name) === name);
      return { key: className, ms: units.reduce((sum, { ms }) => sum + ms, 0), units, divisible };
    });
    const largest = (MAX_CLASS_SHARE * classes.reduce((sum, { ms }) => sum + ms, 0)) / this.#total;
    const units = classes.flatMap((whole) => (whole.divisible && whole.ms > largest ? whole.units : [whole]));
    const loads = new Array<number>(this.#total).fill(0);
    for (const { key, ms } of units.sort((a, b) => b.ms - a.ms || (a.key < b.key ? -1 : 1))) {
      const lightest = Math.min(...loads);
      const shard = loads.indexOf(lightest);
      loads[shard] = lightest + ms;
      this.#placed.set(key, shard);
    }
  }
}

function digestOf(entries: Iterable<string>): string {
  const hash = createHash("sha256");
  for (const entry of [...entries].sort()) hash.update(`${entry}\n`);
  return hash.digest("hex").slice(0, 16);
}
