import type { Limits } from "../../src/adb/connection.js";
import { LinkError } from "../../src/adb/errors.js";
import { messageOf } from "../../src/model/errors.js";
import { DeviceHistory } from "./device-history.js";

/** The steps that put a device back as it was. They outlive a lost link, since the device may return. */
export class Teardown {
  readonly history = new DeviceHistory();
  readonly #steps = new Map<string, (limits: Limits) => Promise<unknown>>();

  has(name: string): boolean {
    return this.#steps.has(name);
  }

  /** Replaces an earlier step of the same name. */
  set(name: string, step: (limits: Limits) => Promise<unknown>): void {
    this.#steps.set(name, step);
  }

  delete(name: string): void {
    this.#steps.delete(name);
  }

  /** Runs every step whatever becomes of the others, and returns what to tell the user. */
  async run(device: string, timeoutMs: number): Promise<string[]> {
    const results = await Promise.allSettled([...this.#steps.values()].map((step) => step({ timeoutMs })));
    this.#steps.clear();
    return results.flatMap((result) => {
      if (result.status === "fulfilled") return [];
      const unreachable = `${device} could not be reached to restore its settings. The next run on it will restore them.`;
      return [result.reason instanceof LinkError ? unreachable : messageOf(result.reason)];
    });
  }
}
