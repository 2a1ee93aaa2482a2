import type { ActivityResult } from "../model/activity.js";
import type { TestId } from "../model/test.js";
import type { ReportedFailure } from "./summary.js";

/** One run of one test, as the status stream tells it. */
export interface Execution {
  test: TestId;
  status: "passed" | "skipped" | "failed" | "crashed";
  stack?: string;
  /** Custom keys sent while it ran. */
  metrics?: Record<string, string>;
  result: ActivityResult;
}

export type InstrumentationEvent =
  | { type: "announced"; count: number }
  | { type: "status"; result: ActivityResult; test?: TestId }
  | { type: "testStarted"; test: TestId }
  | { type: "testEnded"; execution: Execution };

export type Outcome =
  /** The runner got to its end, whatever became of the tests. */
  | "finished"
  /** The app's process died, or the runner gave up. */
  | "crashed"
  /** system_server died. */
  | "aborted"
  /** It never started. */
  | "refused"
  /** The output stops before any of these. */
  | "truncated";

export interface InstrumentationEnd {
  outcome: Outcome;
  /** Android's words for any outcome but `finished`. */
  message?: string;
  /** The uncaught exception that the runner reported outside any test. */
  stack?: string;
  /** The crash was reported as a test's, which has ended as `crashed`. */
  crashBlamed: boolean;
  result: ActivityResult;
  announced?: number;
  /** How many executions started or ended. */
  reported: number;
  unfinished: TestId[];
  /** Failures that ended no test: they are in the summary alone, or came after their test's end. */
  strayFailures: ReportedFailure[];
  /** The summary counts more failures than it names, since it was cut or could not be read. */
  unnamedFailures: boolean;
  /** `AndroidJUnitRunner` or `InstrumentationTestRunner`, also for their subclasses. */
  runnerId?: string;
  elapsedMs?: number;
}

const MAX_HEADLINE_CHARS = 2000;

/** The part of a stack that comes before its frames. */
export function headlineOf(stack: string): string {
  // A Kotlin method's name may hold spaces.
  const frames = stack.search(/\n(?:\s*at [^\s(]+|\tat [\w$]+\.[^\n(]+)\(/);
  const headline = (frames < 0 ? stack : stack.slice(0, frames)).trim();
  // Espresso appends the whole view hierarchy to its messages.
  const [message = ""] = headline.split(/\n\n?View Hierarchy:/, 1);
  // Cut between words: half of a secret would no longer be masked.
  return message.length <= MAX_HEADLINE_CHARS
    ? message
    : message.slice(0, MAX_HEADLINE_CHARS).replace(/(?<=\s)\S*$/, "…");
}
