import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { findAdb } from "../adb/binary.js";
import { sdkFolders } from "../host/android-sdk.js";
import { ChildProgram } from "../host/child-program.js";
import { findProgram, pathFolders } from "../host/find-program.js";
import { nearest } from "../host/suggest.js";
import { UsageError } from "../model/errors.js";

const QUERY_TIMEOUT_MS = 30_000;

/** The emulator of the SDK that Gradle would use or that adb is from; else the one on PATH. */
export function findEmulator(): string | undefined {
  const adb = findAdb();
  const sdks = [...sdkFolders(), ...(adb ? [dirname(dirname(realpathSync(adb)))] : [])];
  // PATH comes last, because it often leads to the SDK's old `tools/emulator`, which starts no current image.
  return findProgram("emulator", [...sdks.map((sdk) => join(sdk, "emulator")), ...pathFolders()]);
}

export function missingEmulator(): UsageError {
  return new UsageError(
    "There is no emulator in the Android SDK or on PATH.",
    "Set ANDROID_HOME to the SDK, and install it with `sdkmanager emulator`.",
  );
}

async function query(emulator: string, flag: string, signal?: AbortSignal) {
  const program = new ChildProgram(emulator, [flag]);
  const { failure, timedOut } = await program.finish(QUERY_TIMEOUT_MS, signal);
  signal?.throwIfAborted();
  return { failure: timedOut ? "no answer" : failure, lines: program.lines.map((line) => line.trim()) };
}

export async function listAvds(emulator: string, signal?: AbortSignal): Promise<string[]> {
  const { failure, lines } = await query(emulator, "-list-avds", signal);
  // Some versions log among the names.
  if (!failure) return lines.filter((line) => /^[\w.-]+$/.test(line));
  const said = lines.slice(-3).join(" ");
  throw new UsageError(
    `${emulator} did not list its AVDs (${failure}).${said && ` ${said}`}`,
    "Reinstall it with `sdkmanager emulator`.",
  );
}

export function missingAvd(name: string, avds: readonly string[]): UsageError {
  const [near] = nearest(name, avds);
  const create = "Create one with `avdmanager create avd`, or set ANDROID_AVD_HOME to the folder that has it.";
  const known = near ? `Did you mean ${near}?` : `The AVDs are: ${avds.join(", ")}.`;
  return new UsageError(`The emulator has no AVD named ${name}.`, avds.length > 0 ? known : create);
}

/** The emulator's own words if it finds no hardware acceleration. */
export async function accelerationProblem(emulator: string, signal?: AbortSignal): Promise<string | undefined> {
  const { failure, lines } = await query(emulator, "-accel-check", signal);
  // It prints a status and its meaning, between two lines that say `accel`.
  return failure && (lines.filter((line) => !/^(accel:?|\d+|INFO +\|.*)$/.test(line)).join(" ") || failure);
}
