import type { DeviceInfo } from "../../src/model/device.js";
import type { Attempt, RunError, RunResult, TestResult } from "../../src/model/result.js";
import { decidingAttempt, effectOf, isFailure } from "../../src/model/verdict.js";
import { groupsOf } from "../shared/collections.js";
import {
  durationOf,
  type Explanation,
  errorsOf,
  explanationOf,
  fakeDeviceNote,
  fullTextOf,
  headlineOf,
  STATUS_WORDS,
  variantOf,
} from "../shared/describe.js";
import { exceptionClassOf } from "../shared/stack.js";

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

export interface CaseBody {
  problem?: Problem;
  reruns: Rerun[];
  log?: string;
}

export interface Case {
  className: string;
  name: string;
  durationMs: number;
  outcome?: Outcome;
  /** Deferred, so that only one case's text is in memory at a time. */
  body(): CaseBody;
}

export interface Suite {
  name: string;
  devices: string[];
  properties: [name: string, value: string][];
  cases: Case[];
  /** For `<system-err>`: what is worth reading but changes no verdict. */
  notes: string[];
}

const RUN_SUITE = "instr";

/** A suite for each class in each module and kind of device, then one for whatever belongs to no test. */
export function suitesOf(run: RunResult): Suite[] {
  const classes = groupsOf(run.tests, (test) => test.className + variantOf(test));
  const suites = classes.map((tests) => classSuite(tests, run));
  const own = runSuite(run);
  return own.cases.length + own.notes.length > 0 ? [...suites, own] : suites;
}

function classSuite(tests: [TestResult, ...TestResult[]], run: RunResult): Suite {
  const [first] = tests;
  const devices = new Set(tests.flatMap((test) => test.attempts.map((attempt) => attempt.device)));
  const used = devices.size > 0 ? run.devices.filter((device) => devices.has(device.id)) : run.devices;
  const properties = deviceProperties(used);
  if (first.module) properties.push(["module", first.module]);
  if (first.deviceKind) properties.push(["deviceKind", first.deviceKind]);
  const cases = tests.map((test) => ({
    className: test.className,
    name: test.name + variantOf(test),
    durationMs: durationOf(test),
    outcome: outcomeOf(test, run),
    body: () => bodyOf(test, run),
  }));
  return { name: first.className + variantOf(first), devices: [...devices], properties, cases, notes: [] };
}

function deviceProperties(devices: DeviceInfo[]): Suite["properties"] {
  const properties = devices.flatMap((device, index): Suite["properties"] => {
    const prefix = index === 0 ? "device" : `device${index + 1}`;
    return [
      [prefix, device.id],
      [`${prefix}.model`, device.model],
      [`${prefix}.apiLevel`, String(device.apiLevel)],
      [`${prefix}.release`, device.release],
      [`${prefix}.abi`, device.abis[0] ?? ""],
      [`${prefix}.fake`, String(device.fake)],
    ];
  });
  const note = fakeDeviceNote(devices);
  return note ? [...properties, ["note", note]] : properties;
}

function outcomeOf(test: TestResult, run: RunResult): Outcome | undefined {
  if (effectOf(test, run) !== "none") return test.status === "failed" || test.status === "flaky" ? "failure" : "error";
  return test.status === "passed" || test.status === "flaky" ? undefined : "skipped";
}

function bodyOf(test: TestResult, run: RunResult): CaseBody {
  const outcome = outcomeOf(test, run);
  const shown = outcome && decidingAttempt(test);
  // An attempt that was cut off must not make a CI server call a passing test flaky.
  const worthKeeping = ({ status }: Attempt) => isFailure(status) || (status === "incomplete" && outcome === "error");
  const reruns = test.attempts
    .filter((attempt) => attempt !== shown && worthKeeping(attempt))
    .map(
      (attempt): Rerun => ({
        element: `${outcome ? "rerun" : "flaky"}${attempt.status === "failed" ? "Failure" : "Error"}`,
        ...problemOf(attempt, attempt.status, attempt.hint),
        log: attempt.logTail,
      }),
    );
  if (!outcome) return { reruns };
  const problem = problemOf(explanationOf(test), shown?.status ?? test.status, shown?.hint);
  return { problem: { ...problem, message: prefixOf(test) + problem.message }, reruns, log: shown?.logTail };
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

function runSuite(run: RunResult): Suite {
  const errors = errorsOf(run);
  const recovered = errors.filter((error) => error.effect === "recovered");
  return {
    name: RUN_SUITE,
    devices: run.devices.map((device) => device.id),
    properties: deviceProperties(run.devices),
    cases: errors.filter((error) => error.effect !== "recovered").map(errorCase),
    notes: recovered.map((error) => `Recovered: ${fullTextOf(error)}`),
  };
}

function errorCase(error: RunError): Case {
  return {
    className: RUN_SUITE,
    name: error.kind + (error.className ? ` in ${error.className}` : "") + (error.device ? ` on ${error.device}` : ""),
    durationMs: 0,
    outcome: "error",
    body: () => ({ problem: problemOf(error, error.kind, error.remedy), reruns: [] }),
  };
}
