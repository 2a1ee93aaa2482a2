import { readdirSync, statSync } from "node:fs";
import { basename, join, posix, sep } from "node:path";
import { isRefusal } from "../../src/adb/errors.js";
import type { Device } from "../../src/device/device.js";
import { reasonIn } from "../../src/device/refusal.js";
import { reversePort } from "../../src/device/reverse.js";
import { NO_ANIMATIONS, NO_ERROR_DIALOGS, SettingChange, STAY_AWAKE } from "../../src/device/settings.js";
import { SERVICES_PACKAGE } from "../../src/instrument/command.js";
import type { Settings } from "../options/settings.js";
import type { RunRecorder } from "../output/run-recorder.js";
import type { Teardown } from "./teardown.js";

export interface ChangesContext {
  settings: Pick<Settings, "keepAnimations" | "reverse" | "push" | "orchestrator" | "runnerArgs">;
  recorder: Pick<RunRecorder, "warn">;
  signal: AbortSignal;
}

/** Like `Promise.all`, but a failure is thrown only once no step can still change the device. */
export async function allSteps(steps: unknown[]): Promise<void> {
  const failure = (await Promise.allSettled(steps)).find((result) => result.status === "rejected");
  if (failure) throw failure.reason;
}

/** What a run changes on a device beside its packages, each with the step that undoes it. */
export class DeviceChanges {
  readonly #context: ChangesContext;
  readonly #device: Device;
  readonly #teardown: Teardown;
  readonly #writes: Promise<void>[] = [];

  constructor(context: ChangesContext, device: Device, teardown: Teardown) {
    this.#context = context;
    this.#device = device;
    this.#teardown = teardown;
  }

  /**
   * Resolves when the writes are on their way. A write is one call of a shell tool, and a test that is launched after
   * it waits for such a call and for its process to start.
   */
  async changeSettings(): Promise<void> {
    const { settings, recorder, signal } = this.#context;
    const wanted = {
      ...STAY_AWAKE,
      ...(!settings.keepAnimations && NO_ANIMATIONS),
      ...(this.#device.info.apiLevel >= 28 && NO_ERROR_DIALOGS),
    };
    const change = async ([name, value]: [string, number]) => {
      const setting = new SettingChange(this.#device, name, value);
      // Some makers lock settings away from adb. Tests can still run.
      const warn = (error: unknown) => isRefusal(error) && recorder.warn(error.message);
      const due = await setting.read({ signal }).catch((error: unknown) => {
        if (!isRefusal(error)) throw error;
        warn(error);
      });
      signal.throwIfAborted();
      if (setting.needsRestoring) this.#teardown.set(name, (limits) => setting.restore(limits));
      // The launch will meet a lost link too.
      if (due) this.#writes.push(setting.write().catch((error: unknown) => void warn(error)));
    };
    await allSteps(Object.entries(wanted).map(change));
  }

  async settingsWritten(): Promise<void> {
    await Promise.all(this.#writes);
  }

  async reversePorts(): Promise<void> {
    const { settings, signal } = this.#context;
    for (const { devicePort, hostPort } of settings.reverse) {
      const undo = await reversePort(this.#device, devicePort, hostPort, { signal });
      // After a lost link, what this one replaced may be our own.
      if (!this.#teardown.has(`reverse ${devicePort}`)) this.#teardown.set(`reverse ${devicePort}`, undo);
    }
  }

  async pushFiles(): Promise<void> {
    const { settings, signal } = this.#context;
    if (settings.push.length === 0) return;
    const { push } = await import("../../src/adb/sync.js");
    for (const { local, remote } of settings.push) {
      const isFolder = statSync(local).isDirectory();
      for (const name of isFolder ? readdirSync(local, { recursive: true, encoding: "utf8" }) : [""]) {
        const source = join(local, name);
        const below = !isFolder && remote.endsWith("/") ? basename(local) : name.replaceAll(sep, "/");
        if (statSync(source).isFile()) await push(this.#device.link, source, posix.join(remote, below), { signal });
      }
    }
  }

  /** Test services write to shared storage, which scoped storage would forbid. */
  async allowStorage(): Promise<void> {
    const { settings, recorder, signal } = this.#context;
    const device = this.#device;
    const usesServices = settings.orchestrator.length > 0 || settings.runnerArgs.useTestStorageService === "true";
    if (!usesServices || device.info.apiLevel < 30) return;
    const appops = (verb: string, ...mode: string[]) => [
      "appops",
      verb,
      SERVICES_PACKAGE,
      "MANAGE_EXTERNAL_STORAGE",
      ...mode,
    ];
    const mode = /MANAGE_EXTERNAL_STORAGE: (\w+)/.exec(await device.text(appops("get"), { signal }))?.[1] ?? "default";
    if (mode === "allow") return;
    this.#teardown.set("storage", (limits) => device.run(appops("set", mode), limits));
    const refusal = await device.text(appops("set", "allow"));
    if (refusal)
      recorder.warn(`${device.info.id} did not open its storage to ${SERVICES_PACKAGE}: ${reasonIn(refusal)}`);
  }
}
