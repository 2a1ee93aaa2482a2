import { existsSync } from "node:fs";
import { basename, relative } from "node:path";
import { type Apk, readApk } from "../../src/apk/apk.js";
import { digestOfApk } from "../../src/device/install.js";
import type { Instrumentation } from "../../src/device/packages.js";
import { unreadable } from "../../src/host/text-file.js";
import { ORCHESTRATOR_PACKAGE, SERVICES_PACKAGE } from "../../src/instrument/command.js";
import { fullComponent } from "../../src/model/activity.js";
import { UsageError } from "../../src/model/errors.js";
import type { Settings } from "../options/settings.js";

export interface Module {
  /** Undefined when it is the run's only module. */
  name: string | undefined;
  /** Undefined without a test APK: the device is asked. */
  instrumentation: Instrumentation | undefined;
  testApk?: Apk;
  /** Arguments that Gradle would add for this module. The user's own outrank them. */
  runnerArgs?: [string, string][];
}

/** What a run installs and starts. */
export interface Plan {
  modules: Module[];
  /** Every package's APKs, with the alternatives for all ABIs. */
  apks: Apk[];
  /** What was picked on the user's behalf, and what looks wrong with it. */
  notes: string[];
  warnings: string[];
  staleness: string[];
  digestOf(apk: Apk): Promise<string>;
}

interface Sources {
  tests: { path: string; name?: string }[];
  apps: string[];
  notes: string[];
  warnings: string[];
  staleness: string[];
}

export async function planOf(settings: Settings): Promise<Plan> {
  const sources = await sourcesOf(settings);
  const read = (paths: string[]) => [...new Set(paths)].map(readApk);
  const tests = read(sources.tests.map(({ path }) => path));
  const apps = read(sources.apps.filter((app) => !tests.some(({ path }) => path === app)));
  const helpers = read(settings.orchestrator);
  const modules = tests.map((apk): Module => {
    const twin = tests.find((other) => other !== apk && other.packageName === apk.packageName);
    if (twin)
      throw new UsageError(
        `${twin.path} and ${apk.path} are both ${apk.packageName}.`,
        "Run them one after the other.",
      );
    const name = sources.tests.find(({ path }) => path === apk.path)?.name ?? apk.packageName;
    return {
      name: tests.length > 1 ? name : undefined,
      instrumentation: instrumentationOf(apk, settings.instrumentation),
      testApk: apk,
      // Without it the runner would pass over the JUnit 5 tests in silence.
      runnerArgs: apk.junit5Builder ? [["runnerBuilder", apk.junit5Builder]] : [],
    };
  });
  if (settings.app.length > 0) checkApps(apps, modules);
  checkHelpers(helpers);
  for (const { local } of settings.push)
    if (!existsSync(local)) throw unreadable(local, "--push source", "it does not exist");

  const digests = new Map<Apk, Promise<string>>();
  return {
    modules: modules.length > 0 ? modules : [{ name: undefined, instrumentation: undefined }],
    apks: [...apps, ...tests, ...helpers],
    notes: sources.notes,
    warnings: sources.warnings,
    staleness: sources.staleness,
    digestOf(apk) {
      const digest = digests.get(apk) ?? digestOfApk(apk.path);
      digests.set(apk, digest);
      return digest;
    },
  };
}

/** Whether the APKs are to come from a Gradle project, if there is one. */
function looksForGradle({ discover, app, test, instrumentation }: Settings): boolean {
  return discover && app.length + test.length === 0 && instrumentation === undefined;
}

export async function sourcesOf(settings: Settings): Promise<Sources> {
  const { cwd, module: modules, variant } = settings;
  const gradle = looksForGradle(settings) ? await import("../../src/apk/gradle-project.js") : undefined;
  const project = gradle?.findGradleProject(cwd);
  if (!gradle || !project) {
    if (modules.length === 0 && variant === undefined) {
      return {
        tests: settings.test.map((path) => ({ path })),
        apps: settings.app,
        notes: [],
        warnings: [],
        staleness: [],
      };
    }
    const why = gradle ? `${cwd} is not in one` : "other options say what to run";
    throw new UsageError(
      `--module and --variant choose from a Gradle project, but ${why}.`,
      "Run from the project, without --app or --test.",
    );
  }
  const builds = gradle.findTestBuilds(project, { modules: modules.length > 0 ? modules : undefined, variant });
  const restated =
    Object.keys(settings.runnerArgs).length + settings.orchestrator.length > 0 || settings.isolate !== "none";
  return {
    tests: builds.map(({ test, module }) => ({ path: test, name: module })),
    apps: builds.flatMap(({ app }) => app),
    notes: builds.map(
      (build) =>
        `Using ${build.module} (${build.variant}): ${[...build.app, build.test].map((path) => basename(path)).join(", ")}`,
    ),
    staleness: builds.flatMap((build) => {
      const source = gradle.newerSource(build);
      return source
        ? `${relative(cwd, source)} is newer than the APKs of ${build.module}. Pass --build to rebuild them.`
        : [];
    }),
    warnings: builds
      .filter(({ launchSettings }) => launchSettings.length > 0 && !restated)
      .map(
        ({ module, launchSettings }) =>
          `The script of ${module} sets ${launchSettings.join(" and ")}, which only Gradle reads. Give the same with -e, --isolate test or --clear-data.`,
      ),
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

function checkApps(apps: Apk[], modules: Module[]): void {
  const targets = modules.flatMap(({ instrumentation }) => instrumentation?.targetPackage ?? []);
  const [first] = apps;
  if (first && targets.length > 0 && !apps.some(({ packageName }) => targets.includes(packageName))) {
    const message = `${basename(first.path)} is ${first.packageName}, but the tests are for ${targets.join(", ")}.`;
    throw new UsageError(message, "Give the app and the test APK of the same build variant.");
  }
  for (const apk of apps) {
    const twin = apps.find(
      (other) =>
        other !== apk &&
        `${[other.packageName, other.split, other.abis]}` === `${[apk.packageName, apk.split, apk.abis]}`,
    );
    if (twin)
      throw new UsageError(`${apk.path} and ${twin.path} are both ${apk.packageName}.`, "Give --app only one of them.");
  }
}

function checkHelpers(helpers: Apk[]): void {
  const missing = [ORCHESTRATOR_PACKAGE, SERVICES_PACKAGE].find(
    (name) => !helpers.some(({ packageName }) => packageName === name),
  );
  if (helpers.length === 0 || !missing) return;
  throw new UsageError(
    `No --orchestrator APK is ${missing}.`,
    "Give it twice: --orchestrator orchestrator.apk --orchestrator test-services.apk.",
  );
}
