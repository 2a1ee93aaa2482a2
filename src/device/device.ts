import type { Limits } from "../adb/connection.js";
import { LinkError } from "../adb/errors.js";
import { Link, type ShellOutput } from "../adb/link.js";
import type { AdbServer } from "../adb/server.js";
import { sleep } from "../host/deadline.js";
import { formatDuration } from "../host/duration.js";
import { commandLine } from "../host/shell-quote.js";
import type { DeviceInfo } from "../model/device.js";
import { InstrError } from "../model/errors.js";

export const MIN_API_LEVEL = 21;
const BOOT_POLL_MS = 500;
/** `service` is a native program, where `pm` starts a Java process up to API 27. */
const PACKAGE_MANAGER_CHECK = "service check package";
const PACKAGE_MANAGER_FOUND = /^Service package: found/m;
/** Serial numbers that many devices share. */
const PLACEHOLDER_SERIAL = /^(0*|unknown|0?123456789.*|cuttlefish.*|emulator.*)$/i;

export interface OpenOptions {
  id?: string;
  signal?: AbortSignal | undefined;
  bootTimeoutMs: number;
  onBooting?(info: DeviceInfo): void;
}

/** A device that has answered. What one does to it lives in the other files of this folder. */
export class Device {
  readonly link: Link;
  readonly info: DeviceInfo;
  /** The same for each of a device's serials, such as USB and Wi-Fi. */
  readonly identity: string;

  constructor(link: Link, info: DeviceInfo, hardwareSerial: string) {
    const unique = !info.emulator && !info.fake && !PLACEHOLDER_SERIAL.test(hardwareSerial);
    const endpoint = link.serial
      .replace(/^emulator-(\d+)$/, (_, consolePort) => `127.0.0.1:${Number(consolePort) + 1}`)
      .replace(/^localhost:/, "127.0.0.1:");
    this.identity = unique ? `${info.model} ${hardwareSerial}` : `${link.server.name} ${endpoint}`;
    this.link = link;
    this.info = info;
  }

  /** Runs a command whose words reach the device byte for byte. */
  run(words: readonly string[], limits?: Limits): Promise<ShellOutput> {
    return this.link.shell(commandLine(words), limits);
  }

  /** Everything a command printed: which stream an error goes to depends on the API level. */
  async text(words: readonly string[], limits?: Limits): Promise<string> {
    const { stdout, stderr } = await this.run(words, limits);
    return `${stdout}${stderr}`.trim();
  }
}

/** Asks a device what it is, in one round trip. */
export async function probeDevice(
  server: AdbServer,
  serial: string,
  { id = serial, signal }: Pick<OpenOptions, "id" | "signal"> = {},
): Promise<{ device: Device; booted: boolean; avd: string | undefined }> {
  const link = await Link.open(server, serial, signal);
  // The boot property can outlive a restart of system_server, so the package manager has to be there too.
  const { stdout } = await link.shell(`getprop; ${PACKAGE_MANAGER_CHECK}`, { signal });
  const properties = parseProperties(stdout);
  if (!properties.has("ro.build.version.sdk")) throw new LinkError(`${id} did not report its properties.`);
  const booted = properties.get("sys.boot_completed") === "1" && PACKAGE_MANAGER_FOUND.test(stdout);
  return {
    device: new Device(link, describeDevice(id, serial, properties), properties.get("ro.serialno") ?? ""),
    booted,
    avd: properties.get("ro.boot.qemu.avd_name") ?? properties.get("ro.kernel.qemu.avd_name"),
  };
}

/** Waits for a device to finish booting. */
export async function openDevice(server: AdbServer, serial: string, options: OpenOptions): Promise<Device> {
  const deadline = performance.now() + options.bootTimeoutMs;
  for (let poll = 0; ; poll++) {
    const { device, booted } = await probeDevice(server, serial, options);
    const { id, apiLevel } = device.info;
    if (apiLevel < MIN_API_LEVEL) {
      throw new InstrError(`${id} has API ${apiLevel}.`, `Use a device with API ${MIN_API_LEVEL} or later.`);
    }
    if (booted) return device;
    if (performance.now() >= deadline) {
      const waited = formatDuration(options.bootTimeoutMs);
      throw new InstrError(`${id} is still booting after ${waited}.`, "Restart it, or raise --boot-timeout.");
    }
    if (poll === 0) options.onBooting?.(device.info);
    await sleep(BOOT_POLL_MS, options.signal);
  }
}

/** Waits out a restart of system_server. False if it takes longer than this. */
export async function packageManagerReturns(device: Device, timeoutMs: number, signal?: AbortSignal): Promise<boolean> {
  for (const deadline = performance.now() + timeoutMs; performance.now() < deadline; ) {
    await sleep(BOOT_POLL_MS, signal);
    if (PACKAGE_MANAGER_FOUND.test((await device.link.shell(PACKAGE_MANAGER_CHECK, { signal })).stdout)) return true;
  }
  return false;
}

export function parseProperties(text: string): Map<string, string> {
  return new Map([...text.matchAll(/^\[([^\]]+)\]: \[(.*)\]\r?$/gm)].map(([, key = "", value = ""]) => [key, value]));
}

export function describeDevice(id: string, serial: string, properties: Map<string, string>): DeviceInfo {
  const get = (key: string) => properties.get(key) ?? "";
  return {
    id,
    serial,
    model: get("ro.product.model") || "unknown model",
    apiLevel: Number(get("ro.build.version.sdk")) || 0,
    abis: (get("ro.product.cpu.abilist") || get("ro.product.cpu.abi")).split(",").filter(Boolean),
    release: get("ro.build.version.release"),
    emulator:
      get("ro.kernel.qemu") === "1" || get("ro.boot.qemu") === "1" || /goldfish|ranchu/.test(get("ro.hardware")),
    fake: get("ro.instr.fake") === "1",
  };
}
