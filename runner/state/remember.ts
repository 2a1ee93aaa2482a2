import type { RunResult } from "../../src/model/result.js";
import type { TestModule } from "../dispatch/test-module.js";
import type { Settings } from "../options/settings.js";
import type { Inputs } from "../planning/inputs.js";
import type { Ledger } from "../verdicts/ledger.js";
import type { Root } from "../verdicts/root.js";
import { saveLastRun } from "./last-run.js";
import type { OrderRecorder } from "./orders.js";
import { Timings } from "./timings.js";

export interface EndedRun {
  settings: Pick<Settings, "shard" | "changed" | "module" | "debug" | "timings" | "class" | "match">;
  inputs: Pick<Inputs, "store" | "timings" | "modules">;
  result: RunResult;
  /** In the order of `inputs.modules`. */
  modules: readonly TestModule[];
  ledger: Ledger;
  order: OrderRecorder;
  /** It ended before it knew all its tests. */
  partial: boolean;
}

/** Saves what later runs can use: passes, failures, the order of the tests and their timings. */
export async function rememberRun({
  settings,
  inputs,
  result,
  modules,
  ledger,
  order,
  partial,
}: EndedRun): Promise<void> {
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

  const roots = modules
    .flatMap(({ partitions }) => partitions.flatMap((partition) => partition.verdictsOfRoots()))
    .sort(([, a], [, b]) => Number(a) - Number(b));
  const leavesSomeOut = !!settings.shard || settings.changed || settings.module.length > 0;
  const filtered = leavesSomeOut || modules.some(({ filter }) => filter.narrows);
  const suspects = modules.flatMap(rootsOf).flatMap(({ suspected, className }) => (suspected ? className : []));
  const named = settings.class.length + settings.match.length > 0;
  saveLastRun(store, result, { partial, filtered, named, roots: new Map(roots), suspects });
  order.save(store, (test) => ledger.entriesOf(test).flatMap(({ root, absent }) => (absent ? [] : root)));
  // The next shard has to split the tests by the same timings.
  const splitsShards = settings.shard && settings.timings && Timings.isSavedAt(store, settings.timings);
  // Time spent at a breakpoint says nothing of the next run.
  if (!settings.debug && !splitsShards) timings.update(store, result);
}

function rootsOf({ partitions }: TestModule): Root[] {
  return partitions.flatMap(({ roots }) => [...roots.values()]);
}
