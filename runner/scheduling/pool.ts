import { Device, Pace } from "./device.js";
import type { Job } from "./job.js";
import type { Lane } from "./lane.js";

/** The devices that have joined, and what they may run. */
export class Pool {
  readonly devices: Device[] = [];
  hasResults = false;
  readonly #pace = new Pace();
  readonly #everJoined = new Set<string>();
  readonly #barred = new Set<string>();

  get alwaysAlone(): boolean {
    return this.#everJoined.size === 1;
  }

  get(id: string): Device | undefined {
    return this.devices.find((device) => device.id === id);
  }

  join(id: string, kind: string | undefined): void {
    const device = this.get(id);
    if (device) device.kind = kind;
    else this.devices.push(new Device(id, kind, this.#pace));
    this.#everJoined.add(id);
  }

  leave(id: string): void {
    const index = this.devices.findIndex((device) => device.id === id);
    if (index >= 0) this.devices.splice(index, 1);
  }

  bar(id: string, module: string | undefined): void {
    this.#barred.add(`${id}\0${module}`);
  }

  isBarred(id: string, module: string | undefined): boolean {
    return this.#barred.size > 0 && this.#barred.has(`${id}\0${module}`);
  }

  mayRun({ id, kind }: Device, lane: Lane<Job>): boolean {
    if (kind === undefined || !lane.kinds.has(kind) || this.isBarred(id, lane.module)) return false;
    return lane.avoid !== id || !this.devices.some((other) => other.id !== id && this.mayRun(other, lane));
  }
}
