import { isRecord, isStrings } from "../../src/host/guards.js";
import { parseInPieces } from "../../src/host/json-pieces.js";
import { readTextPieces } from "../../src/host/text-file.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunError, RunResult, TestResult } from "../../src/model/result.js";
import { countByStatus } from "../../src/model/verdict.js";
import { FailureTextBudget } from "./failure-text.js";

const STATUSES = new Set<unknown>(Object.keys(countByStatus([])));
const EFFECTS = new Set<unknown>(["recovered", "failed", "incomplete"]);

function listOf(value: unknown, fits: (item: Record<string, unknown>) => boolean): boolean {
  return Array.isArray(value) && value.every((item) => isRecord(item) && fits(item));
}

export function isTestResult(test: unknown): test is TestResult {
  return (
    isRecord(test) &&
    isStrings([test.className, test.name]) &&
    STATUSES.has(test.status) &&
    listOf(
      test.attempts,
      ({ device, status, durationMs }) => isStrings([device]) && STATUSES.has(status) && Number(durationMs) >= 0,
    )
  );
}

function isRunError(error: unknown): error is RunError {
  return isRecord(error) && typeof error.message === "string" && EFFECTS.has(error.effect);
}

/**
 * Reads a `results.json` of any size, since the text of its failures is held to the budget as it comes. Fields that a
 * later release adds are carried along.
 */
export function readResults(path: string, budget = new FailureTextBudget()): RunResult {
  let value: unknown;
  try {
    value = parseInPieces(readTextPieces(path, "results file", Infinity), (item) => {
      if (isTestResult(item)) for (const attempt of item.attempts) budget.charge(attempt, item.className);
      else if (isRunError(item)) budget.chargeError(item);
    });
  } catch (error) {
    if (error instanceof UsageError) throw error;
  }
  if (isRecord(value) && Number(value.version) > 1) {
    throw new UsageError(`${path} has format ${value.version}, which this instr does not know.`, "Update instr.");
  }
  const whole =
    isRecord(value) &&
    value.version === 1 &&
    listOf(value.tests, isTestResult) &&
    listOf(value.errors, isRunError) &&
    listOf(value.devices, ({ id }) => isStrings([id])) &&
    listOf(value.timeline, ({ device }) => isStrings([device])) &&
    listOf(value.artifacts, ({ path: artifact }) => isStrings([artifact])) &&
    isStrings(value.warnings) &&
    (!isRecord(value.shard) || isStrings(value.shard.unmatched ?? [])) &&
    (value.unaffected === undefined || Number.isInteger(value.unaffected)) &&
    Number.isFinite(Date.parse(String(value.startedAt)) + Number(value.durationMs));
  if (whole) return value as RunResult;
  throw new UsageError(`${path} is damaged, or instr did not write it.`, "Fetch it again, or rerun the tests.");
}
