import { groupBy } from "../../src/host/collections.js";
import type { RunResult, TestResult } from "../../src/model/result.js";
import { selectorOf } from "../../src/model/test.js";
import { effectOf } from "../../src/model/verdict.js";
import {
  isUnknown,
  joinFailures,
  type ModuleFailures,
  type ModuleKey,
  mayBeSameModule,
  readFailureRecord,
  writeFailureRecord,
} from "./failure-record.js";
import type { Store } from "./store.js";

/** One module's part in a run, and in a matrix one kind of device's. */
export interface ModuleRun {
  key: ModuleKey;
  /** Set in a matrix run. */
  deviceKind: string | undefined;
  /** The kinds of device on which any one of its tests may have run. */
  kinds: readonly string[];
  tests: readonly TestResult[];
  /** It ended before it knew all its tests, so it is recorded by those that need not run again. */
  partial: boolean;
  /** It leaves the failures that it did not select on record, so that they can be mended one at a time. */
  filtered: boolean;
  /** Whether something failed or never ran, for each root that ran whole. */
  roots: readonly [string, boolean][];
  /** Classes and roots that may have caused an error. */
  suspects: readonly string[];
}

export interface RunExtent {
  runs: readonly ModuleRun[];
  /** It ran tests by name, so whatever an earlier run never came to know is still to run. */
  named: boolean;
  /** No module was left out by `--module`. */
  allModules: boolean;
  /** It is a fresh start: all modules and all tests, with one verdict for each whatever the device. */
  wholeSuite: boolean;
}

export function saveFailures(store: Store, result: RunResult, extent: RunExtent): void {
  // A run that got nowhere would only wipe out what the user is working on.
  if (result.tests.every(({ attempts }) => attempts.length === 0)) return;
  const where = (tests: readonly TestResult[], red: boolean) =>
    tests.filter((test) => (effectOf(test, result) !== "none") === red).map(selectorOf);
  const kept = (readFailureRecord(store)?.modules ?? []).flatMap((earlier) => {
    const reruns = extent.runs.filter((run) => answersFor(run, earlier, extent));
    if (reruns.length === 0) return earlier;
    if (!reruns.some(({ filtered }) => filtered)) return [];
    const tests = reruns.flatMap((run) => run.tests);
    const passed = extent.named && earlier.passed ? [...earlier.passed, ...where(tests, false)] : undefined;
    return { ...withoutRerun(earlier, reruns), passed };
  });
  const fresh = extent.runs.map(({ key, deviceKind, tests, partial, roots, suspects }) => ({
    ...key,
    deviceKind,
    failed: [...where(tests, true), ...suspects],
    passed: partial ? where(tests, false) : undefined,
    roots: roots.flatMap(([name, red]) => (red ? name : [])),
  }));
  const byKey = groupBy([...kept, ...fresh], (each) =>
    JSON.stringify([each.module, each.testPackage, each.deviceKind]),
  );
  const modules = [...byKey.values()].map((same) => ({ ...same[0], ...joinFailures(same) }));
  const partial = modules.filter((each) => each.passed && extent.runs.some(({ key }) => mayBeSameModule(key, each)));
  const passed = [...new Set([...partial.flatMap((each) => each.passed ?? []), ...where(result.tests, false)])];
  const overall = { ...joinFailures(modules), passed: partial.length > 0 ? passed : undefined };
  writeFailureRecord(store, { overall, modules });
}

/** Whether a run's verdicts take the place of earlier ones. In doubt they do not, which costs only a rerun. */
function answersFor({ key, kinds }: ModuleRun, earlier: ModuleFailures, extent: RunExtent): boolean {
  if (!mayBeSameModule(key, earlier)) return false;
  if (extent.wholeSuite) return true;
  const isItsKind = earlier.deviceKind === undefined || kinds.every((kind) => kind === earlier.deviceKind);
  if (isUnknown(earlier)) return isItsKind && extent.allModules;
  return isItsKind && !isUnknown(key) && (earlier.module === undefined || earlier.module === key.module);
}

function withoutRerun(earlier: ModuleFailures, reruns: readonly ModuleRun[]): ModuleFailures {
  const selected = new Set(reruns.flatMap(({ tests }) => tests.flatMap((test) => [test.className, selectorOf(test)])));
  const roots = new Set(reruns.flatMap((run) => run.roots.map(([name]) => name)));
  // A root that ran whole has run its tests under whatever names they have now.
  const ranAgain = (name: string) => selected.has(name) || roots.has(name.split("#", 1)[0] ?? "");
  return {
    ...earlier,
    failed: earlier.failed.filter((name) => !ranAgain(name)),
    roots: earlier.roots?.filter((name) => !roots.has(name)),
  };
}
