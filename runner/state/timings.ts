import { isRecord } from "../../src/host/guards.js";
import { readTextFile } from "../../src/host/text-file.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunResult, TestResult } from "../../src/model/result.js";
import type { TestId } from "../../src/model/test.js";
import { isTestResult } from "../output/results-file.js";
import type { Store } from "./store.js";

const FILE = "timings.json";
const MAX_TESTS = 200_000;

/** How long tests took before. */
export class Timings {
  /** Milliseconds by class and test name, the most recently run class last. */
  readonly classes = new Map<string, Map<string, number>>();
  /** The cost of a process start. */
  startMs: number | undefined;
  /** Set if they are from the result of one shard: `2/8`. */
  shard: string | undefined;

  static load(store: Store): Timings {
    return Timings.#from(store.read(FILE)) ?? new Timings();
  }

  /** Reads a `timings.json` or a `results.json`. Every shard has to see the same, so nothing wrong is let pass. */
  static read(path: string): Timings {
    const text = readTextFile(path, "timings file");
    let timings: Timings | undefined;
    try {
      timings = Timings.#from(JSON.parse(text));
    } catch {}
    if (timings) return timings;
    throw new UsageError(`${path} holds no timings.`, "Give an earlier run's results.json, or .instr/timings.json.");
  }

  /** Whether this is the file that `update` replaces. */
  static isSavedAt(store: Store, path: string): boolean {
    return store.isAt(FILE, path);
  }

  static #from(value: unknown): Timings | undefined {
    if (!isRecord(value)) return undefined;
    const timings = new Timings();
    if (Array.isArray(value.tests) && value.tests.every(isTestResult)) timings.#learn(value.tests);
    else if (isRecord(value.classes)) {
      for (const [className, tests] of Object.entries(value.classes)) {
        if (!isRecord(tests) || !Object.values(tests).every(isMilliseconds)) return undefined;
        timings.classes.set(className, new Map(Object.entries(tests as Record<string, number>)));
      }
    } else return undefined;
    if (isMilliseconds(value.startMs)) timings.startMs = value.startMs;
    if (isRecord(value.shard) && value.shard.total !== 1) timings.shard = `${value.shard.index}/${value.shard.total}`;
    return timings;
  }

  of({ className, name }: TestId): number | undefined {
    return this.classes.get(className)?.get(name);
  }

  ofClass(className: string): number | undefined {
    const tests = this.classes.get(className);
    return tests && [...tests.values()].reduce((sum, ms) => sum + ms, 0);
  }

  #learn(results: readonly TestResult[]): void {
    for (const { className, name, attempts } of results) {
      // A crash or a timeout says little of how long a test takes.
      const attempt = attempts.findLast(
        ({ status }) => status === "passed" || status === "failed" || status === "skipped",
      );
      if (!attempt) continue;
      const tests = this.classes.get(className) ?? new Map<string, number>();
      this.classes.delete(className);
      this.classes.set(className, tests.set(name, attempt.durationMs));
    }
  }

  /** Adds what a run measured, and saves. */
  update(store: Store, { tests: results, timeline }: RunResult): void {
    this.#learn(results);
    const starts = timeline
      .flatMap(({ kind, durationMs }) => (kind === "launch" ? durationMs : []))
      .sort((a, b) => a - b);
    this.startMs = starts[starts.length >> 1] ?? this.startMs;
    let count = 0;
    const recent = [...this.classes].reverse().filter(([, tests]) => {
      count += tests.size;
      return count <= MAX_TESTS;
    });
    const classes = Object.fromEntries(recent.reverse().map(([name, tests]) => [name, Object.fromEntries(tests)]));
    store.write(FILE, { startMs: this.startMs, classes });
  }
}

function isMilliseconds(value: unknown): value is number {
  return typeof value === "number" && value >= 0 && Number.isFinite(value);
}
