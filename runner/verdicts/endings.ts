import { type Execution, headlineOf, type InstrumentationEnd } from "../../src/instrument/events.js";
import type { ReportedFailure } from "../../src/instrument/summary.js";
import type { ClassLog } from "../../src/logcat/class-failures.js";
import type { Attempt, RunError } from "../../src/model/result.js";
import { selectorOf, type TestId, WHOLE_CLASS } from "../../src/model/test.js";

export interface Stop {
  reason: "timeout" | "silence" | "cancelled";
  message: string;
  /** It was cancelled so that other processes can go on with its work. */
  handsOver?: boolean;
}

/** How a launch ended: the device's account, and what the host did and learnt. */
export interface Ending extends InstrumentationEnd {
  /** The host stopped the process, so the crash that the device reports is none. */
  stop?: Stop | undefined;
  /** Why the process died, from the device's log. */
  cause?: { message: string; stack?: string | undefined } | undefined;
  /** From the log too, for what the statuses and the summary leave unsaid. */
  loggedClassFailures?: ClassLog | undefined;
}

const START_REMEDIES: [RegExp, string][] = [
  [
    /Unable to find instrumentation info|No instrumentation found/,
    "Install the test APK with --test, or see `adb shell pm list instrumentation`.",
  ],
  [/Unable to find instrumentation target|target has no code/, "Install the app under test with --app."],
  [/signature matching/, "Sign the app and the test APK with the same key, and install both."],
  [/instruction set/, "Give --abi one of the device's ABIs; `instr devices` shows them."],
  [/Unknown option/, "This Android version lacks that option."],
  [/Bad component/, "Give --instrumentation as PACKAGE/RUNNER."],
];

/** What an execution adds to its attempt. */
export type Outcome = Pick<Attempt, "status" | "message" | "stack" | "metrics">;

export function outcomeOf({ status, stack, metrics }: Pick<Execution, "status" | "stack" | "metrics">): Outcome {
  const outcome: Outcome = { status };
  if (stack) [outcome.message, outcome.stack] = [headlineOf(stack), stack];
  if (metrics) outcome.metrics = metrics;
  return outcome;
}

/** The best account of a crash: the runner's own, else the log's, else Android's few words. */
export function crashOf(end: Ending): { message: string; stack?: string } {
  if (end.stack) return { message: headlineOf(end.stack), stack: end.stack };
  const { message, stack } = end.cause ?? { message: end.message ?? "Process crashed." };
  return stack ? { message, stack } : { message };
}

/** The process died while this launch's last test ran, and no other test has been blamed for it. */
function crashedInTest(end: Ending): boolean {
  return !end.stop && end.outcome === "crashed" && end.unfinished.length > 0 && !end.crashBlamed && !end.stack;
}

/** The process died or hung, and not because the host had no more use for it. */
export function died({ stop, outcome }: Ending): boolean {
  return stop ? stop.reason !== "cancelled" : outcome === "crashed";
}

/** The runner got to its end, so whatever it did not report, it does not run. */
export function finished({ stop, outcome }: Ending): boolean {
  return outcome === "finished" && !stop;
}

/** What becomes of a test that had started and not ended. */
export function outcomeOfUnfinished(test: TestId, end: Ending): Outcome {
  const isCulprit = crashedInTest(end) && test === end.unfinished.at(-1);
  return isCulprit ? { status: "crashed", ...crashOf(end) } : { status: "incomplete", message: cutOffReason(end) };
}

/** Why a test that was running at this end has no verdict. */
export function cutOffReason(end: Ending): string {
  if (end.stop) return end.stop.reason === "cancelled" ? end.stop.message : "Its process was stopped for a timeout.";
  if (end.outcome === "crashed") return "It started in a process that had already crashed.";
  if (end.outcome === "aborted") return "Android's system_server crashed while it ran.";
  if (end.outcome === "finished") return "It started, but the runner never reported its end.";
  return "The output stopped while it ran.";
}

/** What went wrong at this end that is no test's fault. */
export function errorOf(end: Ending, device: string): RunError | undefined {
  const where = end.reported === 0 ? "before its first test" : "between tests";
  if (end.stop) {
    if (end.stop.reason !== "silence") return undefined;
    const remedy =
      "Look for a hang in the app's start-up, or a class's set-up or tear-down. --idle-timeout sets the limit.";
    return { kind: "timeout", effect: "failed", device, message: `The app hung ${where}: ${end.stop.message}`, remedy };
  }
  switch (end.outcome) {
    case "finished":
      return undefined;
    case "crashed": {
      if (end.crashBlamed || crashedInTest(end)) return undefined;
      const { message, stack } = crashOf(end);
      // Without Android's word for a crash, the runner gave up, and what it left undone is unknown.
      const gaveUp = end.result.resultData.shortMsg === undefined;
      const what = gaveUp ? "The runner gave up" : "The app crashed";
      return {
        kind: "crash",
        effect: gaveUp ? "incomplete" : "failed",
        device,
        message: `${what} ${where}: ${message}`,
        stack,
      };
    }
    case "refused": {
      const remedy = START_REMEDIES.find(([pattern]) => pattern.test(end.message ?? ""))?.[1];
      return {
        kind: "start",
        effect: "incomplete",
        device,
        message: `The tests did not start: ${end.message}`,
        remedy,
      };
    }
    case "aborted":
      return { kind: "device", effect: "incomplete", device, message: `${device}: Android's system_server crashed.` };
    case "truncated": {
      const message = `The output from ${device} stops before the instrumentation's end${end.message ? `: ${end.message}` : "."}`;
      return { kind: "truncated", effect: "incomplete", device, message };
    }
  }
}

/** A failure that no test's verdict carries. */
export function strayError({ test, stack }: ReportedFailure, device: string): RunError {
  const parameter = test?.name.startsWith("[") ? ` for ${test.name}` : "";
  const subject =
    test && (test.name === WHOLE_CLASS || parameter)
      ? `The set-up or tear-down of ${test.className}${parameter} failed`
      : `${test ? selectorOf(test) : "Something"} failed outside a test's status`;
  const message = `${subject}: ${headlineOf(stack)}`;
  return { kind: "classFailure", effect: "failed", device, message, stack, className: test?.className };
}

export function missingTestsError(count: number, announced: number, device: string): RunError {
  const message = `${count} of the ${announced} announced tests never started.`;
  return { kind: "missingTests", effect: "incomplete", device, message };
}
