import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { RunResult } from "../../src/model/result.js";
import { keyOf, type TestRef } from "../../src/model/test.js";
import type { Settings } from "../options/settings.js";
import { Secrets } from "../output/secrets.js";
import { type RunRequest, runTests } from "../run-tests.js";

/** A run whose result is for instr itself: it leaves no report, and gathers only what explains a crash. */
export async function runUnreported(settings: Settings, request: RunRequest): Promise<RunResult> {
  const out = mkdtempSync(join(tmpdir(), "instr-"));
  try {
    return await runTests({ ...settings, out, screenshots: false, video: "off", coverage: false, pull: [] }, request);
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}

/** The tests that a run with these settings would run. */
export async function listSelected(
  settings: Settings,
  request: RunRequest,
): Promise<{ tests: TestRef[]; result: RunResult }> {
  const tests = new Map<string, TestRef>();
  const takes = (test: TestRef) => {
    tests.set(keyOf(test), test);
    return false;
  };
  const result = await runUnreported({ ...settings, push: [], reverse: [] }, { ...request, takes, listOnly: true });
  return { tests: new Secrets(settings.runnerArgs).maskAll([...tests.values()]), result };
}
