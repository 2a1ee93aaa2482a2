import { nearest } from "../host/suggest.js";
import { UsageError } from "../model/errors.js";
import { isThirdParty } from "./build-logic.js";
import { isWithin } from "./files.js";
import type { GradleModule, ProjectModel } from "./model.js";
import { outputsOf } from "./outputs.js";
import type { GradleProject } from "./project.js";
import { classesDeclaredIn, hasTestSources, testSourcesMention } from "./test-sources.js";

const NO_TEST_TASK = "Gradle has no task that builds the device tests";

/** What the user asked for. */
export interface Choice {
  /** `--module`. */
  modules: readonly string[];
  variant: string | undefined;
  /** The full names of the classes that the run is confined to. */
  classes: readonly string[];
}

export interface ModuleSelection {
  /** Every module that is meant. */
  modules: GradleModule[];
  /** Those of them that can hold the named classes. */
  needed: GradleModule[];
  /** Each names modules with tests that are not meant, and says why. */
  leftOut: string[];
  /** Names the modules whose test sources Gradle cannot build, which may be a slip. */
  warnings: string[];
}

export function namesOf(modules: readonly GradleModule[]): string {
  return modules.map(({ name }) => name).join(", ");
}

export function isBenchmark(module: GradleModule): boolean {
  return module.kind === "test" && testSourcesMention(module, /\bandroidx\.benchmark\.macro\b/);
}

/** The modules that were named, or else the current one, or else all that have device tests. */
export function selectModules(project: GradleProject, model: ProjectModel, choice: Choice): ModuleSelection {
  const named = choice.modules.map((name) => moduleNamed(model.modules, name));
  const chosen = named.length > 0 ? [...new Set(named)] : currentModuleOf(project, model);
  const { modules, leftOut, warnings } = chosen
    ? { modules: chosen, leftOut: [], warnings: [] }
    : allTested(project, model);
  const untested = modules.find((module) => model.origin === "gradle" && !hasTestVariant(module));
  if (untested) {
    const others = namesOf(allTested(project, model).modules);
    throw new UsageError(
      `${untested.name} has no device tests: Gradle has no task that builds any.`,
      others ? `The modules with device tests are ${others}.` : undefined,
    );
  }
  if (modules.length === 0) {
    throw new UsageError(
      `No module of ${project.root} has device tests to run.`,
      [...leftOut, ...warnings].join("\n") || "Write one in src/androidTest, or give the APKs with --app and --test.",
    );
  }
  // Only Gradle knows all the source folders.
  const needed = model.origin === "gradle" ? modulesDeclaring(modules, choice.classes) : modules;
  return { modules, needed, leftOut, warnings };
}

function hasTestVariant({ variants }: GradleModule): boolean {
  return variants.some(({ testTask }) => testTask);
}

function currentModuleOf({ cwd, root }: GradleProject, { modules }: ProjectModel): GradleModule[] | undefined {
  const [current] = modules
    .filter(({ folder }) => folder !== root && isWithin(folder, root) && isWithin(cwd, folder))
    .sort((a, b) => b.folder.length - a.folder.length);
  // Gradle also counts the folders that merely hold modules.
  const holdsOthers = modules.some((other) => other !== current && current && isWithin(other.folder, current.folder));
  return current && !(current.kind === "other" && holdsOthers) ? [current] : undefined;
}

function allTested(project: GradleProject, { origin, modules }: ProjectModel) {
  const reasonFor = (module: GradleModule) => {
    if (isThirdParty(project, module.folder)) return "part of a dependency. Name a module with --module to run it";
    if (origin === "gradle" && !hasTestVariant(module)) return NO_TEST_TASK;
    if (isBenchmark(module)) return "benchmarks and profile generators run only when --module names them";
    // `assembleAndroidTest` builds an APK for every module, which crashes where the runner is no dependency.
    if (origin === "gradle" && !hasTestSources(module)) return "no test sources. Name a module with --module to run it";
    return undefined;
  };
  const isBuilt = (module: GradleModule) =>
    outputsOf(module).some(({ androidTest }) => androidTest || module.kind === "test");
  const byReason = new Map<string | undefined, GradleModule[]>();
  for (const module of modules.filter((candidate) => hasTestSources(candidate) || isBuilt(candidate))) {
    const reason = reasonFor(module);
    byReason.set(reason, [...(byReason.get(reason) ?? []), module]);
  }
  const sentences = [...byReason].flatMap(([reason, group]) =>
    reason ? `Left out ${namesOf(group)}: ${reason}.` : [],
  );
  return {
    modules: byReason.get(undefined) ?? [],
    leftOut: sentences.filter((sentence) => !sentence.includes(NO_TEST_TASK)),
    warnings: sentences.filter((sentence) => sentence.includes(NO_TEST_TASK)),
  };
}

/** All the modules, unless the sources show where each class is. */
function modulesDeclaring(modules: GradleModule[], classes: readonly string[]): GradleModule[] {
  if (classes.length === 0 || modules.length === 1) return modules;
  const declared = modules.map((module) => classesDeclaredIn(module, [...classes]));
  const allFound = classes.every((name) => declared.some((found) => found.includes(name)));
  return allFound ? modules.filter((_, index) => declared[index]?.length) : modules;
}

/** Takes `:feature:cart`, `feature:cart` or `feature/cart`. */
function moduleNamed(modules: GradleModule[], wanted: string): GradleModule {
  const parts = wanted.replace(/^\.[/\\]/, "").split(/[:/\\]/);
  const name = `:${parts.filter(Boolean).join(":")}`;
  const module = modules.find((candidate) => candidate.name === name);
  if (module) return module;
  const names = modules.map((candidate) => candidate.name).filter((known) => known !== ":");
  const [close] = nearest(name, names);
  const options = names.length > 0 ? `Its modules are ${names.join(", ")}.` : "It has only its root module.";
  throw new UsageError(
    `The Gradle project has no module ${name}.`,
    `${close ? `Did you mean ${close}? ` : ""}${options}`,
  );
}
