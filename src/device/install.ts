import { createHash, randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { basename } from "node:path";
import { LinkError } from "../adb/errors.js";
import type { Apk } from "../apk/apk.js";
import { commandLine } from "../host/shell-quote.js";
import { unreadable } from "../host/text-file.js";
import type { Device } from "./device.js";
import { explainInstallFailure } from "./install-failures.js";

const INSTALL_TIMEOUT_MS = 10 * 60_000;
const CLEAN_UP = { timeoutMs: 10_000 };

export interface InstallOptions {
  /** Lets every app see this one, as Orchestrator's packages need. */
  queryable?: boolean;
  signal?: AbortSignal | undefined;
}

/** Installs or replaces one package: a whole APK, or a base with its splits. */
export async function install(device: Device, apks: readonly Apk[], options: InstallOptions = {}): Promise<void> {
  const { apiLevel, id } = device.info;
  const flags = ["-r", "-t", "-d"];
  if (apiLevel >= 23) flags.push("-g");
  if (apiLevel >= 30 && options.queryable) flags.push("--force-queryable");
  if (apiLevel >= 34) flags.push("--bypass-low-target-sdk-block");

  const limits = { signal: options.signal, timeoutMs: INSTALL_TIMEOUT_MS };
  const streams = device.link.has("cmd");
  const packageManager = streams ? ["cmd", "package"] : ["pm"];
  const check = (reply: string) => {
    if (/^Success/m.test(reply)) return reply;
    if (reply.trim() === "") throw new LinkError(`${id} went silent during an install.`, "Check `adb devices`.");
    throw explainInstallFailure(device.info, apks.map(({ path }) => basename(path)).join(", "), apks[0], reply);
  };
  const call = async (words: string[], inputFile?: string) =>
    check(String(await device.link.exec(commandLine([...packageManager, ...words]), { ...limits, inputFile })));

  const [first] = apks;
  if (apks.length === 1 && first && streams) {
    await call(["install", ...flags, "-S", String(first.size)], first.path);
  } else if (apks.length === 1 && first) {
    const staged = `/data/local/tmp/instr-${randomUUID()}.apk`;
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

/** Comparable with what `digestsOf` reads on a device. */
export async function digestOfApk(path: string): Promise<string> {
  const hash = createHash("md5");
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 1024 * 1024 })) hash.update(chunk);
  } catch (error) {
    throw unreadable(path, "APK", error);
  }
  return hash.digest("hex");
}
