import type { AttemptStatus } from "../../src/model/result.js";
import { isFailure } from "../../src/model/verdict.js";
import { type Entry, worse } from "./entry.js";
import type { Ledger } from "./ledger.js";

/** What one process made of a test. A suite or a repeated parameter can run it twice; the worse run counts. */
export interface TestOutcome {
  status: AttemptStatus;
  retry: boolean;
  runs: number;
  /** How many runs the entries that share this outcome call for. */
  expectedRuns: number;
  /** It was a retry that failed after other tests in the process, which does not use the retry up. */
  free: boolean;
  /** The device was to blame, so this run does not count. */
  excused: boolean;
  /** It got this from its class, and did not run. */
  fromClass: boolean;
}

export interface TestRun {
  status: AttemptStatus;
  fromClass: boolean;
  /** Other tests have run in its process. */
  afterOthers: boolean;
}

/** Adds a run of a test to its earlier ones in the process. A first failure claims a retry, or is final. */
export function addRun(
  ledger: Ledger,
  entries: readonly [Entry, ...Entry[]],
  known: TestOutcome | undefined,
  run: TestRun,
): TestOutcome {
  const [entry] = entries;
  const { status, fromClass } = run;
  const earlier = known?.excused ? undefined : known;
  const failedEarlier = earlier !== undefined && isFailure(earlier.status);
  const isSharedRetry = entry.retry && entry.selectable && !entry.alone && entry.maxRoots > 1 && run.afterOthers;
  const free = failedEarlier ? earlier.free : isFailure(status) && isSharedRetry && !fromClass;
  return {
    status: worse(earlier?.status, status),
    retry: failedEarlier ? earlier.retry : free || (isFailure(status) && ledger.claimRetry(entry)),
    runs: (known?.runs ?? 0) + 1,
    expectedRuns: entries.reduce((sum, { namesakes }) => sum + namesakes, 0),
    free,
    // A namesake's pass does not make up for the run that was excused.
    excused: !!known?.excused && !isFailure(status),
    fromClass,
  };
}
