import { existsSync, statSync } from "node:fs";
import { relative } from "node:path";
import { type Apk, readApk } from "../../src/apk/apk.js";
import { digestOfApk } from "../../src/device/install.js";
import type { Instrumentation } from "../../src/device/packages.js";
import type { Unbuilt } from "../../src/gradle/test-builds.js";
import { unreadable } from "../../src/host/text-file.js";
import { fullComponent } from "../../src/model/activity.js";
import { UsageError } from "../../src/model/errors.js";
import type { Settings } from "../options/settings.js";
import type { ModuleKey } from "../state/failure-record.js";
import { appsFor, checkApps, checkHelpers, conflict } from "./apk-checks.js";
import type { LaunchSettings, PlanSettings, Sources } from "./sources.js";

export interface Module extends LaunchSettings {
  /** Undefined when it is the run's only module. */
  name: string | undefined;
  /** The same whichever modules run beside it. */
  key: ModuleKey;
  /** Undefined without a test APK: the device is asked. */
  instrumentation: Instrumentation | undefined;
  testApk?: Apk;
  /** All that it needs installed, with the alternatives for all ABIs. Modules that share a file share its `Apk`. */
  apks: Apk[];
  /** The names of the modules that cannot be installed beside it. */
  conflicts: string[];
}

/** What a run installs and starts. */
export interface Plan {
  modules: Module[];
  /** Those of all the modules, which need not fit on one device together. */
  apks: Apk[];
  /** Modules that have device tests and cannot run. */
  unbuilt: Unbuilt[];
  /** The user's runner arguments and every module's, for `Secrets`. */
  secretArgs: [string, string][];
  /** What was picked on the user's behalf, and what looks wrong with it. */
  notes: string[];
  warnings: string[];
  staleness: string[];
  digestOf(apk: Apk): Promise<string>;
  /** Whether its file no longer has the bytes of `digestOf`. */
  isRewritten(apk: Apk): Promise<boolean>;
}

export async function planOf(settings: PlanSettings): Promise<Plan> {
  const sources = await sourcesOf(settings);
  const modules = modulesOf(sources, settings);
  for (const { local } of settings.push)
    if (!existsSync(local)) throw unreadable(local, "--push source", "it does not exist");
  const apks = [...new Set(modules.flatMap((module) => module.apks))];
  const stamps = new Map(apks.map((apk) => [apk, stampOf(apk)]));
  const digestOf = remembering((apk: Apk) => digestOfApk(apk.path));
  return {
    modules,
    apks,
    unbuilt: sources.unbuilt,
    secretArgs: [...Object.entries(settings.runnerArgs), ...modules.flatMap(({ runnerArgs }) => runnerArgs)],
    notes: sources.notes,
    warnings: [...sources.warnings, ...warningsAbout(modules, settings)],
    staleness: sources.staleness,
    digestOf,
    isRewritten: async (apk) =>
      stampOf(apk) !== stamps.get(apk) && (await digestOf(apk)) !== (await digestOfApk(apk.path).catch(() => "")),
  };
}

/** Spares reading a file again that nobody has touched. */
function stampOf({ path }: Apk): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.size} ${stats?.mtimeMs} ${stats?.ino}`;
}

/** Whether the APKs are to come from a Gradle project, if there is one. */
function looksForGradle({ discover, app, test, instrumentation }: Settings): boolean {
  return discover && app.length + test.length === 0 && instrumentation === undefined;
}

export async function sourcesOf(settings: PlanSettings): Promise<Sources> {
  const searches = looksForGradle(settings);
  const found = searches ? (await import("./gradle-sources.js")).gradleSourcesOf(settings) : undefined;
  if (found) return found;
  if (settings.module.length > 0 || settings.variant !== undefined) {
    const why = searches ? `${settings.cwd} is not in one` : "other options say what to run";
    throw new UsageError(
      `--module and --variant choose from a Gradle project, but ${why}.`,
      "Run from the project, without --app or --test.",
    );
  }
  const tests = [...new Set(settings.test)].map((path) => ({ path, runnerArgs: [] }));
  const { built, app, test, cwd } = settings;
  const warnings = built
    ? (await import("../../src/gradle/named-apks.js")).unbuiltCopies(built, [...app, ...test], cwd)
    : [];
  return { tests, severalModules: tests.length > 1, unbuilt: [], notes: [], warnings, staleness: [] };
}

function modulesOf({ tests: sources, severalModules }: Sources, settings: Settings): Module[] {
  const read = remembering(readApk);
  const tests = sources.map((source) => {
    const testApk = read(source.path);
    return { source, testApk, instrumentation: instrumentationOf(testApk, settings.instrumentation) };
  });
  const targets = tests.map(({ instrumentation }) => instrumentation);
  const apps = [...new Set(settings.app)].filter((path) => !settings.test.includes(path)).map(read);
  const helpers = [...new Set(settings.orchestrator)].map(read);
  checkApps(apps, targets);
  checkHelpers(helpers);
  if (tests.length === 0) {
    const key = { testPackage: settings.instrumentation?.split("/", 1)[0] };
    const apks = [...apps, ...helpers];
    return [{ name: undefined, key, instrumentation: undefined, apks, conflicts: [], runnerArgs: [] }];
  }

  const modules = tests.map(({ source: { path, name, companions, ...launch }, testApk, instrumentation }) => {
    const hasTwin = targets.filter(({ packageName }) => packageName === testApk.packageName).length > 1;
    const module = name ?? (hasTwin ? relative(settings.cwd, path) : undefined);
    return {
      ...launch,
      name: module ?? testApk.packageName,
      key: { module, testPackage: testApk.packageName },
      instrumentation,
      testApk,
      apks: [...(companions?.map(read) ?? appsFor(instrumentation, testApk, targets, apps)), testApk, ...helpers],
      runnerArgs: withJUnit5(launch.runnerArgs, testApk),
    };
  });
  return modules.map((module) => ({
    ...module,
    name: severalModules ? module.name : undefined,
    conflicts: modules.filter((other) => other !== module && conflict(module.apks, other.apks)).map(({ name }) => name),
  }));
}

/** Without its builder the runner would pass over the JUnit 5 tests in silence. */
function withJUnit5(runnerArgs: [string, string][], { junit5Builder }: Apk): [string, string][] {
  if (!junit5Builder) return runnerArgs;
  const args = new Map(runnerArgs);
  const builders = args.get("runnerBuilder")?.split(",") ?? [];
  const hasOne = builders.some((name) => name.startsWith("de.mannodermaus."));
  return [...args.set("runnerBuilder", `${hasOne ? builders : [...builders, junit5Builder]}`)];
}

function warningsAbout(modules: Module[], { runnerArgs, clearData, orchestrator }: Settings): string[] {
  const cleared = clearData || orchestrator.length > 0 || modules.every((module) => module.clearData);
  const warnings = modules
    .filter((module) => module.runnerArgs.some(([key, value]) => key === "log" && value === "true"))
    .map(
      ({ name }) =>
        `The build sets log=true, so the runner passes every test${name ? ` of ${name}` : ""} without running it.`,
    );
  if (runnerArgs.clearPackageData !== "true" || cleared) return warnings;
  return [
    ...warnings,
    "Only Orchestrator reads -e clearPackageData. Pass --clear-data to wipe the app's data before each process.",
  ];
}

function remembering<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    const value = known.get(key) ?? compute(key);
    known.set(key, value);
    return value;
  };
}

/** Whether an instrumentation is the one that `PKG`, `PKG/RUNNER` or `PKG/.Runner` names. */
export function isNamedBy(wanted: string, { packageName, runner }: Instrumentation): boolean {
  return [packageName, `${packageName}/${runner}`].includes(fullComponent(wanted));
}

function instrumentationOf(apk: Apk, wanted: string | undefined): Instrumentation {
  const declared = apk.instrumentations.map((entry) => ({ packageName: apk.packageName, ...entry }));
  if (declared.length === 0) {
    throw new UsageError(
      `${apk.path} declares no instrumentation, so it is not a test APK.`,
      "Give it to --app, and the androidTest APK to --test.",
    );
  }
  const [only, other] = declared.filter((entry) => wanted === undefined || isNamedBy(wanted, entry));
  if (only && !other) return only;
  const choices = declared.map(({ packageName, runner }) => `${packageName}/${runner}`).join(", ");
  const problem = only ? "declares several instrumentations" : `does not declare ${wanted}`;
  throw new UsageError(`${apk.path} ${problem}.`, `Give --instrumentation one of: ${choices}.`);
}
