import type { RunError } from "../../src/model/result.js";
import type { Seat, Seats } from "./seats.js";
import type { Suite } from "./suite.js";

/** Listings in a row that may die before a device is given up for a module. */
const MAX_FAILED_STARTS = 2;
/** With this many devices failing and none succeeding, the fault is the module's. */
const MAX_FAILED_DEVICES = 2;
/** With this many classes dying in their set-up and no test run at all, the fault is the app's. */
const MAX_BLAMED_CLASSES = 3;

/** Counts a start that died or was refused, and says what to give up for it. A refusal would only come again. */
export function countFailedStart(
  seats: Seats,
  seat: Seat,
  suite: Suite,
  error: RunError,
): "nothing" | "device" | "suite" {
  seat.toProbe = suite;
  if (++seat.failedStarts < MAX_FAILED_STARTS && error.kind !== "start") return "nothing";
  seat.failedStarts = 0;
  const othersMayWork = ++suite.failedDevices < MAX_FAILED_DEVICES || suite.started;
  return othersMayWork && seats.some((other) => other !== seat) ? "device" : "suite";
}

/** The error for an app that starts for a listing but never for a test. */
export function hopelessness(suite: Suite, device: string): RunError | undefined {
  if (suite.progressed || suite.blamedClasses.size < MAX_BLAMED_CLASSES) return undefined;
  const message = `No test could start: ${MAX_BLAMED_CLASSES} classes in a row died before their first test.`;
  return { kind: "crash", effect: "incomplete", message, device };
}
