import type { RunError } from "../../src/model/result.js";
import { isFailure } from "../../src/model/verdict.js";
import type { Entry } from "../verdicts/entry.js";
import type { Root } from "../verdicts/root.js";
import { analyseModule, type ChangesRequest, isWorthAwaiting } from "./analyse.js";
import type { ChangedChoice, ModuleChanges, Outcome } from "./module-changes.js";

/** One module's part in a run with `--changed`. */
export interface ChangedRun {
  /** Why every test runs, if the module cannot be compared. */
  obstacle: string | undefined;
  /** Nothing if all is selected. */
  choiceFor(deviceKinds: readonly string[]): ChangedChoice | undefined;
  /** `roots` are the module's, on every kind of device in a matrix. */
  record(roots: readonly Root[], deviceKinds: readonly string[], errors: readonly RunError[]): Promise<void>;
}

/** With no pass on record everything runs anyway, so the analysis goes on beside the install and the tests. */
export async function startChangedRun(request: ChangesRequest, needsReasons: boolean): Promise<ChangedRun> {
  const analysis = analyseModule(request);
  const changes: ModuleChanges | undefined = needsReasons || isWorthAwaiting(request) ? await analysis : undefined;
  return {
    obstacle: changes?.obstacle,
    choiceFor: (deviceKinds) => changes?.choiceFor(deviceKinds),
    async record(roots, deviceKinds, errors) {
      const { passed, failed } = outcomesOf(roots, errors);
      (await analysis).recordPasses(passed, deviceKinds, failed);
    },
  };
}

function outcomesOf(roots: readonly Root[], errors: readonly RunError[]): Record<"passed" | "failed", Outcome[]> {
  const lasting = errors.filter(({ effect, className }) => effect !== "recovered" || className);
  const blamed = new Set(lasting.map(({ className }) => className));
  // A crash between tests may be any class's doing.
  const allSuspect = lasting.some(({ kind }) => kind === "crash" || kind === "timeout");
  const passed: Outcome[] = [];
  const failed: Outcome[] = [];
  for (const root of roots) {
    const { plan } = root;
    const entries = root.entries.filter(({ absent }) => !absent);
    const others = entries.filter((entry) => !isSettled(entry)).map(({ name }) => name);
    const isBlamed = [plan.name, ...plan.classes].some((name) => blamed.has(name)) || (root.opaque && blamed.size > 0);
    // A root of which nothing was heard may have been passed over by an assumption.
    const isOpen =
      root.owed || root.givenUp || (entries.length === 0 && plan.size > 0 && plan.conditions?.length === 0);
    // A root that is not over on one kind of device must not count as passed for being over on another.
    if (allSuspect || isBlamed || root.suspected) failed.push({ root: plan });
    else if (plan.style !== "plain") (isOpen || others.length > 0 ? failed : passed).push({ root: plan });
    else if (others.length === 0 && !isOpen) passed.push({ root: plan });
    else {
      passed.push({ root: plan, tests: entries.filter(isSettled).map(({ name }) => name) });
      failed.push({ root: plan, tests: others });
    }
  }
  return { passed, failed };
}

/** It passed, or has `@Ignore`. An assumption, which has a stack or a message, may hold next time. */
function isSettled({ status, attempts }: Entry): boolean {
  const isIgnored = status === "skipped" && attempts.every(({ message }) => message === undefined);
  return (status === "passed" || isIgnored) && !attempts.some((each) => isFailure(each.status) && !each.excusedBy);
}
