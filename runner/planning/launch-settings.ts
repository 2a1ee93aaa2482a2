import type { GradleModule, Variant } from "../../src/gradle/model.js";
import { MASK, Secrets } from "../output/secrets.js";
import type { LaunchSettings, PlanSettings } from "./sources.js";

/** Runner arguments that name tests. The runner would add the build's to those of `--class`, or ignore the one. */
const SCOPE_KEYS = ["class", "package", "testFile"];

/** The keys that the user has set, with `-e` or a flag. */
function overriddenKeys(settings: PlanSettings): Set<string> {
  const keys = Object.keys(settings.runnerArgs);
  const namesTests =
    settings.class.length + settings.package.length > 0 || keys.some((key) => SCOPE_KEYS.includes(key));
  return new Set([
    ...keys,
    ...(namesTests ? SCOPE_KEYS : []),
    ...(settings.size ? ["size"] : []),
    ...(["annotation", "notAnnotation"] as const).filter((key) => settings[key].length > 0),
  ]);
}

export function launchSettingsOf(module: GradleModule, variant: Variant, settings: PlanSettings): LaunchSettings {
  const overridden = overriddenKeys(settings);
  const runnerArgs = Object.entries(variant.runnerArgs).filter(([key]) => !overridden.has(key));
  // The real Orchestrator isolates by itself, and reads clearPackageData from the arguments.
  if (!module.orchestrator || settings.orchestrator.length > 0) return { runnerArgs };
  const clears = { ...variant.runnerArgs, ...settings.runnerArgs }.clearPackageData?.toLowerCase() === "true";
  return {
    runnerArgs,
    ...(settings.isolate === "none" && !settings.isolateGiven && { isolate: "test" }),
    ...(clears && !settings.clearDataGiven && { clearData: true }),
  };
}

/** The secret arguments that the kept answer lacks, and that the user has not given either. */
export function missingSecretsOf({ secretKeys }: Variant, settings: PlanSettings): string[] {
  const overridden = overriddenKeys(settings);
  return secretKeys.filter((key) => !overridden.has(key));
}

/** The settings as the flags that would do the same; empty if there are none. */
export function describeLaunch({ runnerArgs, isolate, clearData }: LaunchSettings): string {
  const secrets = new Secrets(runnerArgs);
  return [
    ...runnerArgs.map(([key, value]) => `-e ${key}=${secrets.hides(key, value) ? MASK : value}`),
    ...(isolate ? ["--isolate test (for Orchestrator)"] : []),
    ...(clearData ? ["--clear-data"] : []),
  ].join(" ");
}
