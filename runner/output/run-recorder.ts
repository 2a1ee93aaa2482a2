import { createHash } from "node:crypto";
import type { DeviceInfo } from "../../src/model/device.js";
import { InstrError, messageOf } from "../../src/model/errors.js";
import type { RunEvent } from "../../src/model/events.js";
import type { Artifact, Attempt, EndReason, RunError, RunResult, Span, TestResult } from "../../src/model/result.js";
import { exitCodeOf } from "../../src/model/verdict.js";
import { FAILURE_TEXT_WARNING, FailureTextBudget } from "./failure-text.js";

const MAX_WARNINGS = 200;
/** The newest failures are not yet charged to the budget: their hints and log tails are still to be added. */
const UNCHARGED_FAILURES = 32;

/** Keeps what a run's result holds beside its tests, and announces each addition. */
export class RunRecorder {
  readonly #deliver: (event: RunEvent) => void;
  #listener: ((event: RunEvent) => void) | undefined;
  readonly artifacts: Artifact[] = [];
  readonly #startedAt = new Date().toISOString();
  readonly #origin = performance.now();
  readonly #devices = new Map<string, DeviceInfo>();
  readonly #errors = new Map<string, RunError>();
  readonly #warnings = new Set<string>();
  readonly #timeline: Span[] = [];
  readonly #budget = new FailureTextBudget();
  readonly #uncharged: { attempt: Attempt; className: string }[] = [];
  /** Attempts that were charged before their log tail came. */
  readonly #awaitingLog = new Set<Attempt>();

  constructor(emit: (event: RunEvent) => void) {
    this.#deliver = emit;
  }

  /** For the run's own use: these events still hold their secrets. The listener is let go with the result. */
  listen(listener: (event: RunEvent) => void): void {
    this.#listener = listener;
  }

  readonly emit = (event: RunEvent): void => {
    this.#deliver(event);
    this.#listener?.(event);
    if (event.type !== "testFinished" || event.status === "passed") return;
    this.#uncharged.push({ attempt: event.attempt, className: event.test.className });
    this.#chargeAllBut(UNCHARGED_FAILURES);
  };

  /** Milliseconds since the run began. */
  now(): number {
    return performance.now() - this.#origin;
  }

  begin(): void {
    this.emit({ type: "runStarted", startedAt: this.#startedAt });
  }

  deviceReady(info: DeviceInfo): void {
    this.#devices.set(info.id, info);
    this.emit({ type: "deviceReady", device: info.id, info });
  }

  /** The same error from several launches is one error, with the gravest of their effects. */
  readonly report = (error: RunError): void => {
    const key = createHash("sha256").update(`${error.message}\0${error.stack}`).digest("base64");
    const known = this.#errors.get(key);
    if (known && (error.effect === "recovered" || known.effect === error.effect || known.effect === "incomplete"))
      return;
    const kept = { ...error };
    this.#budget.chargeError(kept);
    this.#errors.set(key, kept);
    this.emit({ type: "runError", error });
  };

  inform(message: string): void {
    this.emit({ type: "notice", level: "info", message });
  }

  warn(message: string): void {
    if (this.#warnings.has(message) || this.#warnings.size >= MAX_WARNINGS) return;
    this.#warnings.add(message);
    this.emit({ type: "notice", level: "warning", message });
  }

  span(device: string, kind: Span["kind"], startMs: number): void {
    this.#timeline.push({ device, kind, startMs: Math.round(startMs), durationMs: Math.round(this.now() - startMs) });
  }

  result(tests: TestResult[], endReason: EndReason, more: Partial<RunResult> = {}): RunResult {
    // It keeps the whole dispatch in memory, which the reports have no use for.
    this.#listener = undefined;
    this.#chargeAllBut(0);
    for (const attempt of this.#awaitingLog) this.#budget.chargeLogTail(attempt);
    this.#awaitingLog.clear();
    if (this.#budget.hasCut) this.warn(FAILURE_TEXT_WARNING);
    const result: RunResult = {
      version: 1,
      exitCode: 0,
      endReason,
      startedAt: this.#startedAt,
      durationMs: Math.round(this.now()),
      devices: [...this.#devices.values()],
      tests,
      errors: [...this.#errors.values()],
      warnings: [...this.#warnings],
      timeline: this.#timeline,
      artifacts: this.artifacts,
      ...more,
    };
    return { ...result, exitCode: exitCodeOf(result) };
  }

  #chargeAllBut(newest: number): void {
    for (const { attempt, className } of this.#uncharged.splice(0, this.#uncharged.length - newest)) {
      if (attempt.logTail === undefined && attempt.status !== "skipped") this.#awaitingLog.add(attempt);
      this.#budget.charge(attempt, className);
    }
  }
}

/** An exception as a run error. Only one that instr did not foresee keeps its stack. */
export function runErrorOf(error: unknown, kind: RunError["kind"], device?: string): RunError {
  if (error instanceof InstrError)
    return { kind, effect: "incomplete", device, message: error.message, remedy: error.remedy };
  const stack = error instanceof Error ? error.stack : undefined;
  return { kind: "internal", effect: "incomplete", device, message: `instr failed: ${messageOf(error)}`, stack };
}
