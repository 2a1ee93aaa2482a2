import type { RunError } from "../../src/model/result.js";
import type { DeviceSlot, DeviceSlots } from "./device-slots.js";
import type { TestModule } from "./test-module.js";

/** Listings in a row that may die before a device is given up for a module. */
const MAX_FAILED_STARTS = 2;
/** With this many devices failing and none succeeding, the fault is the module's. */
const MAX_FAILED_DEVICES = 2;
/** With this many classes dying in their set-up and no test run at all, the fault is the app's. */
const MAX_BLAMED_CLASSES = 3;

/** Counts a start that died or was refused, and says what to give up for it. A refusal would only come again. */
export function countFailedStart(
  slots: DeviceSlots,
  slot: DeviceSlot,
  suite: TestModule,
  error: RunError,
): "nothing" | "device" | "suite" {
  slot.toProbe = suite;
  if (++slot.failedStarts < MAX_FAILED_STARTS && error.kind !== "start") return "nothing";
  slot.failedStarts = 0;
  const othersMayWork = ++suite.failedDevices < MAX_FAILED_DEVICES || suite.started;
  return othersMayWork && slots.some((other) => other !== slot) ? "device" : "suite";
}

/** The error for an app that starts for a listing but never for a test. */
export function hopelessness(suite: TestModule, device: string): RunError | undefined {
  if (suite.progressed || suite.blamedClasses.size < MAX_BLAMED_CLASSES) return undefined;
  const message = `No test could start: ${MAX_BLAMED_CLASSES} classes in a row died before their first test.`;
  return { kind: "crash", effect: "incomplete", message, device };
}
