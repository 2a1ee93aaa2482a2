import * as v from "valibot";

const strings = v.nullish(v.array(v.string()), () => []);
const optionalString = v.pipe(
  v.nullish(v.string()),
  v.transform((text) => text ?? undefined),
);

const VARIANT = v.object({
  name: v.string(),
  /** Empty in a Kotlin Multiplatform library, whose one variant goes with any other. */
  buildType: v.string(),
  flavors: strings,
  /** The task that builds its test APK, without the module's path. A variant that is not tested has none. */
  testTask: v.optional(optionalString),
  runnerArgs: v.nullish(v.record(v.string(), v.string()), () => ({})),
  /** Runner arguments whose values were too secret to keep. */
  secretKeys: strings,
  /** Some runner argument has no value until the APKs are built. */
  argsNeedBuild: v.nullish(v.boolean(), false),
  /** Such an argument has the value that the last build gave it. */
  argsFromBuild: v.nullish(v.boolean(), false),
  /** In a test module: the build types and flavours of its target that it takes in place of its own, best first. */
  fallbacks: strings,
});

const MODULE = v.object({
  /** Gradle's path: `:feature:cart`, or `:` for the root. */
  name: v.string(),
  folder: v.string(),
  /** Where its outputs may be. */
  buildFolders: strings,
  /** `test` is `com.android.test`, and `other` has no Android plugin. */
  kind: v.picklist(["app", "feature", "library", "multiplatform", "test", "other"]),
  variants: v.nullish(v.array(VARIANT), () => []),
  /** The build types and flavours with `isDefault`. */
  defaults: strings,
  /** Where the code of its device tests may be. */
  testFolders: strings,
  orchestrator: v.nullish(v.boolean(), false),
  /** Its `androidTestUtil` dependencies. */
  utilityApks: strings,
  /** The module that a test module tests. */
  target: v.optional(optionalString),
  /** An app's dynamic features. */
  features: strings,
  /** The modules that it depends on directly. */
  dependencies: strings,
  /** The same by configuration, such as `androidTestImplementation`. From the files, only those that are spelled out. */
  configurations: v.nullish(v.record(v.string(), strings), () => ({})),
});

const ANSWER = v.object({ modules: v.array(MODULE), includedBuilds: strings, warnings: strings });

export type Variant = v.InferOutput<typeof VARIANT>;
export type GradleModule = v.InferOutput<typeof MODULE>;

/** What a project consists of. */
export interface ProjectModel extends v.InferOutput<typeof ANSWER> {
  /** A model from the files is an estimate, and has only the variants that are built. */
  origin: "gradle" | "files";
}

/** What describe.init.gradle wrote, or `undefined` if this is not that. */
export function parseAnswer(answer: unknown): ProjectModel | undefined {
  const { success, output } = v.safeParse(ANSWER, answer);
  return success ? { ...output, origin: "gradle" } : undefined;
}

export function mapVariants(
  model: ProjectModel,
  map: (variant: Variant, module: GradleModule) => Variant,
): ProjectModel {
  const modules = model.modules.map((module) => ({
    ...module,
    variants: module.variants.map((variant) => map(variant, module)),
  }));
  return { ...model, modules };
}

export function variantOf(fields: v.InferInput<typeof VARIANT>): Variant {
  return v.parse(VARIANT, fields);
}

export function moduleOf(fields: v.InferInput<typeof MODULE>): GradleModule {
  return v.parse(MODULE, fields);
}
