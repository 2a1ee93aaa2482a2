import type { Limits } from "../adb/connection.js";
import { isRefusal } from "../adb/errors.js";
import { within } from "../host/deadline.js";
import { commandLine, quote } from "../host/shell-quote.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";
import { reasonIn } from "./refusal.js";

export const NO_ANIMATIONS = { window_animation_scale: 0, transition_animation_scale: 0, animator_duration_scale: 0 };
/** On AC, USB and wireless power. */
export const STAY_AWAKE = { stay_on_while_plugged_in: 7 };

/** From API 28. An app that crashes or stops responding is then ended without a dialog. */
export const NO_ERROR_DIALOGS = { hide_error_dialogs: 1 };

const UNSET = "null";
const RESTORED = "instr-restored";
const MAX_OUTPUT_CHARS = 64 * 1024;
const SETTING_VALUE = /^(null|-?[\d.]+)$/;

/**
 * A global setting that is changed for a run. Its old value is noted on the device itself, so that the next run
 * can restore it if this one is killed or the cable is pulled.
 */
export class SettingChange {
  readonly #device: Device;
  readonly #name: string;
  readonly #wanted: number;
  readonly #note: string;
  #original: string | undefined;
  #written: Promise<unknown> = Promise.resolve();

  constructor(device: Device, name: string, wanted: number) {
    this.#device = device;
    this.#name = name;
    this.#wanted = wanted;
    this.#note = `/data/local/tmp/instr-was-${name}`;
  }

  /** Finds out what `restore` will put back. Resolves to whether the setting has yet to be written. */
  async read(limits: Limits): Promise<boolean> {
    const { stdout, stderr } = await this.#device.link.shell(
      `${this.#command("get")}; cat ${this.#note} 2>/dev/null`,
      limits,
    );
    const [current, noted] = stdout.split("\n").filter((line) => SETTING_VALUE.test(line));
    if (current === undefined) {
      throw new InstrError(`${this.#device.info.id} did not tell its ${this.#name}: ${reasonIn(stdout + stderr)}`);
    }
    const due = Number(current) !== this.#wanted;
    this.#original = due ? current : noted;
    return due;
  }

  get needsRestoring(): boolean {
    return this.#original !== undefined;
  }

  /** Not abortable: a write that was cut loose could land after the restore. */
  write(): Promise<void> {
    const note = `echo ${quote(this.#original ?? UNSET)} > ${this.#note}`;
    const written = this.#run(`${note}; ${this.#command("put", String(this.#wanted))}`, {}).catch(
      async (error: unknown) => {
        if (isRefusal(error)) {
          this.#original = undefined;
          await this.#device.run(["rm", "-f", this.#note]);
        }
        throw error;
      },
    );
    this.#written = written.catch(() => {});
    return written;
  }

  async restore(limits: Limits): Promise<void> {
    await within(limits.timeoutMs ?? Infinity, this.#written);
    if (this.#original === undefined) return;
    const forget = `rm -f ${this.#note}`;
    if (this.#original !== UNSET) await this.#run(`${this.#command("put", this.#original)} && ${forget}`, limits);
    else if (!(this.#name in NO_ANIMATIONS)) await this.#run(`${this.#command("delete")} && ${forget}`, limits);
    else {
      // The window manager keeps its last scale when the setting is deleted, so it is given the default first.
      // The deletion then changes no behaviour, and the device is left to finish it.
      const steps = [this.#command("put", "1.0"), `echo ${RESTORED}`, `${this.#command("delete")} >/dev/null`, forget];
      await this.#run(`trap '' HUP; ${steps.join(" && ")}`, limits);
    }
    this.#original = undefined;
  }

  #command(verb: string, ...value: string[]): string {
    return commandLine(["settings", verb, "global", this.#name, ...value]);
  }

  /** Waits until the command ends, or prints `RESTORED`. */
  async #run(command: string, limits: Limits): Promise<void> {
    const heard = new AbortController();
    let output = "";
    const read = (chunk: Buffer) => {
      output = (output + chunk).slice(0, MAX_OUTPUT_CHARS);
      if (output.includes(RESTORED)) heard.abort();
    };
    await this.#device.link
      .stream(command, { stdout: read, stderr: read }, { timeoutMs: limits.timeoutMs, signal: heard.signal })
      .catch((error: unknown) => {
        if (!heard.signal.aborted) throw error;
      });
    if (!/Exception|Error|Can't find service/.test(output)) return;
    throw new InstrError(
      `${this.#device.info.id} refused to set ${this.#name}: ${reasonIn(output.replace(RESTORED, ""))}`,
    );
  }
}
