import type { DeviceInfo } from "../../src/model/device.js";
import type { Attempt, RunError, RunResult, TestResult, TestStatus } from "../../src/model/result.js";
import type { TestRef } from "../../src/model/test.js";
import { decidingAttempt, isFailure } from "../../src/model/verdict.js";
import { count, firstLine } from "./text.js";

/** In the order in which reports list them. */
export const STATUS_WORDS: Record<TestStatus, string> = {
  failed: "failed",
  crashed: "crashed",
  timedOut: "timed out",
  incomplete: "incomplete",
  flaky: "flaky",
  passed: "passed",
  skipped: "skipped",
};

export const STATUSES = Object.keys(STATUS_WORDS) as TestStatus[];

export function simpleName(className: string): string {
  return className.slice(className.lastIndexOf(".") + 1);
}

/** What tells a test apart from its namesakes in other modules and on other kinds of device. */
export function variantOf({ module, deviceKind }: Pick<TestRef, "module" | "deviceKind">): string {
  return (module ? ` [${module}]` : "") + (deviceKind ? ` [${deviceKind}]` : "");
}

export function titleOf(test: TestRef): string {
  return `${simpleName(test.className)} › ${test.name}${variantOf(test)}`;
}

export function durationOf(test: TestResult): number {
  return test.attempts.reduce((total, attempt) => total + attempt.durationMs, 0);
}

export type Explanation = Pick<Attempt, "message" | "stack">;

/** Why a test has its status. A test that never started has a message and no attempt. */
export function explanationOf(test: TestResult): Explanation {
  const attempt = decidingAttempt(test);
  const message = test.message || attempt?.message;
  if (message || attempt?.stack) return { message, stack: attempt?.stack };
  return { message: test.status === "incomplete" ? "The test has no verdict." : undefined };
}

export function headlineOf({ message, stack }: Explanation): string {
  return firstLine(message ?? "") || firstLine(stack ?? "");
}

/** The message and the stack, without saying the message twice. */
export function fullTextOf({ message = "", stack = "" }: Explanation): string {
  return stack.includes(message) ? stack : `${message}\n${stack}`.trimEnd();
}

/** The run's errors. An interruption is always among them, so that no report of a stopped run looks green. */
export function errorsOf(run: Pick<RunResult, "errors" | "endReason">): RunError[] {
  const stopped = run.endReason === "interrupted" || run.endReason === "terminated";
  if (!stopped || run.errors.some((error) => error.kind === "interrupted" && error.effect !== "recovered")) {
    return run.errors;
  }
  return [...run.errors, { kind: "interrupted", effect: "incomplete", message: `The run was ${run.endReason}.` }];
}

/** Why a failed attempt does not count against its test. */
export function excuseOf({ excusedBy }: Attempt): string | undefined {
  return excusedBy === undefined ? undefined : `The system window "${excusedBy}" had the focus, so no retry was spent.`;
}

/** The windows for which a test's attempts were excused. */
export function excusingWindows({ attempts }: TestResult): string[] {
  return [...new Set(attempts.flatMap(({ excusedBy }) => excusedBy ?? []))];
}

export function hasExcusedAttempt({ attempts }: TestResult): boolean {
  return attempts.some(({ excusedBy }) => excusedBy !== undefined);
}

/** `failed 1 of 3 attempts`, which leaves out those that were excused. */
export function failureShareOf({ attempts }: TestResult): string {
  const counted = attempts.filter(({ excusedBy }) => excusedBy === undefined);
  return `failed ${counted.filter(({ status }) => isFailure(status)).length} of ${count(counted.length, "attempt")}`;
}

type Extent = Pick<RunResult, "exitCode" | "tests" | "unaffected">;

export function hadNothingToRun(run: Extent): boolean {
  return run.unaffected !== undefined && run.tests.length === 0 && run.exitCode === 0;
}

/** What `--changed` did to the run, if anything. */
export function leftOutNote(run: Extent): string | undefined {
  const note = run.unaffected ? `--changed left out ${count(run.unaffected, "test")} that no change can affect.` : "";
  if (hadNothingToRun(run)) return `Nothing to run: ${note || "no change can affect a test."}`;
  return note || undefined;
}

export function verdictOf(run: Extent & Pick<RunResult, "endReason">): string {
  if (run.endReason === "interrupted" || run.endReason === "terminated") return "Interrupted";
  if (hadNothingToRun(run)) return "Nothing to run";
  return ["Passed", "Failed"][run.exitCode] ?? "Incomplete";
}

export function fakeDeviceNote(devices: readonly DeviceInfo[]): string | undefined {
  const fakes = devices.filter((device) => device.fake);
  if (fakes.length === 0) return undefined;
  if (devices.length === 1) return "The device was fake: no real test ran.";
  if (fakes.length === devices.length) return "The devices were fake: no real test ran.";
  return `Some devices were fake, and no real test ran on them: ${fakes.map((device) => device.id).join(", ")}.`;
}
