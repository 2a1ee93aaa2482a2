import { basename, relative } from "node:path";
import { readApk } from "../../src/apk/apk.js";
import { estimateModel } from "../../src/gradle/estimate.js";
import { modifiedAt } from "../../src/gradle/files.js";
import type { ProjectModel } from "../../src/gradle/model.js";
import { findGradleProject, type GradleProject } from "../../src/gradle/project.js";
import { type Choice, selectModules } from "../../src/gradle/selection.js";
import { newerSources } from "../../src/gradle/staleness.js";
import { findTestBuilds, type TestBuild } from "../../src/gradle/test-builds.js";
import { chooseVariants } from "../../src/gradle/variant-choice.js";
import { groupBy } from "../../src/host/collections.js";
import { ORCHESTRATOR_PACKAGE, SERVICES_PACKAGE } from "../../src/instrument/command.js";
import { keptAnswer } from "../state/gradle-answer.js";
import { describeLaunch, launchSettingsOf, missingSecretsOf } from "./launch-settings.js";
import { parseSelectors } from "./selectors.js";
import type { PlanSettings, Sources, TestSource } from "./sources.js";

export function choiceOf(settings: PlanSettings): Choice {
  const classes = settings.class.flatMap((text) => parseSelectors(text, "--class")).map(({ className }) => className);
  return { modules: settings.module, variant: settings.variant, classes };
}

/** The best that is known without starting a JVM. */
export function modelOf(project: GradleProject, { built, gradleArgs = [] }: PlanSettings): ProjectModel {
  return built ?? keptAnswer(project, gradleArgs)?.model ?? estimateModel(project, gradleArgs);
}

/** Undefined outside a Gradle project. */
export function gradleSourcesOf(settings: PlanSettings): Sources | undefined {
  const project = findGradleProject(settings.cwd);
  if (!project) return undefined;
  const model = modelOf(project, settings);
  const { modules, needed, leftOut, warnings: untestable } = selectModules(project, model, choiceOf(settings));
  const choice = chooseVariants(model, modules, settings.variant, !settings.built);
  const { builds, unbuilt } = findTestBuilds(project, model, needed, choice, !!settings.built);

  const warnings = [...model.warnings, ...untestable, ...choice.warnings];
  const tests = builds.map((build) => testSourceOf(build, settings, (warning) => warnings.push(warning)));
  const using = builds.map(
    ({ module, variant, app, test }) =>
      `Using ${module.name} (${variant.name}): ${[...app, test].map((path) => basename(path)).join(", ")}`,
  );
  const taken = [...groupBy(tests, describeLaunch)].flatMap(([flags, group]) =>
    flags ? `From the build of ${group.map(({ name }) => name).join(", ")}: ${flags}` : [],
  );
  const stale = settings.built ? [] : [...newerSources(project, model, builds)];
  const staleness = [...groupBy(stale, ([, { path }]) => path)].map(([path, group]) => {
    const [[, { isFolder }]] = group;
    const names = group.map(([{ module }]) => module.name).join(", ");
    const source = relative(settings.cwd, path) || ".";
    const problem = isFolder
      ? `A file was removed from ${source} or moved there since the APKs of ${names} were built`
      : `${source} is newer than the APKs of ${names}`;
    return `${problem}. Pass --build to rebuild them.`;
  });
  const notes = [...leftOut, ...choice.notes, ...using, ...taken];
  return { tests, severalModules: modules.length > 1, unbuilt, notes, warnings, staleness };
}

function testSourceOf(build: TestBuild, settings: PlanSettings, warn: (warning: string) => void): TestSource {
  const { module, variant } = build;
  const launch = launchSettingsOf(module, variant, settings);
  const missing = missingSecretsOf(variant, settings);
  if (missing.length > 0) {
    const keys = missing.join(", ");
    warn(`The build of ${module.name} sets ${keys}, and instr keeps no secrets. Pass --build, or give each with -e.`);
  }
  if (variant.argsNeedBuild)
    warn(`Some runner arguments of ${module.name} are not applied, since Gradle knows them only as it builds.`);

  // Gradle's cache is cleaned from time to time.
  const present = module.utilityApks.filter((path) => path.endsWith(".apk") && modifiedAt(path) !== undefined);
  const utilities = settings.orchestrator.length > 0 ? [] : present.map(readApk);
  const wantsStorage = ([key, value]: [string, string]) => key === "useTestStorageService" && value === "true";
  const needsServices = [...launch.runnerArgs, ...Object.entries(settings.runnerArgs)].some(wantsStorage);
  const hasServices =
    settings.orchestrator.length > 0 || utilities.some(({ packageName }) => packageName === SERVICES_PACKAGE);
  if (!hasServices && launch.runnerArgs.some(wantsStorage)) {
    launch.runnerArgs = launch.runnerArgs.filter((pair) => !wantsStorage(pair));
    warn(
      `useTestStorageService of ${module.name} is not applied without the test-services APK. Make that an androidTestUtil dependency, and pass --build.`,
    );
  }
  const used = utilities.filter(
    ({ packageName }) => packageName !== ORCHESTRATOR_PACKAGE && (needsServices || packageName !== SERVICES_PACKAGE),
  );
  return {
    ...launch,
    path: build.test,
    name: module.name,
    companions: [...build.app, ...used.map(({ path }) => path)],
  };
}
