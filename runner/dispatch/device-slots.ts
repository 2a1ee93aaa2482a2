import type { RunError } from "../../src/model/result.js";
import type { Assignment } from "./assignment.js";
import type { TestModule } from "./test-module.js";

/** Probes in a row that may die before a device is given up for a module. */
const MAX_FAILED_STARTS = 2;

/** A device's place in a run, from when it is first seen until it is lost or retired. */
export class DeviceSlot {
  readonly device: string;
  /** Known once the device has answered. */
  readonly kind: string | undefined;
  #ready = false;
  #assignment: Assignment | undefined;
  #toProbe: TestModule | undefined;
  #failedStarts = 0;

  constructor(device: string, kind: string | undefined) {
    this.device = device;
    this.kind = kind;
  }

  get ready(): boolean {
    return this.#ready;
  }

  get assignment(): Assignment | undefined {
    return this.#assignment;
  }

  /** A module whose app has to be shown to start here before any class is blamed. */
  get toProbe(): TestModule | undefined {
    return this.#toProbe;
  }

  prepared(): void {
    this.#ready = true;
  }

  assign<Given extends Assignment | undefined>(assignment: Given): Given {
    this.#assignment = assignment;
    return assignment;
  }

  free(): void {
    this.#assignment = undefined;
  }

  doubtStart(module: TestModule): void {
    this.#toProbe = module;
  }

  startWorked(): void {
    this.#toProbe = undefined;
    this.#failedStarts = 0;
  }

  /** Returns whether to give up on the module here. A refusal would only come again. */
  startFailed(module: TestModule, error: RunError): boolean {
    this.#toProbe = module;
    const isHopeless = ++this.#failedStarts >= MAX_FAILED_STARTS || error.kind === "start";
    if (isHopeless) this.#failedStarts = 0;
    return isHopeless;
  }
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
    this.#slots.set(device, new DeviceSlot(device, kind));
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
