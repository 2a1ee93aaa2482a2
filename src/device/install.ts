import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { basename } from "node:path";
import { LinkError } from "../adb/errors.js";
import type { Apk } from "../apk/apk.js";
import { sleep } from "../host/deadline.js";
import { commandLine } from "../host/shell-quote.js";
import { unreadable } from "../host/text-file.js";
import { messageOf } from "../model/errors.js";
import { type Device, packageManagerReturns } from "./device.js";
import { explainInstallFailure, SYSTEM_IS_DOWN } from "./install-failures.js";
import { reasonIn } from "./refusal.js";
import { scratchPath } from "./storage.js";

const INSTALL_TIMEOUT_MS = 10 * 60_000;
const SLOW_INSTALL_MS = 45_000;
const DEFAULT_BOOT_TIMEOUT_MS = 3 * 60_000;
const MAX_OUTAGES = 5;
const OUTAGE_PAUSE_MS = 1000;
const CLEAN_UP = { timeoutMs: 10_000 };

export interface InstallOptions {
  /** Lets every app see this one, as Orchestrator's packages need. */
  queryable?: boolean;
  /** Default: true. */
  grantPermissions?: boolean;
  /** How long to wait for a package manager that has gone. */
  bootTimeoutMs?: number;
  warn?(message: string): void;
  signal?: AbortSignal | undefined;
}

/** Installs or replaces one package: a whole APK, or a base with its splits. */
export async function install(device: Device, apks: readonly Apk[], options: InstallOptions = {}): Promise<void> {
  const { apiLevel, id } = device.info;
  const flags = ["-r", "-t", "-d"];
  if (apiLevel >= 30 && options.queryable) flags.push("--force-queryable");
  if (apiLevel >= 34) flags.push("--bypass-low-target-sdk-block");

  const slow = `An install on ${id} is slow. See if its screen asks for something, and turn off "Verify apps over USB".`;
  const timer = setTimeout(() => options.warn?.(slow), SLOW_INSTALL_MS);
  let grant = apiLevel >= 23 && options.grantPermissions !== false;
  try {
    for (let outages = 0; ; ) {
      try {
        return await installWith(device, apks, grant ? [...flags, "-g"] : flags, options);
      } catch (error) {
        if (grant && messageOf(error).includes("INSTALL_GRANT_RUNTIME_PERMISSIONS")) {
          grant = false;
          options.warn?.(
            `${id} does not let adb grant permissions. Turn on "USB debugging (Security settings)" if tests need them.`,
          );
          continue;
        }
        if (!SYSTEM_IS_DOWN.test(messageOf(error)) || ++outages > MAX_OUTAGES) throw error;
        // The service is there some time before it can install.
        await sleep(OUTAGE_PAUSE_MS * (2 ** (outages - 1) - 1), options.signal);
        if (!(await packageManagerReturns(device, options.bootTimeoutMs ?? DEFAULT_BOOT_TIMEOUT_MS, options.signal)))
          throw error;
      }
    }
  } finally {
    clearTimeout(timer);
  }
}

async function installWith(
  device: Device,
  apks: readonly Apk[],
  flags: string[],
  { signal, warn }: InstallOptions,
): Promise<void> {
  const { id } = device.info;
  const limits = { signal, timeoutMs: INSTALL_TIMEOUT_MS };
  const streams = device.link.has("cmd");
  const packageManager = streams ? ["cmd", "package"] : ["pm"];
  const check = (reply: string) => {
    if (/^Success/m.test(reply)) return reply;
    // From API 35, an install that has warnings takes place without a word of success.
    if (/^Completed with warning/m.test(reply)) {
      warn?.(`${id} installed ${apks[0]?.packageName}: ${reasonIn(reply)}`);
      return reply;
    }
    if (reply.trim() === "") throw new LinkError(`${id} went silent during an install.`, "Check `adb devices`.");
    throw explainInstallFailure(device.info, apks.map(({ path }) => basename(path)).join(", "), apks[0], reply);
  };
  const call = async (words: string[], inputFile?: string) =>
    check(String(await device.link.exec(commandLine([...packageManager, ...words]), { ...limits, inputFile })));

  const [first] = apks;
  if (apks.length === 1 && first && streams) {
    await call(["install", ...flags, "-S", String(first.size)], first.path);
  } else if (apks.length === 1 && first) {
    const staged = scratchPath("apk");
    try {
      const { push } = await import("../adb/sync.js");
      await push(device.link, first.path, staged, limits);
      check(await device.text(["pm", "install", ...flags, staged], limits));
    } finally {
      await device.run(["rm", "-f", staged], CLEAN_UP).catch(() => {});
    }
  } else {
    const session = /\[(\d+)\]/.exec(await call(["install-create", ...flags]))?.[1] ?? "";
    try {
      for (const [index, apk] of apks.entries()) {
        await call(["install-write", "-S", String(apk.size), session, `${index}.apk`, "-"], apk.path);
      }
    } catch (error) {
      await device.run([...packageManager, "install-abandon", session], CLEAN_UP).catch(() => {});
      throw error;
    }
    await call(["install-commit", session]);
  }
}

/** Comparable with what `installedDigests` reads on a device. */
export async function digestOfApk(path: string): Promise<string> {
  const hash = createHash("md5");
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 1024 * 1024 })) hash.update(chunk);
  } catch (error) {
    throw unreadable(path, "APK", error);
  }
  return hash.digest("hex");
}
