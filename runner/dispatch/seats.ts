import type { Entry } from "../ledger/entry.js";
import type { Assignment } from "./assignment.js";
import type { Suite } from "./suite.js";

/** A device's place in a run, from when it is first seen until it is lost or retired. */
export interface Seat {
  readonly device: string;
  kind: string | undefined;
  ready: boolean;
  assignment?: Assignment | undefined;
  /** A suite whose app has to be shown to start here before any class is blamed. */
  toProbe?: Suite | undefined;
  failedStarts: number;
}

export class Seats {
  readonly #seats = new Map<string, Seat>();
  readonly #everSeated = new Set<string>();
  readonly #everSeenKinds = new Set<string>();

  get alwaysAlone(): boolean {
    return this.#everSeated.size <= 1;
  }

  get size(): number {
    return this.#seats.size;
  }

  get anyIdle(): boolean {
    return this.some(({ ready, assignment }) => ready && !assignment);
  }

  take(device: string, kind: string | undefined): void {
    this.#seats.set(device, { device, kind, ready: false, failedStarts: 0 });
    this.#everSeated.add(device);
    if (kind !== undefined) this.#everSeenKinds.add(kind);
  }

  vacate(device: string): void {
    this.#seats.delete(device);
  }

  of(device: string): Seat {
    const seat = this.#seats.get(device);
    if (!seat) throw new Error(`${device} is not in the pool.`);
    return seat;
  }

  some(predicate: (seat: Seat) => boolean): boolean {
    for (const seat of this.#seats.values()) if (predicate(seat)) return true;
    return false;
  }

  /** The kinds whose tests the run has to know: those present, and in a matrix all that ever were. */
  kinds(matrix: boolean): (string | undefined)[] {
    return [...Array.from(this.#seats.values(), ({ kind }) => kind), ...(matrix ? this.#everSeenKinds : [])];
  }

  lists(suite: Suite, kind: string): boolean {
    return this.some(
      (seat) => seat.kind === kind && seat.assignment?.type === "list" && seat.assignment.suite === suite,
    );
  }

  holds(entry: Entry): boolean {
    return this.some(
      ({ assignment }) =>
        assignment?.type === "run" && (assignment.launch.asked.has(entry) || assignment.deferred.has(entry)),
    );
  }
}
