import { isRecord, isStrings } from "../../src/host/guards.js";
import { readTextFile } from "../../src/host/text-file.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunResult, TestResult } from "../../src/model/result.js";
import { countByStatus } from "../../src/model/verdict.js";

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

/** Reads a `results.json`. Fields that a later release adds are carried along. */
export function readResults(path: string): RunResult {
  const text = readTextFile(path, "results file");
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {}
  if (isRecord(value) && Number(value.version) > 1) {
    throw new UsageError(`${path} has format ${value.version}, which this instr does not know.`, "Update instr.");
  }
  const whole =
    isRecord(value) &&
    value.version === 1 &&
    listOf(value.tests, isTestResult) &&
    listOf(value.errors, ({ message, effect }) => isStrings([message]) && EFFECTS.has(effect)) &&
    listOf(value.devices, ({ id }) => isStrings([id])) &&
    listOf(value.timeline, ({ device }) => isStrings([device])) &&
    listOf(value.artifacts, ({ path: artifact }) => isStrings([artifact])) &&
    isStrings(value.warnings) &&
    Number.isFinite(Date.parse(String(value.startedAt)) + Number(value.durationMs));
  if (whole) return value as RunResult;
  throw new UsageError(`${path} is damaged, or instr did not write it.`, "Fetch it again, or rerun the tests.");
}
