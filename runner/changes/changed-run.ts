import type { Settings } from "../options/settings.js";
import type { Module } from "../planning/plan.js";
import type { Store } from "../state/store.js";
import { analyseModule, type ChangesRequest, isWorthAwaiting } from "./analyse.js";
import type { ChangedChoice, ModuleChanges } from "./module-changes.js";
import { optionsThatMatter } from "./options.js";

/** One module's part in a run with `--changed`. */
export interface ChangedRun {
  /** Why every test runs, if the module cannot be compared. */
  obstacle: string | undefined;
  /** Nothing if all is selected. */
  choiceFor(deviceKinds: readonly string[]): ChangedChoice | undefined;
  recordPasses(...outcomes: Parameters<ModuleChanges["recordPasses"]>): Promise<void>;
}

/** With no pass on record everything runs anyway, so the analysis goes on beside the install and the tests. */
export async function startChangedRun(
  selected: Pick<ChangesRequest, "filter" | "outline"> & { module: Module },
  settings: Settings,
  store: Store,
  needsReasons: boolean,
): Promise<ChangedRun> {
  const request = { ...selected, store, push: settings.push, options: optionsThatMatter(settings, selected.module) };
  const analysis = analyseModule(request);
  const changes = needsReasons || isWorthAwaiting(request) ? await analysis : undefined;
  return {
    obstacle: changes?.obstacle,
    choiceFor: (deviceKinds) => changes?.choiceFor(deviceKinds),
    recordPasses: async (...outcomes) => (await analysis).recordPasses(...outcomes),
  };
}
