import { fingerprintOf } from "../../src/gradle/build-logic.js";
import { mapVariants, type ProjectModel, parseAnswer, type Variant } from "../../src/gradle/model.js";
import type { GradleProject } from "../../src/gradle/project.js";
import { propertiesIn, runnerArgsFromProperties } from "../../src/gradle/properties.js";
import { Secrets } from "../output/secrets.js";
import { Store } from "./store.js";

const FILE = "gradle.json";

/** What Gradle said about a project, and the state of the build logic that it said it of. */
export interface GradleAnswer {
  model: ProjectModel;
  fingerprint: string;
}

export function isFresh(project: GradleProject, answer: GradleAnswer, gradleArgs: readonly string[]): boolean {
  return answer.fingerprint === fingerprintOf(project, answer.model, gradleArgs);
}

export function secretsOf(model: ProjectModel | undefined, gradleArgs: readonly string[]): Secrets {
  const variants = model?.modules.flatMap((module) => module.variants) ?? [];
  return new Secrets([
    ...variants.flatMap(({ runnerArgs }) => Object.entries(runnerArgs)),
    ...propertyPairsOf(gradleArgs),
  ]);
}

function propertyPairsOf(gradleArgs: readonly string[]): [string, string][] {
  return [...propertiesIn(gradleArgs), ...propertiesIn(gradleArgs, "D")];
}

/** Keeps it in the project's root, without the value of any argument that holds a secret. */
export function keepAnswer(
  project: GradleProject,
  { model, fingerprint }: GradleAnswer,
  gradleArgs: readonly string[],
): void {
  const secrets = secretsOf(model, gradleArgs);
  const kept = mapVariants(model, (variant) => {
    const pairs = Object.entries(variant.runnerArgs);
    const secretKeys = pairs.filter(([key, value]) => secrets.hides(key, value)).map(([key]) => key);
    return {
      ...variant,
      runnerArgs: Object.fromEntries(pairs.filter(([key]) => !secretKeys.includes(key))),
      secretKeys,
    };
  });
  new Store(project.root).write(FILE, { fingerprint, model: kept });
}

/** The kept answer while it is fresh. Secrets that are Gradle properties are read again. */
export function keptAnswer(project: GradleProject, gradleArgs: readonly string[]): GradleAnswer | undefined {
  const { fingerprint, model: stored } = new Store(project.root).read(FILE) ?? {};
  const model = parseAnswer(stored);
  if (!model || typeof fingerprint !== "string" || !isFresh(project, { model, fingerprint }, gradleArgs))
    return undefined;
  const properties = Object.entries(runnerArgsFromProperties(project.root, gradleArgs));
  const restore = ({ runnerArgs, secretKeys, ...variant }: Variant): Variant => {
    const known = Object.fromEntries(properties.filter(([key]) => secretKeys.includes(key)));
    return {
      ...variant,
      runnerArgs: { ...runnerArgs, ...known },
      secretKeys: secretKeys.filter((key) => !(key in known)),
    };
  };
  return { fingerprint, model: mapVariants(model, restore) };
}
