import { spawn } from "node:child_process";
import { join } from "node:path";
import { sdkFolders } from "../host/android-sdk.js";
import { findProgram, pathFolders } from "../host/find-program.js";
import { InstrError } from "../model/errors.js";

const START_TIMEOUT_MS = 20_000;

/** The adb program on PATH, or else in the Android SDK. */
export function findAdb(): string | undefined {
  const platformTools = sdkFolders().map((sdk) => join(sdk, "platform-tools"));
  return findProgram("adb", [...pathFolders(), ...platformTools]);
}

export async function startLocalServer(port: number, signal?: AbortSignal): Promise<void> {
  const adb = findAdb();
  if (!adb) {
    throw new InstrError(
      `No adb server runs on port ${port}, and there is no adb on PATH or in an Android SDK to start one.`,
      "Install Android's platform-tools, or point ANDROID_HOME at the SDK. To try instr without a device, run `instr run --fake`.",
    );
  }
  const args = ["-P", String(port), "start-server"];
  // No pipes: the server would inherit them and hold them open.
  const child = spawn(adb, args, { stdio: "ignore", windowsHide: true, timeout: START_TIMEOUT_MS, signal });
  const problem = await new Promise<string | undefined>((resolve) => {
    child.on("error", (error) => resolve(error.message));
    child.on("exit", (code) => resolve(code === 0 ? undefined : code === null ? "no answer" : `exit code ${code}`));
  });
  signal?.throwIfAborted();
  if (problem) {
    throw new InstrError(`The adb server did not start (${problem}).`, `Run \`${adb} ${args.join(" ")}\` to see why.`);
  }
}
