import type { Assignment } from "./assignment.js";
import type { TestModule } from "./test-module.js";

/** A device's place in a run, from when it is first seen until it is lost or retired. */
export interface DeviceSlot {
  readonly device: string;
  kind: string | undefined;
  ready: boolean;
  assignment?: Assignment | undefined;
  /** A module whose app has to be shown to start here before any class is blamed. */
  toProbe?: TestModule | undefined;
  failedStarts: number;
}

export class DeviceSlots {
  readonly #slots = new Map<string, DeviceSlot>();
  readonly #everJoined = new Set<string>();
  readonly #everSeenKinds = new Set<string>();

  get alwaysAlone(): boolean {
    return this.#everJoined.size <= 1;
  }

  get size(): number {
    return this.#slots.size;
  }

  get anyIdle(): boolean {
    return this.some(({ ready, assignment }) => ready && !assignment);
  }

  take(device: string, kind: string | undefined): void {
    this.#slots.set(device, { device, kind, ready: false, failedStarts: 0 });
    this.#everJoined.add(device);
    if (kind !== undefined) this.#everSeenKinds.add(kind);
  }

  vacate(device: string): void {
    this.#slots.delete(device);
  }

  of(device: string): DeviceSlot {
    const slot = this.#slots.get(device);
    if (!slot) throw new Error(`${device} is not in the pool.`);
    return slot;
  }

  some(predicate: (slot: DeviceSlot) => boolean): boolean {
    for (const slot of this.#slots.values()) if (predicate(slot)) return true;
    return false;
  }

  /** The kinds whose tests the run has to know: those present, and in a matrix all that ever were. */
  kinds(matrix: boolean): (string | undefined)[] {
    return [...Array.from(this.#slots.values(), ({ kind }) => kind), ...(matrix ? this.#everSeenKinds : [])];
  }

  /** Whether some device is working on a module. */
  has(module: TestModule, type: Assignment["type"]): boolean {
    return this.some(({ assignment }) => assignment?.type === type && assignment.module === module);
  }
}
