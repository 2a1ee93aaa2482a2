import { Batch, firstGroup } from "./batch.js";
import { Device, Flight, Pace } from "./device.js";
import { fill } from "./fill.js";
import { horizonMs } from "./horizon.js";
import type { Isolation, Job } from "./job.js";
import { type Entry, type Lane, workOf } from "./lane.js";
import { Queue } from "./queue.js";

export type { Job } from "./job.js";

const FIRST_START_MS = 1000;

/** Decides which tests each device runs next. It does no I/O and reads no clock. */
export class Scheduler<J extends Job> {
  readonly #isolate: Isolation;
  readonly #queue = new Queue<J>();
  readonly #devices = new Map<string, Device<J>>();
  readonly #everJoined = new Set<string>();
  readonly #pace = new Pace();
  #startMs: number;
  #starts = 0;

  constructor(options: { isolate: Isolation; startMs?: number | undefined }) {
    this.#isolate = options.isolate;
    this.#startMs = options.startMs ?? FIRST_START_MS;
  }

  get size(): number {
    return this.#queue.lanes.reduce((sum, lane) => sum + lane.size, 0);
  }

  get startMs(): number {
    return this.#startMs;
  }

  join(id: string, kind?: string): void {
    const device = this.#devices.get(id) ?? new Device<J>(id, this.#pace);
    device.kind = kind;
    this.#devices.set(id, device);
    this.#everJoined.add(id);
  }

  leave(id: string): void {
    this.#devices.delete(id);
  }

  add(jobs: Iterable<J>): void {
    for (const job of jobs) this.#queue.add(job);
  }

  canServe(kind: string): boolean {
    return this.#queue.lanes.some((lane) => lane.kinds.has(kind));
  }

  next(id: string, nowMs: number): J[] | undefined {
    const device = this.#devices.get(id);
    if (!device) return undefined;
    device.flight = undefined;
    this.#queue.revise();
    const entries = this.#draw(device, nowMs);
    if (entries.length === 0) return undefined;
    device.flight = new Flight(entries, nowMs);
    return entries.map(({ job }) => job);
  }

  testStarted(id: string, nowMs: number): void {
    const flight = this.#devices.get(id)?.flight;
    if (!flight) return;
    if (flight.progressMs === undefined) this.#startMs += (nowMs - flight.launchedMs - this.#startMs) / ++this.#starts;
    flight.progressMs = nowMs;
  }

  testFinished(id: string, job: J, durationMs: number, nowMs: number): void {
    const device = this.#devices.get(id);
    const entry = device?.flight?.finish(job);
    if (!device?.flight || !entry) return;
    device.flight.progressMs = nowMs;
    if (entry.timingMs === undefined) {
      this.#queue.learn(entry.testClass, durationMs / device.pace);
    } else {
      device.ownPace.record(entry.timingMs, durationMs);
      this.#pace.record(entry.timingMs, durationMs);
    }
  }

  batchEnded(id: string): void {
    const device = this.#devices.get(id);
    if (device) device.flight = undefined;
  }

  #draw(device: Device<J>, nowMs: number): Entry<J>[] {
    const open = this.#queue.lanes.filter((lane) => this.#mayRun(device, lane));
    const first = firstGroup(open);
    if (!first) return [];
    const { testClass, lane } = first;
    const batch = new Batch(
      this.#queue,
      open.filter(({ rank, module }) => rank === lane.rank && module === lane.module),
    );
    const test = batch.nextTest(testClass);
    if (!test) return [];
    if (lane.alone || this.#isolate === "test") batch.take(test);
    else if (this.#isolate === "class") batch.takeClass(testClass);
    else if (this.#everJoined.size === 1) {
      for (let next = batch.nextClass(); next; next = batch.nextClass()) batch.takeClass(next);
      batch.entries.sort((a, b) => a.testClass.order - b.testClass.order || a.order - b.order);
    } else {
      const startMs = this.#startMs;
      const peers = [...this.#devices.values()].filter(
        (peer) => peer.kind === undefined || open.some((l) => this.#mayRun(peer, l)),
      );
      const supplies = peers.map((peer) => ({ peer, readyMs: peer.busyMs(nowMs, startMs) + startMs, pace: peer.pace }));
      const horizon = horizonMs(
        open.reduce((sum, l) => sum + l.workMs, 0),
        supplies,
      );
      const { pace } = device;
      fill(batch, { roomMs: (horizon - startMs) / pace, startMs: startMs / pace, trust: device.ownPace.trust });
      if (batch.entries.length === 0) {
        const work = workOf(test);
        const sooner = supplies.some(
          (s) =>
            s.pace < pace &&
            s.readyMs + work * s.pace < startMs + work * pace &&
            open.every((l) => this.#mayRun(s.peer, l)),
        );
        if (!sooner) batch.take(test);
      }
    }
    return batch.close();
  }

  #mayRun({ id, kind }: Device<J>, lane: Lane<J>): boolean {
    if (kind === undefined || !lane.kinds.has(kind)) return false;
    if (lane.avoid !== id) return true;
    for (const other of this.#devices.values()) if (other.id !== id && this.#mayRun(other, lane)) return false;
    return true;
  }
}
