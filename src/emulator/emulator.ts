import type { AdbServer } from "../adb/server.js";
import { probeDevice } from "../device/device.js";
import { ChildProgram } from "../host/child-program.js";
import { sleep, within } from "../host/deadline.js";
import { formatDuration } from "../host/duration.js";
import type { InstrError } from "../model/errors.js";
import { explainEmulator } from "./failures.js";

/** Read-only copies can share an AVD, and leave it as it was. */
const FLAGS = ["-read-only", "-no-snapshot-save", "-no-window", "-no-audio", "-no-boot-anim"];
const BOOT_POLL_MS = 250;
const LISTING_POLL_MS = 2000;
const MAX_REPLACEMENTS = 2;
const STOP_GRACE_MS = 10_000;

export interface EmulatorOptions {
  program: string;
  avd: string;
  consolePort: number;
  server: AdbServer;
  bootTimeoutMs: number;
  onChange(): void;
}

/** One copy of an AVD. If it dies after it has booted, another takes its place under the same serial. */
export class Emulator {
  readonly serial: string;
  readonly avd: string;
  readonly #options: EmulatorOptions;
  readonly #stopping = new AbortController();
  readonly #life: Promise<void>;
  #state: "booting" | "ready" | "gone" = "booting";
  readonly #problems: InstrError[] = [];
  #failure: InstrError | undefined;
  #everBooted = false;

  constructor(options: EmulatorOptions) {
    this.#options = options;
    this.serial = `emulator-${options.consolePort}`;
    this.avd = options.avd;
    this.#life = this.#live();
  }

  get state(): "booting" | "ready" | "gone" {
    return this.#state;
  }

  /** Each death and failed boot so far. */
  get problems(): readonly InstrError[] {
    return this.#problems;
  }

  get everBooted(): boolean {
    return this.#everBooted;
  }

  /** Why it was given up, if it was. */
  get failure(): InstrError | undefined {
    return this.#failure;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#life;
  }

  async #live(): Promise<void> {
    const { program: path, avd, consolePort, server, bootTimeoutMs } = this.#options;
    const { signal } = this.#stopping;
    const name = `The emulator ${avd} (${this.serial})`;
    const tryByHand = `Run \`emulator -avd ${avd} ${FLAGS.join(" ")} -verbose\` to see more.`;
    const env = { ...process.env, ANDROID_ADB_SERVER_PORT: String(server.address.port) };
    for (let replacements = 0; ; replacements++) {
      const program = new ChildProgram(path, ["-avd", avd, "-port", String(consolePort), ...FLAGS], { env });
      const died = new AbortController();
      const ended = program.ended.then((failure) => failure ?? "exit code 0").finally(() => died.abort());
      const alive = AbortSignal.any([signal, died.signal]);
      const booted = await this.#boots(alive);
      if (booted) {
        this.#everBooted = true;
        this.#enter("ready");
        await this.#keepListed(alive);
      }
      const { lines } = program;
      const hung = !died.signal.aborted;
      await program.stop(STOP_GRACE_MS);
      if (signal.aborted) break;
      const replaced = booted && replacements < MAX_REPLACEMENTS;
      const what = hung
        ? `did not boot within ${formatDuration(bootTimeoutMs)}`
        : `${booted ? "died" : "did not start"} (${await ended})${replaced ? ", and is being replaced" : ""}`;
      this.#problems.push(
        explainEmulator(
          `${name} ${what}`,
          lines,
          `${hung ? "Raise --boot-timeout, or start fewer copies. " : ""}${tryByHand}`,
        ),
      );
      if (!replaced) {
        this.#failure = this.#problems.at(-1);
        break;
      }
      this.#enter("booting");
    }
    this.#enter("gone");
  }

  async #boots(signal: AbortSignal): Promise<boolean> {
    const { server, bootTimeoutMs } = this.#options;
    const deadline = performance.now() + bootTimeoutMs;
    while (!signal.aborted && performance.now() < deadline) {
      await sleep(BOOT_POLL_MS, signal);
      const probing = probeDevice(server, this.serial, { signal }).catch(() => this.#announce(signal));
      if ((await within(Math.max(BOOT_POLL_MS, deadline - performance.now()), probing))?.booted) return true;
    }
    return false;
  }

  /** A server that restarts looks for emulators only on the ports from 5555. */
  async #keepListed(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await sleep(LISTING_POLL_MS, signal);
      await this.#options.server
        .query(`host-serial:${this.serial}:get-state`, { signal })
        .catch(() => this.#announce(signal));
    }
  }

  /** The emulator does this too, but the server can miss it. */
  async #announce(signal: AbortSignal): Promise<undefined> {
    await this.#options.server.announceEmulator(this.#options.consolePort + 1, signal);
  }

  #enter(state: Emulator["state"]): void {
    this.#state = state;
    this.#options.onChange();
  }
}
