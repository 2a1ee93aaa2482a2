import type { PlanSettings } from "../runner/planning/sources.js";
import { formatDuration } from "../src/host/duration.js";
import { InstrError } from "../src/model/errors.js";
import type { GradleBuild } from "./gradle.js";
import type { Invocation } from "./invocation.js";

/** Where `--timeout` sets no limit. */
const BUILD_TIMEOUT_MS = 2 * 60 * 60_000;

export class BuildTimeout extends InstrError {}

/** Undefined without `--build`. */
export async function gradleBuildOf({ cli, settings }: Invocation): Promise<GradleBuild | undefined> {
  return cli.build ? new (await import("./gradle.js")).GradleBuild(settings.cwd, cli.gradleArgs) : undefined;
}

/** The settings to go on with: they hold what Gradle said, and what the build has left of `--timeout`. */
export async function buildIfAsked(invocation: Invocation, reused?: GradleBuild): Promise<PlanSettings> {
  const { cli, settings, signal } = invocation;
  const build = reused ?? (await gradleBuildOf(invocation));
  if (!build) return { ...settings, gradleArgs: cli.gradleArgs };

  const limited = settings.timeout < Infinity;
  const limit = limited ? settings.timeout : BUILD_TIMEOUT_MS;
  const expiry = new AbortController();
  const timeout = new BuildTimeout(
    `The Gradle build did not end within ${limited ? "the --timeout of " : ""}${formatDuration(limit)}, so no test ran.`,
    "Give a longer --timeout, which covers both the build and the tests.",
  );
  const timer = setTimeout(() => expiry.abort(timeout), limit);
  const startedAt = performance.now();
  try {
    const built = await build.run(settings, AbortSignal.any([signal, expiry.signal]));
    const left = Math.max(1, Math.round(settings.timeout - (performance.now() - startedAt)));
    return { ...settings, gradleArgs: cli.gradleArgs, built, timeout: left };
  } finally {
    clearTimeout(timer);
  }
}
