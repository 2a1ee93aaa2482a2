import type { RunError } from "../../src/model/result.js";
import type { SelectedModule } from "../planning/inputs.js";
import type { Store } from "../state/store.js";
import type { Root } from "../verdicts/root.js";
import { blameFor, outcomesOf } from "./outcomes.js";
import { moduleIdOf, PassRecord } from "./pass-record.js";

export interface EndedModule extends Pick<SelectedModule, "module" | "changes"> {
  roots: readonly Root[];
  deviceKinds: readonly string[];
}

/** Only a module that was analysed can gain passes, but any run can end them. */
export async function rememberPasses(store: Store, modules: readonly EndedModule[], errors: readonly RunError[]) {
  const isBlamed = blameFor(
    errors,
    modules.flatMap(({ roots }) => roots),
  );
  for (const { module, changes, roots, deviceKinds } of modules) {
    const { testApk, instrumentation } = module;
    if (!testApk || !instrumentation) continue;
    const { passed, failed, unfinished } = outcomesOf(roots, isBlamed);
    new PassRecord(store, moduleIdOf(testApk, instrumentation)).forget(failed);
    await changes?.recordPasses(passed, deviceKinds, [...failed, ...unfinished]);
  }
}
