import type { Attempt, RunError, RunResult, TestResult } from "../../src/model/result.js";
import { decidingAttempt, effectOf, isFailure } from "../../src/model/verdict.js";
import {
  durationOf,
  type Explanation,
  excuseOf,
  explanationOf,
  fullTextOf,
  headlineOf,
  STATUS_WORDS,
  variantOf,
} from "../shared/describe.js";
import { exceptionClassOf } from "../shared/stack.js";

/** The suite, and the class, of whatever belongs to no test. */
export const RUN_SUITE = "instr";

export type Outcome = "failure" | "error" | "skipped";

export interface Problem {
  type: string;
  message: string;
  text: string;
}

export interface Rerun extends Problem {
  element: `${"flaky" | "rerun"}${"Failure" | "Error"}`;
  log?: string;
}

export interface Case {
  className: string;
  name: string;
  durationMs: number;
  /** Absent for a pass. */
  problem?: Problem & { element: Outcome };
  reruns?: Rerun[];
  log?: string;
  /** For `<system-err>`: what is worth reading but changes no verdict. */
  notes?: string[];
  /** The attempts whose screenshots and videos are linked, the most telling first. */
  pictured?: Attempt[];
}

export function outcomeOf(test: TestResult, run: RunResult): Outcome | undefined {
  if (effectOf(test, run) !== "none") return test.status === "failed" || test.status === "flaky" ? "failure" : "error";
  return test.status === "passed" || test.status === "flaky" ? undefined : "skipped";
}

export function testCase(test: TestResult, run: RunResult): Case {
  const built: Case = { className: test.className, name: test.name + variantOf(test), durationMs: durationOf(test) };
  const outcome = outcomeOf(test, run);
  const shown = outcome && decidingAttempt(test);
  const others = test.attempts.filter(
    (attempt) =>
      attempt !== shown && (isFailure(attempt.status) || (attempt.status === "incomplete" && outcome === "error")),
  );
  if (!outcome && others.length === 0) return built;

  // Neither an attempt that was cut off nor one that was excused may make a CI server call a passing test flaky.
  built.reruns = others.filter(({ excusedBy }) => excusedBy === undefined).map((attempt) => rerunOf(attempt, outcome));
  built.notes = test.attempts.flatMap((attempt, index) => {
    const excuse = excuseOf(attempt);
    return excuse ? `Attempt ${index + 1}: ${excuse}\n${attempt === shown ? "" : fullTextOf(attempt)}`.trimEnd() : [];
  });
  built.pictured = [...(shown ? [shown] : []), ...others.toReversed()];
  if (!outcome) return built;

  const problem = problemOf(explanationOf(test), shown?.status ?? test.status, shown?.hint);
  built.problem = { ...problem, element: outcome, message: prefixOf(test) + problem.message };
  built.log = shown?.logTail;
  return built;
}

export function errorCase(error: RunError): Case {
  return {
    className: RUN_SUITE,
    name: error.kind + (error.className ? ` in ${error.className}` : "") + (error.device ? ` on ${error.device}` : ""),
    durationMs: 0,
    problem: { ...problemOf(error, error.kind, error.remedy), element: "error" },
  };
}

/** Jenkins fails a build whose report has no case at all. */
export function nothingToRunCase(message: string): Case {
  const problem = { element: "skipped", type: "unaffected", message, text: "" } as const;
  return { className: RUN_SUITE, name: "nothing to run", durationMs: 0, problem };
}

function rerunOf(attempt: Attempt, outcome: Outcome | undefined): Rerun {
  return {
    element: `${outcome ? "rerun" : "flaky"}${attempt.status === "failed" ? "Failure" : "Error"}`,
    ...problemOf(attempt, attempt.status, attempt.hint),
    log: attempt.logTail,
  };
}

function prefixOf(test: TestResult): string {
  if (test.status === "flaky") return "Flaky, and --fail-on-flaky is set: ";
  return test.quarantined && test.status !== "skipped" ? `Quarantined, ${STATUS_WORDS[test.status]}: ` : "";
}

function problemOf(explanation: Explanation, fallbackType: string, advice?: string): Problem {
  const { message = "", stack = "" } = explanation;
  return {
    type: exceptionClassOf(stack) ?? exceptionClassOf(message) ?? fallbackType,
    message: message || headlineOf(explanation) || fallbackType,
    text: [fullTextOf(explanation).trimEnd(), advice].filter(Boolean).join("\n\n"),
  };
}
