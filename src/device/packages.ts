import type { Limits } from "../adb/connection.js";
import { commandLine } from "../host/shell-quote.js";
import { fullClassName } from "../model/activity.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";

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
  const forUser = user !== undefined && device.info.apiLevel >= 24 ? ["--user", user] : [];
  const { stdout } = await device.run(["pm", "path", ...forUser, name], limits);
  return [...stdout.matchAll(/^package:(.+)$/gm)].map(([, path = ""]) => path);
}

/** The sorted MD5 digests of files, the one hash that every API level has. Unreadable files are left out. */
export async function digestsOf(device: Device, paths: readonly string[], limits?: Limits): Promise<string[]> {
  if (paths.length === 0) return [];
  const { stdout } = await device.run([device.info.apiLevel >= 23 ? "md5sum" : "md5", ...paths], limits);
  return (stdout.match(/^[\da-f]{32}\b/gm) ?? []).toSorted();
}

/** The permissions that a package asks for and lacks, as far as `pm grant` might give them. */
export async function missingPermissions(device: Device, name: string, limits?: Limits): Promise<string[]> {
  if (device.info.apiLevel < 23) return [];
  const { stdout } = await device.run(["dumpsys", "package", name], limits);
  const withGrant = (granted: boolean) =>
    stdout.match(new RegExp(`(?<=^ +)[\\w.]+(?=: granted=${granted})`, "gm")) ?? [];
  if (device.info.apiLevel >= 29) return [...new Set(withGrant(false))];
  // Older dumps leave out a runtime permission that was never granted.
  const requested = /^( +)requested permissions:\n((?:\1 +.*\n)*)/m.exec(stdout)?.[2]?.match(/(?<=^ +)[\w.]+/gm) ?? [];
  const granted = new Set(withGrant(true));
  return requested.filter((permission) => !granted.has(permission));
}

/** `pm` refuses those that are not runtime permissions, which is as it should be. */
export async function grant(
  device: Device,
  name: string,
  permissions: readonly string[],
  user?: string,
  limits?: Limits,
): Promise<void> {
  const perCommand = 20;
  for (let start = 0; start < permissions.length; start += perCommand) {
    const commands = permissions
      .slice(start, start + perCommand)
      .map((permission) => commandLine(["pm", "grant", ...userFlag(user), name, permission]));
    await device.link.shell(commands.join("; "), limits);
  }
}

/** `am` acts for the current user by default, but `pm` for user 0, and it takes only numbers on older levels. */
export async function userIdOf(device: Device, user: string | undefined, limits?: Limits): Promise<string | undefined> {
  if (user !== undefined && user !== "current") return user;
  if (device.info.apiLevel < 24) return undefined;
  return /^\d+$/.exec(await device.text(["am", "get-current-user"], limits))?.[0];
}

/** Wipes a package's data, and gives back the runtime permissions that this takes away. */
export async function clearData(device: Device, name: string, user?: string, limits?: Limits): Promise<void> {
  const reply = await device.text(["pm", "clear", ...userFlag(user), name], limits);
  if (!/^Success$/m.test(reply)) {
    throw new InstrError(
      `${device.info.id} did not clear the data of ${name}: ${reply.split("\n", 1)[0] || "no answer"}`,
      'Check that it is installed. Some makers also need "USB debugging (Security settings)" turned on.',
    );
  }
  await grant(device, name, await missingPermissions(device, name, limits), user, limits);
}

export async function forceStop(device: Device, name: string, limits?: Limits): Promise<void> {
  await device.run(["am", "force-stop", name], limits);
}

export async function uninstall(device: Device, name: string, limits?: Limits): Promise<void> {
  const reply = await device.text(["pm", "uninstall", name], limits);
  if (!/^Success$/m.test(reply)) throw new InstrError(`${device.info.id} did not uninstall ${name}: ${reply}`);
}

function userFlag(user: string | undefined): string[] {
  return user === undefined ? [] : ["--user", user];
}
