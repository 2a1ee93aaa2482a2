import type { Settings } from "../options/settings.js";
import { Secrets } from "../output/secrets.js";
import { loadLastFailed } from "../state/last-run.js";
import { Store } from "../state/store.js";
import { Timings } from "../state/timings.js";
import type { Policy } from "../verdicts/ledger.js";
import { TestFilter } from "./filter.js";
import { planOf } from "./plan.js";
import { readQuarantine } from "./selectors.js";
import { Sharding } from "./shards.js";

export type Inputs = Awaited<ReturnType<typeof inputsOf>>;

/** Reads every file that a run depends on, before it touches a device or the last run's reports. */
export async function inputsOf(settings: Settings) {
  const plan = await planOf(settings);
  const store = new Store(settings.cwd);
  const quarantine = readQuarantine(settings.quarantine);
  const sharedTimings = settings.timings ? Timings.read(settings.timings) : undefined;
  const timings = Timings.load(store);

  const notes = [...plan.notes];
  const warnings = [...plan.warnings];
  const failedLastTime = settings.lastFailed || settings.failedFirst ? loadLastFailed(store) : undefined;
  if (settings.lastFailed && !failedLastTime) notes.push("No failure is on record, so every selected test runs.");
  if (settings.runnerArgs.log === "true")
    warnings.push("With -e log true the runner passes every test without running it.");
  if (settings.debug)
    notes.push("The tests wait for a debugger: in Android Studio, Run > Attach Debugger to Android Process.");

  for (const name of [...settings.notClass, ...settings.notAnnotation, ...quarantine.classNames]) {
    if (/^[^.#]*(#|$)/.test(name)) warnings.push(`${name} will match nothing without its package.`);
  }

  const filter = new TestFilter(settings, settings.lastFailed ? failedLastTime : undefined);
  const policy: Policy = {
    retries: settings.retries,
    maxRetries: settings.maxRetries,
    repeat: settings.repeat,
    failOnFlaky: settings.failOnFlaky,
    isQuarantined: (test) => quarantine.covers(test),
    isUrgent: settings.failedFirst ? failedLastTime : undefined,
    estimateMs: (test) => sharedTimings?.of(test) ?? timings.of(test),
  };
  // These need the tests' names first: to split or order them, or to say which never ran when the run stops early.
  const needsNames =
    settings.shard ||
    settings.matrix ||
    settings.isolate !== "none" ||
    settings.repeat > 1 ||
    policy.isUrgent ||
    settings.bail ||
    settings.timeout < Infinity;
  return {
    plan,
    store,
    timings,
    filter,
    policy,
    notes,
    warnings,
    secrets: new Secrets(settings.runnerArgs),
    sharding: settings.shard && new Sharding(settings.shard, sharedTimings),
    // Orchestrator ends an empty selection as if it had crashed.
    allowDirect: filter.directScope !== undefined && !needsNames && settings.orchestrator.length === 0,
  };
}
