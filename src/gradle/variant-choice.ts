import { nearest } from "../host/suggest.js";
import { UsageError } from "../model/errors.js";
import type { GradleModule, ProjectModel, Variant } from "./model.js";
import { testApkOf } from "./outputs.js";
import { isBenchmark, namesOf } from "./selection.js";
import { capitalized, goesWith, hasParts, hasWords, nearestVariant, wordsOf } from "./variants.js";

export interface VariantChoice {
  /** `--variant` as the project spells it, or else the variant of the app. */
  wanted: string | undefined;
  /** Without Gradle's answer, a module of which nothing fitting is built has none. */
  variants: Map<GradleModule, Variant | undefined>;
  notes: string[];
  warnings: string[];
}

/** With `takesBuilt`, a variant that is built outranks a default that is not. */
export function chooseVariants(
  model: ProjectModel,
  modules: GradleModule[],
  given: string | undefined,
  takesBuilt: boolean,
): VariantChoice {
  return given === undefined ? defaultVariants(model, modules, takesBuilt) : namedVariants(model, modules, given);
}

function testVariantsOf({ variants }: GradleModule): Variant[] {
  return variants.filter(({ testTask }) => testTask);
}

function namedVariants(model: ProjectModel, modules: GradleModule[], given: string): VariantChoice {
  const known = model.modules.flatMap(({ variants }) => variants.map(({ name }) => name));
  const wanted = known.find((name) => name.toLowerCase() === given.toLowerCase()) ?? given;
  const tested = modules.flatMap(testVariantsOf);
  // Where a module has the very variant, with tests or without, none with a similar name stands in for it.
  const eligibleOf = (module: GradleModule) => {
    const named = module.variants.filter((variant) => hasParts(variant, wanted));
    return testVariantsOf(module).filter((variant) => named.length === 0 || named.includes(variant));
  };
  const exists =
    known.some((name) => hasWords(name, wanted)) &&
    modules.flatMap(eligibleOf).some((variant) => goesWith(variant, wanted));
  if (!exists && model.origin === "gradle") {
    const names = [...new Set(tested.map(({ name }) => name))];
    const [close] = known.includes(wanted) ? [] : nearest(wanted, names);
    throw new UsageError(
      `There are no device tests of the variant ${wanted} in ${namesOf(modules)}.`,
      `${close ? `Did you mean ${close}? ` : ""}The variants with tests are ${names.join(", ")}.`,
    );
  }

  // `--variant demo` leaves the build type open.
  const fuller = tested
    .filter(({ name }) => hasWords(name, wanted))
    .map(({ buildType }) => wanted + capitalized(buildType));
  const fits = (variant: Variant) => [wanted, ...fuller].some((name) => goesWith(variant, name));
  const choice: VariantChoice = { wanted, variants: new Map(), notes: [], warnings: [] };
  for (const module of modules) {
    const fitting = exists ? eligibleOf(module).filter(fits) : [];
    // The files cannot tell a variant that does not exist from one that is not built.
    const candidates = fitting.length > 0 || model.origin === "files" ? fitting : testVariantsOf(module);
    const variant = nearestVariant(module, candidates, wanted);
    choice.variants.set(module, variant);
    if (variant && fitting.length === 0)
      choice.warnings.push(`${module.name} has no tests of the variant ${wanted}, so those of ${variant.name} run.`);
    else if (variant?.flavors.some((flavor) => isCutBy(flavor, wanted)))
      choice.warnings.push(`${module.name} runs ${variant.name}, of whose flavour ${wanted} names only a part.`);
  }
  return choice;
}

function isCutBy(flavor: string, name: string): boolean {
  return !hasWords(name, flavor) && wordsOf(flavor).some((word) => hasWords(name, word));
}

/** As in Android Studio, each app has its own default, and the other modules follow the app. */
function defaultVariants(model: ProjectModel, modules: GradleModule[], takesBuilt: boolean): VariantChoice {
  const candidatesOf = (module: GradleModule) => {
    const built = takesBuilt ? testVariantsOf(module).filter((variant) => testApkOf(module, variant)) : [];
    return built.length > 0 ? built : testVariantsOf(module);
  };
  const apps = [...modules, ...model.modules].filter((module) => module.kind === "app" && candidatesOf(module)[0]);
  const app = apps.find(({ name }) => name === ":app") ?? apps[0] ?? modules.find((module) => candidatesOf(module)[0]);
  const leading = app && nearestVariant(app, candidatesOf(app));

  const choice: VariantChoice = { wanted: leading?.name, variants: new Map(), notes: [], warnings: [] };
  const announced = new Set<string>();
  for (const module of modules) {
    const ownChoice = module === app || (module.kind === "app" && model.origin === "gradle");
    // A debuggable build cannot be measured.
    const benchmark = isBenchmark(module);
    const measurable = candidatesOf(module).filter(({ buildType }) => benchmark && hasWords(buildType, "benchmark"));
    const candidates = measurable.length > 0 ? measurable : candidatesOf(module);
    const variant = nearestVariant(module, candidates, ownChoice ? undefined : leading?.name);
    choice.variants.set(module, variant);
    if (!variant) continue;

    const others = testVariantsOf(module).filter((other) => other !== variant);
    if (others.length > 0 && !announced.has(variant.name)) {
      announced.add(variant.name);
      const names = others.map(({ name }) => name).join(", ");
      choice.notes.push(`Chose the variant ${variant.name} of ${module.name}. --variant chooses another: ${names}.`);
    }
    const couldFollow = model.origin === "files" || others.some((other) => leading && goesWith(other, leading.name));
    if (app && leading && !ownChoice && !benchmark && couldFollow && !goesWith(variant, leading.name)) {
      choice.warnings.push(
        `${variant.name} of ${module.name} runs beside ${leading.name} of ${app.name}. Pass --build or --variant for one variant throughout.`,
      );
    }
  }
  return choice;
}
