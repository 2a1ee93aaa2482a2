import { handleOf } from "./device-handle.js";
import type { FakeDevice } from "./handle.js";
import { resolveScenario } from "./scenario/load.js";
import type { Scenario } from "./scenario/scenario.js";
import { serialOf } from "./scenario/values.js";
import { Phone } from "./system/phone.js";
import { Tally } from "./system/tally.js";
import { serveAdbd } from "./wire/adbd.js";
import { Listener } from "./wire/listener.js";
import { serveSmartSocket } from "./wire/smart-socket.js";

export type { Execution, FakeDevice, Launch } from "./handle.js";
export { loadScenario } from "./scenario/load.js";
export type { ClassSpec, DeviceSpec, PackageSpec, Scenario, TestSpec } from "./scenario/scenario.js";

interface Fleet<Device> {
  readonly devices: readonly Device[];
  /** Without a serial, the first device. Throws if there is no such device. */
  device(serial?: string): Device;
  close(): Promise<void>;
}

/** A fake adb server and its devices. */
export interface Fake extends Fleet<FakeDevice> {
  /** `127.0.0.1:PORT` */
  readonly address: string;
  /** Drops every connection, refuses new ones for a while, and resolves once it listens again. */
  restartServer(downMs?: number): Promise<void>;
}

/** Fake devices, each with an address for `adb connect`. */
export type ServedDevices = Fleet<FakeDevice & { readonly address: string }>;

/** Starts a fake adb server on a loopback port. `scenario` may be a file's path; the default is a passing sample. */
export async function startFake(scenario?: Scenario | string, options: { port?: number } = {}): Promise<Fake> {
  const phones = powerOn(scenario);
  const listener: Listener = new Listener((socket) => serveSmartSocket(socket, phones, () => listener.stop()));
  const fleet = fleetOf(phones.map(handleOf), phones, [listener]);
  const address = await closingOnError(fleet, listener.listen(options.port ?? 0));
  return {
    ...fleet,
    address,
    restartServer(downMs = 0) {
      for (const phone of phones) phone.link.reverses.clear();
      return listener.restart(downMs);
    },
  };
}

/** Serves each device on a loopback port of its own, counting up from `port`, for a real adb server to connect to. */
export async function serveDevices(
  scenario?: Scenario | string,
  options: { port?: number } = {},
): Promise<ServedDevices> {
  const phones = powerOn(scenario);
  const devices: (FakeDevice & { address: string })[] = [];
  const listeners: Listener[] = [];
  const fleet = fleetOf(devices, phones, listeners);
  for (const [index, phone] of phones.entries()) {
    // Here it is the real server that decides when a network device is attached.
    if (phone.spec.network) phone.link.plug();
    const listener = new Listener((socket) => serveAdbd(socket, phone));
    listeners.push(listener);
    const address = await closingOnError(fleet, listener.listen(options.port ? options.port + index : 0));
    devices.push(Object.assign(handleOf(phone), { address }));
  }
  return fleet;
}

function powerOn(source: Scenario | string | undefined): Phone[] {
  // A copy, so that later changes to the caller's object cannot reach running devices.
  const { devices = [{}], packages = [] } = JSON.parse(JSON.stringify(resolveScenario(source))) as Scenario;
  const tally = new Tally();
  return devices.map((spec, index) => new Phone(serialOf(spec, index), spec, packages, tally));
}

function fleetOf<Device extends FakeDevice>(devices: Device[], phones: Phone[], listeners: Listener[]): Fleet<Device> {
  return {
    devices,
    device(serial) {
      const found = devices.find((device) => serial === undefined || device.serial === serial);
      if (found) return found;
      const known = devices.map((device) => device.serial).join(", ") || "none";
      throw new RangeError(`The scenario has no device ${serial ?? "at all"}. Its devices: ${known}.`);
    },
    async close() {
      for (const phone of phones) phone.powerOff();
      await Promise.all(listeners.map((listener) => listener.close()));
    },
  };
}

async function closingOnError<T>(fleet: Fleet<unknown>, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    await fleet.close();
    throw error;
  }
}
