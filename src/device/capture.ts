import type { Limits } from "../adb/connection.js";
import { parseActivities } from "../dumpsys/activities.js";
import { parseServices } from "../dumpsys/services.js";
import { parseWindowTree } from "../dumpsys/window-tree.js";
import { parseWindows } from "../dumpsys/windows.js";
import { sleep } from "../host/deadline.js";
import { formatThreads } from "../jdwp/thread-dump.js";
import type { ScreenState, WindowNode } from "../model/activity.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";

const PNG_SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47]);
const TRACE_POLLS = 8;

export async function screenshot(device: Device, limits?: Limits): Promise<Buffer> {
  const output = await device.link.exec("screencap -p", limits);
  // A device with several displays prints a warning ahead of the image.
  const start = output.indexOf(PNG_SIGNATURE);
  if (start >= 0) return output.subarray(start);
  throw new InstrError(`${device.info.id} gave no screenshot.`, "A window with FLAG_SECURE may be showing.");
}

/** Undefined before API 26, which has no such dump. */
export async function windowTree(device: Device, limits?: Limits): Promise<WindowNode | undefined> {
  if (device.info.apiLevel < 26) return undefined;
  return parseWindowTree(await device.text(["dumpsys", "activity", "containers"], limits));
}

export async function screenState(device: Device, packageName?: string, limits?: Limits): Promise<ScreenState> {
  const dump = (...words: string[]) => device.text(["dumpsys", ...words], limits);
  const [windows, activities, services, tree] = await Promise.all([
    dump("window").then(parseWindows),
    dump("activity", "activities").then(parseActivities),
    packageName === undefined ? undefined : dump("activity", "services", packageName).then(parseServices),
    windowTree(device, limits),
  ]);
  const keyguardShowing = windows.keyguardShowing || activities.keyguardShowing;
  return { ...activities, ...windows, keyguardShowing, services, windowTree: tree };
}

/** The app's Java threads: through its debugger's port if it is debuggable, and else as far as the shell gets them. */
export async function threadDump(device: Device, packageName: string, limits?: Limits): Promise<string | undefined> {
  const pid = await pidOf(device, packageName, limits);
  if (pid === undefined) return undefined;
  // An app takes one debugger at a time, and Android Studio may be holding the port.
  return (
    (await threadsOverJdwp(device, pid, limits).catch(() => undefined)) ?? tracesOf(device, packageName, pid, limits)
  );
}

async function threadsOverJdwp(device: Device, pid: string, limits: Limits = {}): Promise<string> {
  const { readThreads } = await import("../jdwp/threads.js");
  const threads = await device.link.service(`jdwp:${pid}`, limits, (connection) =>
    readThreads({ write: (bytes) => connection.socket.write(bytes), drain: (onData) => connection.drain(onData) }),
  );
  return formatThreads(threads);
}

/** From API 27 the shell may not read Android's own traces, and from 29 it may again if it is root. */
async function tracesOf(
  device: Device,
  packageName: string,
  pid: string,
  limits?: Limits,
): Promise<string | undefined> {
  const sectionIn = (text: string) => {
    const start = text.lastIndexOf(`----- pid ${pid} at`);
    const end = text.indexOf(`----- end ${pid} -----`, start);
    return start >= 0 && end >= 0 ? text.slice(start, end) : undefined;
  };
  if (device.info.apiLevel >= 27) return sectionIn(await device.text(["debuggerd", "-j", pid], limits));

  if ((await device.text(["run-as", packageName, "kill", "-3", pid], limits)) !== "") return undefined;
  for (let poll = 0; poll < TRACE_POLLS; poll++) {
    await sleep(250, limits?.signal);
    const section = sectionIn(await device.text(["cat", "/data/anr/traces.txt"], limits));
    if (section) return section;
  }
  return undefined;
}

async function pidOf(device: Device, packageName: string, limits?: Limits): Promise<string | undefined> {
  if (device.info.apiLevel >= 26) return /^\d+/.exec(await device.text(["pidof", packageName], limits))?.[0];
  // pidof is missing before API 23, and not to be trusted with an app's long name just after.
  const rows = (await device.text(["ps"], limits)).split("\n").map((row) => row.trim().split(/\s+/));
  return rows.find((columns) => columns.at(-1) === packageName)?.[1];
}
