import type { Attempt, RunResult, TestResult } from "../../src/model/result.js";

export interface PageAttempt extends Attempt {
  /** The log, or its end. A page on `file://` cannot fetch it. */
  log?: string;
  logCut?: boolean;
  /** Some evidence did not fit in the page, and is only in `results.json`. */
  trimmed?: boolean;
}

export interface PageTest extends TestResult {
  attempts: PageAttempt[];
}

/** What `index.html` carries for its script. */
export interface ReportData extends RunResult {
  tests: PageTest[];
  /** Indexes of the tests that fail the run, grouped by cause. */
  causes: number[][];
}

export const DATA_ELEMENT_ID = "report-data";
