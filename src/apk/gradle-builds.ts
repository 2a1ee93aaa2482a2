import { join } from "node:path";
import { UsageError } from "../model/errors.js";
import { readApk } from "./apk.js";
import { type GradleModule, launchSettingsOf, modulesOf, targetModuleOf } from "./gradle-modules.js";
import { outputsOf, type VariantOutput } from "./gradle-outputs.js";
import { type BuildChoice, chosenModules, type GradleProject, gradleCommand } from "./gradle-root.js";
import { assembleTask, assembleTasks, isBuildTypeOf, testOutputsOf } from "./gradle-tasks.js";

export interface TestBuild {
  module: string;
  variant: string;
  /** The test APK's path. */
  test: string;
  /**
   * None for a library. Several are alternatives by ABI or density, or a base and a dynamic feature's split:
   * `apksForDevice` picks from them.
   */
  app: string[];
  /** The module's `src` folder. */
  sourceFolder: string;
  /** Settings in the module's script that Gradle applies as it starts the tests, and that no APK holds. */
  launchSettings: string[];
}

interface Candidate {
  module: GradleModule;
  outputs: VariantOutput[];
}

/** The built tests of the chosen modules, or of every module that has some, each with its app. */
export function findTestBuilds(project: GradleProject, choice: BuildChoice): TestBuild[] {
  const modules = modulesOf(project.root);
  const chosen = chosenModules(project, choice, modules);
  const candidates = (chosen ?? modules)
    .map((module) => ({ module, outputs: testOutputsOf(module) }))
    .filter(({ outputs }) => chosen || outputs.some(runsUnasked));
  const { variant } = choice;
  const exists = candidates.some(({ outputs }) => outputs.some((output) => isVariant(output, variant)));
  if (!exists) throw notBuilt(project, choice, candidates);

  return candidates.flatMap((candidate) => {
    const output = pickVariant(candidate, variant);
    if (output) return pairWithApp(project, modules, candidate.module, output);
    if (chosen) throw notBuilt(project, { modules: [candidate.module.name], variant }, [candidate]);
    return [];
  });
}

function isVariant(output: VariantOutput, variant: string | undefined): boolean {
  return variant === undefined || output.variant.toLowerCase() === variant.toLowerCase();
}

/** A `com.android.test` module that instruments itself is a benchmark or a profile generator, and takes long. */
function runsUnasked({ androidTest, apks: [path = ""] }: VariantOutput): boolean {
  return androidTest || targetPackageOf(path) !== undefined;
}

/** The package that a test APK instruments, unless that is its own, as a library's is. */
function targetPackageOf(path: string): string | undefined {
  const { packageName, instrumentations } = readApk(path);
  return instrumentations.find(({ targetPackage }) => targetPackage !== packageName)?.targetPackage;
}

function pickVariant({ module, outputs }: Candidate, variant: string | undefined): VariantOutput | undefined {
  if (variant === undefined && outputs.length > 1) {
    throw new UsageError(
      `Several variants of ${module.name} are built: ${outputs.map((output) => output.variant).join(", ")}.`,
      `Choose one, as in --variant ${outputs[0]?.variant}.`,
    );
  }
  return (
    outputs.find((output) => isVariant(output, variant)) ??
    outputs.find((output) => isBuildTypeOf(variant ?? "", output.variant))
  );
}

function buildRemedy(project: GradleProject, tasks: string[]): string {
  return `Pass --build, or run \`${gradleCommand(project, tasks)}\` in ${project.root}.`;
}

function notBuilt(project: GradleProject, choice: BuildChoice, candidates: Candidate[]): UsageError {
  const built = [...new Set(candidates.flatMap(({ outputs }) => outputs.map(({ variant }) => variant)))];
  const where = candidates.map(({ module }) => module.name).join(", ") || project.root;
  const what = choice.variant ? `No test APK of the variant ${choice.variant}` : "No test APK";
  const options = built.length > 0 ? `The built variants are ${built.join(", ")}. ` : "";
  return new UsageError(
    `${what} is built in ${where}.`,
    options + buildRemedy(project, assembleTasks(project, choice)),
  );
}

function appApksOf(module: GradleModule | undefined, variant: string): string[] {
  return (module && outputsOf(module).find((output) => !output.androidTest && output.variant === variant)?.apks) ?? [];
}

function pairWithApp(
  project: GradleProject,
  modules: GradleModule[],
  module: GradleModule,
  { variant, apks: [test = ""] }: VariantOutput,
): TestBuild {
  const build = {
    module: module.name,
    variant,
    test,
    app: [],
    sourceFolder: join(module.folder, "src"),
    launchSettings: launchSettingsOf(module),
  };
  const targetModule = targetModuleOf(module);
  const targetPackage = targetPackageOf(test);
  if (!targetModule && !targetPackage) return build;

  const appModule = targetModule ?? module.name;
  const missing = (message: string, task: string) => new UsageError(message, buildRemedy(project, [task]));
  const app = appApksOf(
    modules.find(({ name }) => name === appModule),
    variant,
  );
  const task = assembleTask(appModule, variant);
  if (!app[0]) throw missing(`The ${variant} tests of ${module.name} are built, but the app is not.`, task);
  const { packageName, split } = readApk(app[0]);
  if (targetPackage && packageName !== targetPackage) {
    throw missing(
      `The ${variant} tests of ${module.name} are for ${targetPackage}, but its app is ${packageName}.`,
      task,
    );
  }
  if (!split) return { ...build, app };

  // A dynamic feature's APK is a split of another module's.
  const base = modules
    .map((other) => appApksOf(other, variant))
    .find(([path]) => {
      const apk = path === undefined ? undefined : readApk(path);
      return apk?.packageName === packageName && !apk.split;
    });
  if (base) return { ...build, app: [...base, ...app] };
  throw missing(`The feature ${module.name} is built, but its ${variant} app is not.`, task.replace(/.*:/, ""));
}
