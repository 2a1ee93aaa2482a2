import { isStrings } from "../../src/host/guards.js";
import type { RunResult } from "../../src/model/result.js";
import { selectorOf, type TestId } from "../../src/model/test.js";
import { effectOf } from "../../src/model/verdict.js";
import type { Store } from "./store.js";

const FILE = "last-run.json";

/** Whether a test failed or never ran last time. Undefined if there was no such test, or there is no record. */
export function loadLastFailed(store: Store): ((test: TestId) => boolean) | undefined {
  const { failed, passed } = store.read(FILE) ?? {};
  if (!isStrings(failed) || (failed.length === 0 && !isStrings(passed))) return undefined;
  const red = new Set(failed);
  const green = isStrings(passed) ? new Set(passed) : undefined;
  return (test) => red.has(selectorOf(test)) || red.has(test.className) || green?.has(selectorOf(test)) === false;
}

/**
 * A `partial` run ended before it knew all its tests, so it is recorded by those that need not run again. A
 * `filtered` one leaves the failures that it did not select on record, so that they can be mended one at a time.
 */
export function saveLastRun(
  store: Store,
  result: RunResult,
  { partial, filtered }: { partial: boolean; filtered: boolean },
): void {
  // A run that got nowhere would only wipe out what the user is working on.
  if (result.tests.every(({ attempts }) => attempts.length === 0)) return;
  const where = (red: boolean) =>
    result.tests.filter((test) => (effectOf(test, result) !== "none") === red).map(selectorOf);
  const failed = [...where(true), ...result.errors.flatMap(({ className }) => className ?? [])];
  const earlier = filtered ? store.read(FILE)?.failed : undefined;
  if (isStrings(earlier)) {
    const selected = new Set(result.tests.flatMap((test) => [test.className, selectorOf(test)]));
    for (const name of earlier) if (!selected.has(name)) failed.push(name);
  }
  store.write(FILE, { failed, passed: partial ? where(false) : undefined });
}
