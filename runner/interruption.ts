import { InstrError } from "../src/model/errors.js";
import type { EndReason, RunError } from "../src/model/result.js";

/** What an aborted signal's reason means for a run. */
export function endReasonOf(signal: AbortSignal | undefined): "aborted" | "terminated" | "interrupted" {
  if (signal?.reason instanceof InstrError) return "aborted";
  return signal?.reason === "SIGTERM" ? "terminated" : "interrupted";
}

export function isInterrupt(reason: EndReason): boolean {
  return reason === "interrupted" || reason === "terminated" || reason === "aborted";
}

export function interruptionOf(signal: AbortSignal | undefined): RunError {
  const message = signal?.reason instanceof InstrError ? signal.reason.message : "The run was interrupted.";
  return { kind: "interrupted", effect: "incomplete", message };
}
