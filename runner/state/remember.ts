import type { RunResult } from "../../src/model/result.js";
import type { TestModule } from "../dispatch/test-module.js";
import type { Settings } from "../options/settings.js";
import type { Inputs } from "../planning/inputs.js";
import type { Ledger } from "../verdicts/ledger.js";
import type { Root } from "../verdicts/root.js";
import type { ModuleKey } from "./failure-record.js";
import type { OrderRecorder } from "./orders.js";
import { type ModuleRun, saveFailures } from "./save-failures.js";
import { Timings } from "./timings.js";

export interface EndedRun {
  settings: Pick<
    Settings,
    | "shard"
    | "changed"
    | "module"
    | "debug"
    | "timings"
    | "class"
    | "match"
    | "package"
    | "grep"
    | "matrix"
    | "lastFailed"
  >;
  inputs: Pick<Inputs, "store" | "timings" | "modules">;
  result: RunResult;
  /** In the order of `inputs.modules`. */
  modules: readonly TestModule[];
  ledger: Ledger;
  order: OrderRecorder;
  /** The modules of which it never knew all the tests. */
  partial: readonly TestModule[];
  /** The names of those that were to run, and are not built. */
  unbuilt: readonly string[];
}

/** Being filtered, it takes no failure off the record. */
const NEVER_STARTED: Omit<ModuleRun, "key"> = {
  deviceKind: undefined,
  kinds: [],
  tests: [],
  partial: true,
  filtered: true,
  roots: [],
  suspects: [],
};

/** Saves what later runs can use: passes, failures, the order of the tests and their timings. */
export async function rememberRun(run: EndedRun): Promise<void> {
  const { settings, inputs, result, modules, ledger, order } = run;
  const { store, timings } = inputs;
  // A listing passes every test without running it.
  const isListing = ({ filter }: TestModule) => filter.runnerArgs.get("log") === "true";
  if (settings.changed || store.list("changes").length > 0) {
    const { rememberPasses } = await import("../changes/remember-passes.js");
    const ended = modules.flatMap((module, index) => {
      const selected = inputs.modules[index];
      if (!selected || isListing(module)) return [];
      return { ...selected, roots: rootsOf(module), deviceKinds: module.kinds };
    });
    await rememberPasses(store, ended, result.errors);
  }
  if (result.tests.length === 0 || modules.every(isListing)) return;

  const runs = inputs.modules.flatMap(({ module: { key } }, index) => {
    const module = modules[index];
    return module && !isListing(module) ? runsOf(module, key, run) : [];
  });
  const allModules = settings.module.length === 0;
  saveFailures(store, result, {
    runs: [...runs, ...run.unbuilt.map((module) => ({ ...NEVER_STARTED, key: { module } }))],
    named: settings.class.length + settings.match.length + settings.package.length > 0 || settings.grep !== undefined,
    allModules,
    wholeSuite: allModules && !settings.matrix && !settings.lastFailed && !runs.some(({ filtered }) => filtered),
  });
  order.save(store, (test) => ledger.entriesOf(test).flatMap(({ root, absent }) => (absent ? [] : root)));
  // The next shard has to split the tests by the same timings.
  const splitsShards = settings.shard && settings.timings && Timings.isSavedAt(store, settings.timings);
  // Time spent at a breakpoint says nothing of the next run.
  if (!settings.debug && !splitsShards) timings.update(store, result);
}

function runsOf(module: TestModule, key: ModuleKey, { settings, result, modules, partial }: EndedRun): ModuleRun[] {
  const filtered = !!settings.shard || settings.changed || module.filter.narrows;
  // An error does not name its module, so it counts for each that may have its class.
  const blamed = result.errors
    .flatMap(({ className }) => className ?? [])
    .filter((className) => holds(module, className) || !modules.some((other) => holds(other, className)));
  return (settings.matrix ? module.kinds : [undefined]).map((deviceKind) => {
    const partition = module.partitionFor(deviceKind ?? "");
    const suspects = [...(partition?.roots.values() ?? [])].filter(({ suspected }) => suspected);
    return {
      key,
      deviceKind,
      kinds: deviceKind === undefined ? module.kinds : [deviceKind],
      tests: result.tests.filter((test) => test.module === module.name && test.deviceKind === deviceKind),
      partial: !partition || partial.includes(module),
      filtered,
      roots: partition?.verdictsOfRoots() ?? [],
      suspects: [...blamed, ...suspects.map(({ className }) => className)],
    };
  });
}

function holds(module: TestModule, className: string): boolean {
  return rootsOf(module).some(
    ({ plan, entries }) => plan.classes.includes(className) || entries.some((entry) => entry.className === className),
  );
}

function rootsOf({ partitions }: TestModule): Root[] {
  return partitions.flatMap(({ roots }) => [...roots.values()]);
}
