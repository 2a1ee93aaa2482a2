import { testTaskOf } from "./estimate.js";
import type { GradleModule, ProjectModel, Variant } from "./model.js";
import { buildScriptOf, nameOfBlock, statementsOf, valueIn } from "./script.js";
import { capitalized, counterpartOf, hasWords, wordsOf } from "./variants.js";

/** A module whose APK some tests run against. Without a variant, the module has none that fits. */
export interface AppPart {
  module: GradleModule;
  variant: Variant | undefined;
}

export function taskIn({ name }: { name: string }, task: string): string {
  return `${name === ":" ? "" : name}:${task}`;
}

export function assembleTask(module: { name: string }, variant: string): string {
  return taskIn(module, `assemble${capitalized(variant)}`);
}

/** The app that a module's tests need, then that app's dynamic features. A library needs none. */
export function appPartsOf(model: ProjectModel, module: GradleModule, variant: Variant, wanted?: string): AppPart[] {
  const named = (name: string | undefined) => model.modules.filter((other) => other.name === name);
  const owners = model.modules.filter(({ features }) => features.includes(module.name));
  const [app] = module.kind === "app" ? [module] : module.kind === "test" ? named(module.target) : owners;
  if (!app) return module.kind === "feature" ? [{ module, variant }] : [];
  const appVariant = app === module ? variant : counterpartOf(variant, app, wanted);
  const features = app.features
    .flatMap(named)
    .map((feature) => ({ module: feature, variant: appVariant && counterpartOf(appVariant, feature) }));
  return [{ module: app, variant: appVariant }, ...features];
}

/** The tasks that build a module's tests and what they run against. */
export function tasksOf(model: ProjectModel, module: GradleModule, variant?: Variant, wanted?: string): string[] {
  if (!variant?.testTask) return guessedTasksOf(module, wanted);
  const apps = appPartsOf(model, module, variant, wanted).map((part) =>
    assembleTask(part.module, part.variant?.name ?? variant.buildType),
  );
  return [...apps, taskIn(module, variant.testTask)];
}

/** Unless the script declares the wanted flavour, these are the tasks for all flavours, which always exist. */
function guessedTasksOf(module: GradleModule, wanted = ""): string[] {
  const statements = statementsOf(buildScriptOf(module.folder));
  const declared = statements.some(
    ({ blocks, text }) => blocks.at(-1) === "productFlavors" && hasWords(wanted, nameOfBlock(text) ?? "?"),
  );
  const tested = valueIn(statements, /^testBuildType\W+(\w+)["']/) ?? "debug";
  const variant = declared ? wanted : module.kind === "test" ? (wordsOf(wanted).at(-1) ?? tested) : tested;
  const app = module.kind === "app" ? module.name : module.target;
  return [
    ...(app ? [assembleTask({ name: app }, variant)] : []),
    taskIn(module, testTaskOf(module.kind, declared || module.kind === "test" ? variant : "")),
  ];
}
