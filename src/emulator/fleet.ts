import { type Address, isLocal } from "../adb/address.js";
import { AdbServer } from "../adb/server.js";
import { ChangeNotifier } from "../host/deadline.js";
import { UsageError } from "../model/errors.js";
import { Emulator } from "./emulator.js";
import { freeConsolePort } from "./ports.js";
import { findEmulator, listAvds, missingAvd, missingEmulator } from "./sdk.js";

export interface FleetSettings {
  avd: readonly { name: string; count: number }[];
  adb: readonly Address[];
  bootTimeout: number;
}

/** The emulators that instr started, and the only ones that it stops. */
export class EmulatorFleet {
  /** The adb server that they attach to. */
  readonly server: AdbServer;
  /** Notified when an emulator has booted, died or been given up. */
  readonly changed = new ChangeNotifier();
  readonly #emulators: Emulator[] = [];

  private constructor(server: AdbServer) {
    this.server = server;
  }

  /** Resolves once they are booting. */
  static async start({ avd: wanted, adb, bootTimeout }: FleetSettings, signal?: AbortSignal): Promise<EmulatorFleet> {
    const address = adb.find(isLocal);
    if (!address) {
      throw new UsageError(
        "--avd starts emulators on this machine, but the adb server is on another.",
        "Add this machine's server with --adb 127.0.0.1:5037.",
      );
    }
    const program = findEmulator();
    if (!program) throw missingEmulator();
    const avds = await listAvds(program, signal);
    for (const { name } of wanted) if (!avds.includes(name)) throw missingAvd(name, avds);

    const fleet = new EmulatorFleet(new AdbServer(address));
    // An emulator tells the server of itself as it starts, so the server comes first.
    await fleet.server.reach(signal);
    const copies = wanted.flatMap(({ name, count }) => Array<string>(count).fill(name));
    const ports: number[] = [];
    while (ports.length < copies.length) ports.push(await freeConsolePort(ports));
    signal?.throwIfAborted();
    const shared = {
      program,
      server: fleet.server,
      bootTimeoutMs: bootTimeout,
      onChange: () => fleet.changed.notify(),
    };
    for (const [index, avd] of copies.entries())
      fleet.#emulators.push(new Emulator({ ...shared, avd, consolePort: ports[index] ?? 0 }));
    return fleet;
  }

  get emulators(): readonly Omit<Emulator, "stop">[] {
    return this.#emulators;
  }

  get booting(): boolean {
    return this.#emulators.some(({ state }) => state === "booting");
  }

  async stop(): Promise<void> {
    await Promise.all(this.#emulators.map((emulator) => emulator.stop()));
  }
}
