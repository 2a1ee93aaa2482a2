import type { Limits } from "../adb/connection.js";
import { commandLine, quote } from "../host/shell-quote.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";

export const NO_ANIMATIONS = { window_animation_scale: 0, transition_animation_scale: 0, animator_duration_scale: 0 };
/** On AC, USB and wireless power. */
export const STAY_AWAKE = { stay_on_while_plugged_in: 7 };

const UNSET = "null";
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

  constructor(device: Device, name: string, wanted: number) {
    this.#device = device;
    this.#name = name;
    this.#wanted = wanted;
    this.#note = `/data/local/tmp/instr-was-${name}`;
  }

  /** `onChanged` is called as soon as there is something to restore. */
  async apply(limits: Limits, onChanged: () => void): Promise<void> {
    const { stdout } = await this.#device.link.shell(`${this.#command("get")}; cat ${this.#note}`, limits);
    const [current, noted] = stdout.split("\n").filter((line) => SETTING_VALUE.test(line));
    if (current === undefined) throw new InstrError(`${this.#device.info.id} did not tell its ${this.#name}.`);
    if (Number(current) === this.#wanted) {
      this.#original = noted;
      if (noted !== undefined) onChanged();
      return;
    }
    limits.signal?.throwIfAborted();
    this.#original = current;
    onChanged();
    // Not abortable: a write that was cut loose could land after the restore.
    await this.#write(`echo ${quote(current)} > ${this.#note}; ${this.#command("put", String(this.#wanted))}`, {});
  }

  async restore(limits: Limits): Promise<void> {
    if (this.#original === undefined) return;
    const commands = [this.#command("put", this.#original)];
    if (this.#original === UNSET) {
      // The window manager keeps its last scale when the setting is deleted, so it is given the default first.
      commands[0] = this.#command("put", this.#name in NO_ANIMATIONS ? "1.0" : "0");
      commands.push(this.#command("delete"));
    }
    await this.#write([...commands, `rm -f ${this.#note}`].join(" && "), limits);
    this.#original = undefined;
  }

  #command(verb: string, ...value: string[]): string {
    return commandLine(["settings", verb, "global", this.#name, ...value]);
  }

  async #write(command: string, limits: Limits): Promise<void> {
    const { stdout, stderr } = await this.#device.link.shell(command, limits);
    const refusal = /^.*(Exception|Error|Can't find service).*$/m.exec(stdout + stderr)?.[0];
    if (refusal) throw new InstrError(`${this.#device.info.id} refused to set ${this.#name}: ${refusal}`);
  }
}

/** Neither step passes a PIN or a pattern. */
export async function wakeAndUnlock(device: Device, limits: Limits): Promise<void> {
  const unlock = device.info.apiLevel >= 23 ? "wm dismiss-keyguard" : "input keyevent 82";
  await device.link.shell(`input keyevent 224; ${unlock}`, limits);
}
