import { isLocal } from "../../src/adb/address.js";
import { AdbServer, type ListedDevice } from "../../src/adb/server.js";
import { explainMissing, explainState } from "../../src/device/availability.js";
import { ChangeNotifier, sleep } from "../../src/host/deadline.js";
import type { Settings } from "../options/settings.js";

/** A server that has just started, or just attached a device, lists it only a moment later. */
const SETTLE_MS = 3000;
const RECONNECT_MS = 250;
/** Whoever stopped a local server gets this many tries' time to start it again before instr does. */
const TRIES_BEFORE_RESTART = 12;
const MAX_RESTARTS = 3;

export interface PoolDevice {
  id: string;
  server: AdbServer;
  serial: string;
}

export type PoolSettings = Pick<Settings, "adb" | "connect" | "devices" | "emulators">;

/** The devices that a run may use, on all its adb servers, as they come and go. */
export class DevicePool {
  readonly #settings: PoolSettings;
  readonly #servers: AdbServer[];
  readonly #listed = new Map<AdbServer, ListedDevice[]>();
  readonly #signal: AbortSignal;
  readonly #changed = new ChangeNotifier();
  readonly #departures = new Map<string, number>();
  #onChange = () => {};

  /** Servers are followed until the signal aborts. */
  constructor(settings: PoolSettings, signal: AbortSignal) {
    this.#settings = settings;
    this.#servers = settings.adb.map((address) => new AdbServer(address));
    this.#signal = signal;
  }

  /** Reaches the servers. Returns an error for each server or `--connect` that failed, and each unusable device. */
  async open(onChange: () => void = () => {}): Promise<{ unreachable: unknown[]; unusable: Error[] }> {
    const problems: unknown[] = [];
    let unsettled = this.#settings.connect.length > 0;
    await Promise.all(
      this.#servers.map(async (server) => {
        try {
          const { devices, started } = await server.reach(this.#signal);
          unsettled ||= started || devices.some(({ state }) => state === "connecting" || state === "authorizing");
          this.#listed.set(server, devices);
          problems.push(...(await this.#attach(server)));
          void this.#follow(server);
        } catch (error) {
          problems.push(error);
        }
      }),
    );
    if (this.#listed.size === 0) return { unreachable: problems, unusable: [] };
    const attached = () =>
      this.#settings.connect.length - problems.length <=
      this.online.filter(({ serial }) => serial.includes(":")).length;
    if (unsettled)
      await this.#changed.until(() => this.#unusable().length === 0 && attached(), SETTLE_MS, this.#signal);
    this.#onChange = onChange;
    return { unreachable: problems, unusable: this.#unusable() };
  }

  get online(): PoolDevice[] {
    return this.listed.filter((member) => member.state === "device" && this.#wants(member));
  }

  get reached(): AdbServer[] {
    return [...this.#listed.keys()];
  }

  /** How often a device has gone offline. A change means that whatever was set up on it may be gone. */
  departuresOf(id: string): number {
    return this.#departures.get(id) ?? 0;
  }

  isOnline(id: string): boolean {
    return this.online.some((member) => member.id === id);
  }

  /** Every device, whatever its state. */
  get listed(): (PoolDevice & ListedDevice)[] {
    return this.#servers.flatMap((server) =>
      (this.#listed.get(server) ?? []).map((device) => ({ ...device, id: this.#idOf(device.serial, server), server })),
    );
  }

  /** What these emulators of `--avd` are called once they are listed. */
  idsOf(emulators: readonly { serial: string }[]): string[] {
    const server = this.#settings.emulators?.server;
    return server ? emulators.map(({ serial }) => this.#idOf(serial, server)) : [];
  }

  #idOf(serial: string, server: AdbServer): string {
    return this.#servers.length > 1 ? `${serial}@${server.name}` : serial;
  }

  #wants({ id, serial, server }: PoolDevice): boolean {
    const { devices, emulators: fleet } = this.#settings;
    // The fleet answers for an emulator's boot.
    const own = fleet?.server.name === server.name && fleet.emulators.find((emulator) => emulator.serial === serial);
    if (own) return own.state === "ready";
    return devices.length === 0 || devices.includes(serial) || devices.includes(id);
  }

  #unusable(): Error[] {
    const all = this.listed;
    const missing = this.#settings.devices.filter(
      (name) => !all.some(({ id, serial }) => name === id || name === serial),
    );
    if (all.length === 0 && missing.length === 0 && !this.#settings.emulators) return [explainMissing(undefined, [])];
    return [
      ...missing.map((name) => explainMissing(name, all)),
      ...all
        .filter((device) => device.state !== "device" && this.#wants(device))
        .map(({ id, state }) => explainState(id, state)),
    ];
  }

  /** Network devices go to the first server. Returns the failures. */
  async #attach(server: AdbServer): Promise<unknown[]> {
    const targets = server === this.#servers[0] ? this.#settings.connect : [];
    const results = await Promise.allSettled(targets.map((target) => server.connect(target, this.#signal)));
    return results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
  }

  async #follow(server: AdbServer): Promise<void> {
    let tries = 0;
    let restarts = 0;
    const update = (devices: ListedDevice[]) => {
      const before = this.online;
      this.#listed.set(server, devices);
      for (const { id } of before) if (!this.isOnline(id)) this.#departures.set(id, this.departuresOf(id) + 1);
      this.#changed.notify();
      this.#onChange();
    };
    while (!this.#signal.aborted) {
      const onList = (devices: ListedDevice[]) => {
        // A new server knows nothing of the network devices that the old one had.
        if (tries > 0) void this.#attach(server);
        tries = 0;
        update(devices);
      };
      await server.track(onList, this.#signal).catch(() => {});
      if (this.#signal.aborted) return;
      update([]);
      await sleep(RECONNECT_MS, this.#signal);
      if (++tries % TRIES_BEFORE_RESTART === 0 && isLocal(server.address) && restarts++ < MAX_RESTARTS) {
        await server.reach(this.#signal).catch(() => {});
      }
    }
  }
}
