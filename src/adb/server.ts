import { InstrError } from "../model/errors.js";
import { type Address, formatAddress, isLocal } from "./address.js";
import { Connection, type Limits } from "./connection.js";
import { ServerDownError } from "./errors.js";

export interface ListedDevice {
  serial: string;
  /** `device` when it is usable; otherwise `offline`, `unauthorized`, `no permissions ...` and the like. */
  state: string;
}

const HOST_TIMEOUT_MS = 15_000;

/** The services of an adb server itself. */
export class AdbServer {
  readonly address: Address;
  readonly name: string;

  constructor(address: Address) {
    this.address = address;
    this.name = formatAddress(address);
  }

  /** Lists the devices, first starting a local server that is down. `started` says that it had to. */
  async reach(signal?: AbortSignal): Promise<{ devices: ListedDevice[]; started: boolean }> {
    const list = async () => parseDeviceList(await this.query("host:devices", { signal }));
    try {
      return { devices: await list(), started: false };
    } catch (error) {
      if (!(error instanceof ServerDownError && isLocal(this.address))) throw error;
    }
    const { startLocalServer } = await import("./binary.js");
    await startLocalServer(this.address.port, signal);
    return { devices: await list(), started: true };
  }

  /** Reports the whole list at each change. It ends only by throwing: on an abort, or when the server goes away. */
  async track(onList: (devices: ListedDevice[]) => void, signal: AbortSignal): Promise<never> {
    const connection = this.#open({ signal, timeoutMs: Infinity });
    try {
      await connection.request("host:track-devices");
      for (;;) onList(parseDeviceList(await connection.readText()));
    } finally {
      connection.close();
    }
  }

  /** Attaches a network device. */
  async connect(target: string, signal?: AbortSignal): Promise<void> {
    // The server says OKAY whatever happened.
    const reply = (await this.query(`host:connect:${target}`, { signal, timeoutMs: 30_000 })).trim();
    // A device that has yet to accept our key is attached, and is then listed as unauthorized.
    if (/^((already )?connected|failed to authenticate) to /.test(reply)) return;
    throw new InstrError(`adb could not attach ${target}: ${reply}`, "Check that the device listens there.");
  }

  /** Tells the server of an emulator's adb port on its own host, as an emulator does. One that it knows is ignored. */
  async announceEmulator(port: number, signal?: AbortSignal): Promise<void> {
    // No answer comes.
    await this.query(`host:emulator:${port}`, { signal, timeoutMs: 1000 }).catch(() => {});
  }

  async query(service: string, limits: Limits = {}): Promise<string> {
    const connection = this.#open({ timeoutMs: HOST_TIMEOUT_MS, ...limits });
    try {
      await connection.request(service);
      return await connection.readText();
    } finally {
      connection.close();
    }
  }

  #open(limits: Limits): Connection {
    return new Connection(this.address, `the adb server at ${this.name}`, limits);
  }
}

function parseDeviceList(text: string): ListedDevice[] {
  return [...text.matchAll(/^([^\t\n]+)\t(.+?)\r?$/gm)].map(([, serial = "", state = ""]) => ({ serial, state }));
}
