import { type Apk, readApk } from "../apk/apk.js";
import { UsageError } from "../model/errors.js";
import type { GradleModule, ProjectModel, Variant } from "./model.js";
import { appApksOf, outputsOf, testApkOf } from "./outputs.js";
import { type GradleProject, gradleCommand } from "./project.js";
import { namesOf } from "./selection.js";
import { type AppPart, appPartsOf, tasksOf } from "./tasks.js";
import type { VariantChoice } from "./variant-choice.js";
import { counterpartOf } from "./variants.js";

export interface TestBuild {
  module: GradleModule;
  variant: Variant;
  /** The test APK's path. */
  test: string;
  /**
   * None for a library. Several are alternatives by ABI or density, or a base and its dynamic features' splits:
   * `apksForDevice` picks from them.
   */
  app: string[];
  /** The same by the module that builds them, with the base first. */
  parts: BuiltPart[];
}

export interface BuiltPart {
  module: GradleModule;
  variant: Variant;
  apks: string[];
}

/** A module that is meant to run and cannot. */
export interface Unbuilt {
  module: string;
  message: string;
  remedy: string;
}

/** Each module's APKs, or what it lacks. Throws if that leaves nothing to run. */
export function findTestBuilds(
  project: GradleProject,
  model: ProjectModel,
  modules: GradleModule[],
  { variants, wanted }: Pick<VariantChoice, "variants" | "wanted">,
  justBuilt: boolean,
): { builds: TestBuild[]; unbuilt: Unbuilt[] } {
  const remedyFor = (lacking: GradleModule[]) => {
    if (justBuilt)
      return "Gradle succeeded, but instr finds no APKs that fit in build/outputs/apk. Give them with --app and --test.";
    const tasks = new Set(lacking.flatMap((module) => tasksOf(model, module, variants.get(module), wanted)));
    return `Pass --build, or run \`${gradleCommand(project, [...tasks])}\` in ${project.root}.`;
  };
  const builds: TestBuild[] = [];
  const unbuilt: Unbuilt[] = [];
  for (const module of modules) {
    const found = buildOf(model, module, variants.get(module), wanted);
    if (typeof found !== "string") builds.push(found);
    else unbuilt.push({ module: module.name, message: found, remedy: remedyFor([module]) });
  }
  if (builds.length > 0) return { builds, unbuilt };
  const untouched = modules.every((module) => outputsOf(module).length === 0);
  throw new UsageError(
    untouched ? `No test APK is built in ${namesOf(modules)}.` : unbuilt.map(({ message }) => message).join(" "),
    remedyFor(modules),
  );
}

/** A text says what is missing. */
function buildOf(model: ProjectModel, module: GradleModule, variant?: Variant, wanted?: string): TestBuild | string {
  const test = variant && testApkOf(module, variant);
  if (!variant || !test) {
    const others = module.variants.filter((other) => testApkOf(module, other)).map(({ name }) => name);
    if (others.length === 0) return `${module.name} has device tests, but they are not built.`;
    return `The ${variant?.name ?? wanted} tests of ${module.name} are not built, only ${others.join(", ")}.`;
  }
  const subject = `The ${variant.name} tests of ${module.name}`;
  const { packageName, instrumentations } = readApk(test);
  const targetPackage = instrumentations.find((entry) => entry.targetPackage !== packageName)?.targetPackage;
  const buildWith = (parts: BuiltPart[]) => ({ module, variant, test, app: parts.flatMap(({ apks }) => apks), parts });
  // Tests that instrument themselves are a library's, whatever the files suggest, unless they are a test module's.
  if (!targetPackage && module.kind !== "test") return buildWith([]);

  const own: BuiltPart[] = [];
  for (const part of appPartsOf(model, module, variant, wanted)) {
    const built = builtPartOf(part);
    if (!built) return `${subject} are built, but ${part.module === module ? "the app" : part.module.name} is not.`;
    own.push(built);
  }

  const first = firstApkOf(own[0]);
  if (first && targetPackage && first.packageName !== targetPackage)
    return `${subject} are for ${targetPackage}, but its app is ${first.packageName}.`;
  if ((first && !first.split) || !targetPackage) return buildWith(own);

  const base = baseOf(model, variant, targetPackage);
  return base ? buildWith([base, ...own]) : `${subject} are built, but the app is not.`;
}

function builtPartOf({ module, variant }: AppPart): BuiltPart | undefined {
  const apks = variant ? appApksOf(module, variant) : [];
  return variant && apks.length > 0 ? { module, variant, apks } : undefined;
}

function firstApkOf(part: BuiltPart | undefined): Apk | undefined {
  return part?.apks[0] === undefined ? undefined : readApk(part.apks[0]);
}

/** Where the model does not say which module a feature or a test module belongs to, the package does. */
function baseOf({ modules }: ProjectModel, variant: Variant, packageName: string): BuiltPart | undefined {
  return modules
    .map((module) => builtPartOf({ module, variant: counterpartOf(variant, module) }))
    .find((part) => {
      const apk = firstApkOf(part);
      return apk?.packageName === packageName && !apk.split;
    });
}
