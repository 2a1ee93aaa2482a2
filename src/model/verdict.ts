import type { Attempt, RunResult, TestResult, TestStatus } from "./result.js";

export const EXIT = { green: 0, failed: 1, usage: 2, incomplete: 3, interrupted: 130, terminated: 143 } as const;

export function isFailure(status: TestStatus): boolean {
  return status === "failed" || status === "crashed" || status === "timedOut";
}

/** What a test does to the run. The exit code and every report use this, so that they cannot disagree. */
export function effectOf(test: TestResult, run: Pick<RunResult, "failOnFlaky">): "none" | "failed" | "incomplete" {
  if (test.quarantined) return "none";
  if (test.status === "incomplete") return "incomplete";
  return isFailure(test.status) || (test.status === "flaky" && run.failOnFlaky) ? "failed" : "none";
}

export function exitCodeOf(run: Pick<RunResult, "tests" | "errors" | "endReason" | "failOnFlaky">): number {
  if (run.endReason === "interrupted" || run.endReason === "terminated") return EXIT[run.endReason];
  const effects = new Set<string>(run.errors.map((error) => error.effect));
  for (const test of run.tests) effects.add(effectOf(test, run));
  if (effects.has("incomplete")) return EXIT.incomplete;
  return effects.has("failed") ? EXIT.failed : EXIT.green;
}

/** The attempt that explains a test's status: for a flaky test, its last failure. */
export function decidingAttempt(test: TestResult): Attempt | undefined {
  return test.attempts.findLast(({ status, excusedBy }) =>
    test.status === "flaky" ? isFailure(status) && excusedBy === undefined : status === test.status,
  );
}

export function countByStatus(tests: readonly TestResult[]): Record<TestStatus, number> {
  const counts = { passed: 0, flaky: 0, skipped: 0, failed: 0, crashed: 0, timedOut: 0, incomplete: 0 };
  for (const test of tests) counts[test.status]++;
  return counts;
}
