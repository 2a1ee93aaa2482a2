import type { Limits } from "../adb/connection.js";
import { parsePackage } from "../dumpsys/package.js";
import { commandLine } from "../host/shell-quote.js";
import { fullClassName } from "../model/activity.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";
import { changePermissions, missingPermissions, OLD_RUNTIME_PERMISSIONS } from "./permissions.js";
import { reasonIn } from "./refusal.js";

export interface Instrumentation {
  packageName: string;
  /** The full class name. */
  runner: string;
  targetPackage: string;
}

export function componentOf({ packageName, runner }: Instrumentation): string {
  return `${packageName}/${runner}`;
}

export async function listInstrumentations(device: Device, limits?: Limits): Promise<Instrumentation[]> {
  const text = await device.text(["pm", "list", "instrumentation"], limits);
  return [...text.matchAll(/^instrumentation:([^/\s]+)\/(\S+) \(target=([^)]+)\)/gm)].map(
    ([, packageName = "", runner = "", targetPackage = ""]) => ({
      packageName,
      runner: fullClassName(packageName, runner),
      targetPackage,
    }),
  );
}

/** Where a package's APKs are; empty if it is not installed. */
export async function installedPaths(device: Device, name: string, user?: string, limits?: Limits): Promise<string[]> {
  const { stdout } = await device.run(pathCommand(device, name, user), limits);
  return [...stdout.matchAll(/^package:(.+)$/gm)].map(([, path = ""]) => path);
}

/** The sorted MD5 digests of files. Unreadable files are left out. */
export async function digestsOf(device: Device, paths: readonly string[], limits?: Limits): Promise<string[]> {
  return paths.length > 0 ? digestsIn((await device.run([md5On(device), ...paths], limits)).stdout) : [];
}

/** Those of a package's APKs, in one round trip. Empty if it is not installed. */
export async function installedDigests(
  device: Device,
  name: string,
  user?: string,
  limits?: Limits,
): Promise<string[]> {
  const command = `for apk in $(${commandLine(pathCommand(device, name, user))}); do ${md5On(device)} \${apk#package:}; done`;
  return digestsIn((await device.link.shell(command, limits)).stdout);
}

/** The one hash that every API level has. */
function md5On({ info }: Device): string {
  return info.apiLevel >= 23 ? "md5sum" : "md5";
}

function digestsIn(output: string): string[] {
  return (output.match(/^[\da-f]{32}\b/gm) ?? []).toSorted();
}

/** `pm path` takes a user from API 24, and before API 30 only a number. */
function pathCommand(device: Device, name: string, user: string | undefined): string[] {
  return ["pm", "path", ...(user && /^\d+$/.test(user) && device.info.apiLevel >= 24 ? ["--user", user] : []), name];
}

export async function dumpPackage(device: Device, name: string, limits?: Limits): Promise<string> {
  return (await device.run(["dumpsys", "package", name], limits)).stdout;
}

/** The number of the user that tests run as. `am` acts for the current user by default, but `pm` for user 0. */
export async function userIdOf(device: Device, user: string | undefined, limits?: Limits): Promise<string> {
  if (user !== undefined && user !== "current") return user;
  // In the list of recent users, the current one comes last.
  const command = device.info.apiLevel >= 24 ? "am get-current-user" : "dumpsys activity processes | grep mUserLru";
  return /^(?: *mUserLru: \[(?:\d+, )*)?(\d+)\]?$/m.exec((await device.link.shell(command, limits)).stdout)?.[1] ?? "0";
}

export interface WipeOptions extends Limits {
  /** Whether the package then gets its runtime permissions. Default: true. */
  grant?: boolean;
  /** It has them all now. That spares trying each on Android 6.0.0, which lists only those that are granted. */
  fullyGranted?: boolean;
}

/** Wipes a package's data, which takes its runtime permissions too. */
export async function clearData(
  device: Device,
  name: string,
  user: string,
  { grant = true, fullyGranted = false, ...limits }: WipeOptions = {},
): Promise<void> {
  const state = parsePackage(grant ? await dumpPackage(device, name, limits) : "", user);
  const reply = await device.text(["pm", "clear", "--user", user, name], limits);
  const remedy = 'Check that it is installed. Some makers also need "USB debugging (Security settings)" turned on.';
  if (!/^Success$/m.test(reply)) {
    throw new InstrError(`${device.info.id} did not clear the data of ${name}: ${reasonIn(reply)}`, remedy);
  }
  if (!grant) return;
  const { apiLevel } = device.info;
  const requested = state.requested ?? (apiLevel === 23 && !fullyGranted ? OLD_RUNTIME_PERMISSIONS : []);
  const permissions = [...state.granted, ...missingPermissions({ ...state, requested }, apiLevel)];
  const refusal = await changePermissions(device, { verb: "grant", packageName: name, permissions, user }, limits);
  if (refusal && state.granted.length > 0) {
    throw new InstrError(`${device.info.id} did not give ${name} its permissions back: ${refusal}`, remedy);
  }
}

export async function forceStop(device: Device, name: string, limits?: Limits): Promise<void> {
  await device.run(["am", "force-stop", name], limits);
}

/** For every user and profile. */
export async function uninstall(device: Device, name: string, limits?: Limits): Promise<void> {
  const reply = await device.text(["pm", "uninstall", name], limits);
  if (!/^Success$/m.test(reply))
    throw new InstrError(`${device.info.id} did not uninstall ${name}: ${reasonIn(reply)}`);
}
