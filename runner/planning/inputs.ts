import { join } from "node:path";
import { codeFingerprint } from "../../src/dex/apk-code.js";
import { UsageError } from "../../src/model/errors.js";
import type { ChangedRun } from "../changes/changed-run.js";
import type { Settings } from "../options/settings.js";
import { Secrets } from "../output/secrets.js";
import { LastFailures } from "../state/last-run.js";
import { Store } from "../state/store.js";
import { Timings } from "../state/timings.js";
import { outlineOfApk, underArguments } from "./apk-outline.js";
import { hasFragment, TestFilter } from "./filter.js";
import type { Outline, TestClass } from "./outline.js";
import { type Module, planOf } from "./plan.js";
import { readQuarantine } from "./selectors.js";
import { Sharding } from "./shards.js";

export type Inputs = Awaited<ReturnType<typeof inputsOf>>;

/** A module, the user's selection in it, and what its test APK is thought to hold. */
export interface SelectedModule {
  module: Module;
  filter: TestFilter;
  outline: Outline | "onDevice" | undefined;
  /** With `--changed`. */
  changes?: ChangedRun;
  /** With `--last-failed` or `--failed-first`, if any module has a failure on record. */
  lastFailures?: LastFailures | undefined;
}

/** Reads every file that a run depends on, before it touches a device or the last run's reports. */
export async function inputsOf(settings: Settings, listOnly = false) {
  const plan = await planOf(settings);
  const store = new Store(settings.cwd);
  const quarantine = readQuarantine(settings.quarantine);
  const sharedTimings = settings.timings ? Timings.read(settings.timings) : undefined;
  const timingWarnings = checkSharedTimings(settings, sharedTimings);
  const timings = Timings.load(store);
  const modules = withoutUnneeded(await Promise.all(plan.modules.map((module) => select(module, settings, store))));

  const notes = [...plan.notes];
  for (const selected of settings.changed ? modules : []) {
    const { startChangedRun } = await import("../changes/changed-run.js");
    selected.changes = await startChangedRun(selected, settings, store, listOnly);
    const { obstacle } = selected.changes;
    if (obstacle)
      notes.push(
        `Every test${selected.module.name ? ` of ${selected.module.name}` : ""} runs in spite of --changed: ${obstacle}.`,
      );
  }
  const warnings = [...plan.warnings, ...timingWarnings];
  const keys = modules.map(({ module }) => module.key);
  const lastFailures = settings.lastFailed || settings.failedFirst ? LastFailures.loadEach(store, keys) : undefined;
  for (const [index, selected] of modules.entries()) selected.lastFailures = lastFailures?.[index];
  if (settings.lastFailed && !lastFailures) notes.push("No failure is on record, so every selected test runs.");
  if (!listOnly && settings.runnerArgs.log === "true")
    warnings.push("With -e log true the runner passes every test without running it.");
  if (settings.debug)
    notes.push("The tests wait for a debugger: in Android Studio, Run > Attach Debugger to Android Process.");

  return {
    plan,
    modules,
    store,
    timings,
    quarantine,
    notes,
    warnings,
    secrets: new Secrets(plan.secretArgs),
    sharding:
      settings.shard &&
      new Sharding(
        settings.shard,
        sharedTimings,
        settings.isolate === "class",
        plan.apks.map(({ path }) => codeFingerprint(path)),
      ),
    estimateMs: (className: string, name?: string) =>
      name === undefined
        ? (sharedTimings?.ofClass(className) ?? timings.ofClass(className))
        : (sharedTimings?.of({ className, name }) ?? timings.of({ className, name })),
  };
}

/** Those of all modules, as far as the APKs show them. */
export function classesIn({ modules }: Inputs): TestClass[] {
  return modules.flatMap(({ outline }) => (typeof outline === "object" ? outline.classes : []));
}

/** One shard's result may have taken the place of the timings by which that shard split the tests. Returns warnings. */
function checkSharedTimings({ shard, timings: path, out }: Settings, timings: Timings | undefined): string[] {
  if (!shard || !timings?.shard) return [];
  const message = `${path} has the timings of only shard ${timings.shard}, so the shards may split the tests differently and lose some.`;
  const remedy = "Give all shards the results.json of a whole or merged run, from outside their --out folders.";
  if (path === join(out, "results.json")) throw new UsageError(message, remedy);
  return [`${message} ${remedy}`];
}

/** Whether a run has to know a module's tests first: to split or order them, or to apply a filter that the runner lacks. */
export function needsOutline(settings: Settings, { module, filter }: SelectedModule): boolean {
  const { shard, lastFailed, failedFirst } = settings;
  const isolate = module.isolate ?? settings.isolate;
  // The runner skips an annotation that it cannot load, which only an outline shows.
  const filtersOnHost = filter.annotations.length + filter.excludedSizes.length > 0 || !filter.runnerMatchesNames;
  // The legacy runner ignores most filters, and under another name only a listing gives it away.
  const mayBeLegacy = !module.instrumentation?.runner.endsWith(".AndroidJUnitRunner") && !filter.unreadableScope;
  return !!shard || isolate !== "none" || lastFailed || failedFirst || filtersOnHost || (mayBeLegacy && filter.narrows);
}

/** Leaves out the modules that have none of the tests that the user named, once every name is found in another. */
function withoutUnneeded(modules: SelectedModule[]): SelectedModule[] {
  const classesOf = ({ outline }: SelectedModule) => (typeof outline === "object" ? outline.classes : undefined);
  const { classes, fragments } = modules[0]?.filter ?? {};
  if (modules.length < 2 || !classes || !fragments) return modules;
  const tests =
    classes.classNames.length > 0
      ? classes.classNames.map((name) => (each: TestClass) => each.name === name)
      : fragments.map(
          (text) => (each: TestClass) =>
            [...each.methods, { name: "" }].some(({ name }) => hasFragment({ className: each.name, name }, text)),
        );
  const isSame = ({ filter }: SelectedModule) => `${filter.classes.classNames}` === `${classes.classNames}`;
  const allFound = tests.every((test) => modules.some((module) => classesOf(module)?.some(test)));
  if (tests.length === 0 || !allFound || !modules.every(isSame)) return modules;
  // A part of a name may also be in a case's name, which only the device knows.
  const mayMatch = (each: TestClass) =>
    tests.some((test) => test(each)) ||
    (classes.classNames.length === 0 && each.style !== "plain" && each.style !== "ordered");
  return modules.filter((module) => classesOf(module)?.some(mayMatch) ?? true);
}

async function select(module: Module, settings: Settings, store: Store): Promise<SelectedModule> {
  const filter = new TestFilter(settings, module.runnerArgs);
  const { testApk, instrumentation } = module;
  if (!testApk || !instrumentation) return { module, filter, outline: "onDevice" };
  const outline = await outlineOfApk(store, testApk.path, instrumentation.runner);
  return { module, filter, outline: underArguments(outline, filter.runnerArgs) };
}
