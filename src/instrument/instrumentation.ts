import type { ActivityResult } from "../model/activity.js";
import { keyOf } from "../model/test.js";
import type { InstrumentationEnd, InstrumentationEvent, Outcome } from "./events.js";
import { ExecutionTracker } from "./executions.js";
import { MAX_VALUE_CHARS, type OutputRecord } from "./records.js";
import { parseSummary, type ReportedFailure, type Summary } from "./summary.js";

const RESULT_OK = -1;
const RESULT_CANCELED = 0;

const REFUSAL =
  /INSTRUMENTATION_FAILED: .*|^Error: (?:Unknown option|Bad component name|No instrumentation found|Found multiple instr).*|^java\.lang\.SecurityException: .*|(?<=^onError: commandError=true message=).*/;

/** What a record says about why `am` would not start the instrumentation. */
export function refusalIn(record: OutputRecord): string | undefined {
  if (record.type === "text") return REFUSAL.exec(record.line)?.[0];
  if (record.type !== "status") return undefined;
  const data = record.bundle.resultData;
  return data.id === "ActivityManagerService" ? data.Error : undefined;
}

/** Reads the records of one instrumentation. */
export class InstrumentationReader {
  readonly #tracker: ExecutionTracker;
  #result: ActivityResult | undefined;
  #cutData: ActivityResult["resultData"] = {};
  #aborted: string | undefined;
  #refusal: string | undefined;
  /** Lines outside any bundle since the last one: an error from the shell, or a summary that lost its key. */
  #looseText = "";

  constructor(emit: (event: InstrumentationEvent) => void) {
    this.#tracker = new ExecutionTracker(emit);
  }

  get outcome(): Outcome {
    if (this.#aborted !== undefined) return "aborted";
    if (!this.#result) return this.#refusal !== undefined && this.#tracker.reported === 0 ? "refused" : "truncated";
    const { resultCode, resultData } = this.#result;
    const normal = resultCode === RESULT_OK && resultData.shortMsg === undefined && resultData.Error === undefined;
    return normal ? "finished" : "crashed";
  }

  push(record: OutputRecord): void {
    const refusal = refusalIn(record);
    // The bundle says why, the exception only what; either may come first.
    if (refusal !== undefined && (record.type === "status" || !this.#refusal)) this.#refusal = refusal;
    if (this.#result) return;
    if (record.type === "text") {
      if (this.#looseText.length < MAX_VALUE_CHARS) this.#looseText += `${record.line}\n`;
    } else if (record.type === "aborted") this.#aborted = record.message;
    else if (record.type === "cut") this.#cutData = record.data;
    else if (record.type === "result" || isUiAutomatorSummary(record.bundle)) this.#result = record.bundle;
    else {
      this.#looseText = "";
      this.#tracker.push(record.bundle);
    }
  }

  end(): InstrumentationEnd {
    const tracker = this.#tracker;
    const result = this.#result ?? { resultCode: RESULT_CANCELED, resultData: this.#cutData };
    const summary = parseSummary(result.resultData.stream ?? this.#looseText, tracker.failedKeys);
    const end: InstrumentationEnd = {
      outcome: this.outcome,
      message: this.#message(result),
      stack: tracker.crashStack ?? summary.fatal,
      crashBlamed: tracker.crashBlamed,
      result,
      announced: tracker.announced,
      reported: tracker.reported,
      unfinished: tracker.unfinished,
      strayFailures: [...tracker.strayFailures, ...this.#failuresOnlyIn(summary)],
      unnamedFailures: summary.failures.length < summary.failureCount && tracker.runnerId === "AndroidJUnitRunner",
      runnerId: tracker.runnerId,
      elapsedMs: summary.elapsedMs,
    };
    // A runner that throws still ends with the normal code.
    if (end.outcome === "finished" && end.stack) return { ...end, outcome: "crashed", message: "The runner failed." };
    return end;
  }

  #message({ resultCode, resultData: data }: ActivityResult): string | undefined {
    switch (this.outcome) {
      case "finished":
        return undefined;
      case "aborted":
        return this.#aborted;
      case "refused":
        return this.#refusal;
      case "truncated":
        return data.shortMsg ?? (this.#looseText.trim().slice(0, 500) || undefined);
      case "crashed": {
        const { shortMsg = data.Error, longMsg } = data;
        if (!shortMsg) return `The instrumentation ended with code ${resultCode}.`;
        return (!longMsg ? shortMsg : longMsg.startsWith(shortMsg) ? longMsg : `${shortMsg}: ${longMsg}`).trim();
      }
    }
  }

  #failuresOnlyIn(summary: Summary): ReportedFailure[] {
    const { failedKeys, strayFailures, bookedCrashes } = this.#tracker;
    const known = new Set([...failedKeys, ...strayFailures.flatMap(({ test }) => (test ? [keyOf(test)] : []))]);
    const unseen = summary.failures.filter(
      ({ test, stack }) => !(test && known.has(keyOf(test))) && !bookedCrashes.has(stack),
    );
    if (unseen.length > 0 || known.size > 0 || summary.failureCount === 0) return unseen;
    return [{ stack: `The runner's summary counts ${summary.failureCount} failed, but names no test.` }];
  }
}

/** `uiautomator runtest` prints its summary as a last status, and no final code. */
function isUiAutomatorSummary({ resultCode, resultData }: ActivityResult): boolean {
  return resultCode === RESULT_OK && !resultData.class && /^\s*Test results for /.test(resultData.stream ?? "");
}
