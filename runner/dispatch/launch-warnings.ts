import type { TestFilter } from "../planning/filter.js";
import { type Ending, finished } from "../verdicts/endings.js";
import type { Launch } from "../verdicts/launch.js";

/** Ways in which a launch may not have been what the user expects, although the runner is content. */
export function launchWarnings(launch: Launch, ending: Ending, filter: TestFilter): string[] {
  if (!finished(ending) || filter.runnerArgs.get("log") === "true") return [];
  const { parts, started, attribution } = launch;
  const warnings: string[] = [];
  if (ending.unnamedFailures && !ending.loggedClassFailures)
    warnings.push(
      "The runner's summary was cut short and its log was not read, so a failed @AfterClass may have gone unseen. Run without --no-logcat.",
    );
  const [only] = parts;
  if (only && only.root.isolate === "test" && started.length > 1 && launch.outcomes.size > 1) {
    const subject = only.root.isRest ? "Tests that instr could not tell apart" : `The tests of ${only.root.className}`;
    warnings.push(`${subject} shared a process in spite of --isolate test, because they cannot run singly.`);
  }
  for (const { root, whole } of parts) {
    const { tests, conditions } = root.plan;
    const vanished = whole && root.isForeseen && tests.length > 0 && root.entries.every(({ absent }) => absent);
    if (
      vanished &&
      conditions?.length === 0 &&
      !filter.narrowsClasses &&
      !attribution.refused.has(root) &&
      !attribution.missingClasses.has(root.className)
    )
      warnings.push(
        `The runner ran no test of ${root.className}, although the APK has some. It passes over a class that it cannot load, or whose set-up or class rule skips it.`,
      );
  }
  return warnings;
}
