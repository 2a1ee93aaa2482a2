import type { ListedDevice } from "../adb/server.js";
import { InstrError } from "../model/errors.js";

/** Why a device in this adb state cannot be used, and what to do about it. */
export function explainState(id: string, state: string): InstrError {
  if (state === "unauthorized" || state === "authorizing") {
    return new InstrError(`${id} is unauthorized.`, 'Unlock it and accept "Allow USB debugging?" on its screen.');
  }
  if (state === "offline" || state === "connecting") {
    const remedy = "If it is starting up, run `adb wait-for-device` first. Otherwise try `adb reconnect offline`.";
    return new InstrError(`${id} is offline.`, remedy);
  }
  if (state.startsWith("no permissions")) {
    return new InstrError(`This user may not open ${id}.`, "Add a udev rule for it and join the plugdev group.");
  }
  return new InstrError(`${id} is in ${state} mode.`, "Boot it into Android.");
}

export function explainMissing(serial: string | undefined, attached: readonly ListedDevice[]): InstrError {
  const others = attached.map((device) => device.serial + (device.state === "device" ? "" : ` (${device.state})`));
  return new InstrError(
    serial === undefined ? "No device is attached." : `Device ${serial} was not found.`,
    others.length > 0
      ? `Attached: ${others.join(", ")}. Pick one with --device.`
      : "Start an emulator (--avd NAME does that), or plug in a device with USB debugging on. To try instr without one: `instr run --fake`.",
  );
}
