import { copyFileSync } from "node:fs";
import { join, sep } from "node:path";
import { OutputFolder } from "../runner/output/output-folder.js";
import { withReporters } from "../runner/output/with-reporters.js";
import type { PlanSettings } from "../runner/planning/sources.js";
import { InstrError, UsageError } from "../src/model/errors.js";
import { BuildTimeout, buildIfAsked, gradleBuildOf } from "./build-if-asked.js";
import { BuildFailure } from "./build-log.js";
import type { GradleBuild } from "./gradle.js";
import type { Invocation } from "./invocation.js";
import { loadReporters } from "./reporters.js";

/** The settings to run with, or the exit code of a failed build, which has been reported as the run's result. */
export type BuildOutcome = { settings: PlanSettings } | { exitCode: number };

/** `--build` as the first step of a run: from here on, `--out` holds this run's reports or none. */
export async function buildForRun(invocation: Invocation, reused?: GradleBuild): Promise<BuildOutcome> {
  const build = reused ?? (await gradleBuildOf(invocation));
  if (!build) return { settings: await buildIfAsked(invocation) };
  const { settings, cli, signal } = invocation;
  const reporters = await loadReporters(cli.reporter);
  const output = new OutputFolder(settings.out);
  const timings = settings.timings && rescued(settings.timings, settings.out);
  output.withdrawLastReports();
  try {
    return { settings: { ...(await buildIfAsked(invocation, build)), timings } };
  } catch (error) {
    if (signal.aborted || error instanceof UsageError || !(error instanceof InstrError)) throw error;
    const { exitCode } = await withReporters({ out: settings.out, reporters }, async (recorder) => {
      const stack = error instanceof BuildFailure ? error.output : undefined;
      recorder.report({ kind: "build", effect: "incomplete", message: error.message, remedy: error.remedy, stack });
      return recorder.result([], error instanceof BuildTimeout ? "timedOut" : "completed");
    });
    return { exitCode };
  }
}

/** `--timings` may name the last run's results.json, which is about to be removed and is read only after the build. */
function rescued(timings: string, out: string): string {
  if (!timings.startsWith(out + sep)) return timings;
  const copy = join(out, ".instr-timings");
  try {
    copyFileSync(timings, copy);
    return copy;
  } catch {
    // The run says why it cannot be read.
    return timings;
  }
}
