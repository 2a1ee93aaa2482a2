import { join } from "node:path";
import { entriesOf } from "./files.js";
import { codeOfScript, type GradleModule, modulesOf, targetModuleOf } from "./gradle-modules.js";
import { capitalized, outputsOf, type VariantOutput } from "./gradle-outputs.js";
import { type BuildChoice, chosenModules, type GradleProject } from "./gradle-root.js";

const DEFAULT_VARIANT = "debug";

/** The outputs of a module that hold tests: all those of a `com.android.test` module. */
export function testOutputsOf(module: GradleModule): VariantOutput[] {
  const outputs = outputsOf(module);
  return outputs.length > 0 && targetModuleOf(module) ? outputs : outputs.filter(({ androidTest }) => androidTest);
}

/** A module without flavours takes part in `demoDebug` with its `debug`. */
export function isBuildTypeOf(variant: string, buildType: string): boolean {
  return variant.endsWith(capitalized(buildType));
}

export function assembleTask(module: string, variant: string): string {
  return `${module === ":" ? "" : module}:assemble${capitalized(variant)}`;
}

function tasksOf(module: GradleModule, wanted: string | undefined): string[] {
  const built = testOutputsOf(module);
  const known = wanted ?? (built.length === 1 ? built[0]?.variant : undefined);
  const variant = known ?? DEFAULT_VARIANT;
  const target = targetModuleOf(module);
  if (target) return [assembleTask(target, variant), assembleTask(module.name, variant)];
  const code = codeOfScript(module.script);
  // With flavours there is an `assembleDebug` for all of them, but no `assembleDebugAndroidTest`.
  const flavoured = /\bproductFlavors\b/.test(code) || built.some((output) => isBuildTypeOf(output.variant, variant));
  const tests = assembleTask(module.name, !known && flavoured ? "androidTest" : `${variant}AndroidTest`);
  return /android[.-]?library/i.test(code) ? [tests] : [assembleTask(module.name, variant), tests];
}

function hasDeviceTests(module: GradleModule): boolean {
  const sourceSets = entriesOf(join(module.folder, "src"));
  const written = sourceSets.some(({ name }) => /^android(Instrumented)?Test/.test(name));
  return written || outputsOf(module).some(({ androidTest }) => androidTest);
}

/** The Gradle tasks that build the chosen tests and their apps: by default the one variant built before, or debug. */
export function assembleTasks(project: GradleProject, choice: BuildChoice): string[] {
  const { variant } = choice;
  const modules = modulesOf(project.root);
  const chosen = chosenModules(project, choice, modules);
  // Naming the modules spares those without tests, and the many that React Native and Flutter add.
  const tested = chosen ?? modules.filter(hasDeviceTests);
  const withFlavour = variant !== undefined && /[A-Z]/.test(variant);
  if (chosen || (tested.length > 0 && !withFlavour)) {
    return [...new Set(tested.flatMap((module) => tasksOf(module, variant)))];
  }
  // Only Gradle knows which modules have a flavour. It runs an unqualified task in those that have the task.
  const task = `assemble${capitalized(variant ?? DEFAULT_VARIANT)}`;
  const unflavoured = tested.flatMap((module) =>
    testOutputsOf(module).flatMap((output) =>
      isBuildTypeOf(variant ?? "", output.variant) ? tasksOf(module, output.variant) : [],
    ),
  );
  return [task, `${task}AndroidTest`, ...unflavoured];
}
