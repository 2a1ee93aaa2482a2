import { draw } from "./batch.js";
import { Flight } from "./device.js";
import type { Isolation, Job } from "./job.js";
import { Outlook } from "./outlook.js";
import { Pool } from "./pool.js";
import { Queue } from "./queue.js";

/** Stands in for the cost of a process start until one has been measured. */
const FIRST_START_MS = 1000;

export interface SchedulerOptions {
  isolate: Isolation;
  /** The cost of a process start as earlier runs measured it. */
  startMs?: number | undefined;
  /** Classes whose tests are not thought to open a screen. */
  quickClasses?: ReadonlySet<string>;
}

/** Decides which tests each device runs next. It does no I/O and reads no clock. */
export class Scheduler<J extends Job> {
  readonly #isolate: Isolation;
  readonly #queue: Queue<J>;
  readonly #pool = new Pool();
  #startMs: number;
  #starts = 0;

  constructor(options: SchedulerOptions) {
    this.#queue = new Queue(options.quickClasses ?? new Set());
    this.#isolate = options.isolate;
    this.#startMs = options.startMs ?? FIRST_START_MS;
  }

  /** The number of queued jobs. */
  get size(): number {
    return this.#queue.lanes.reduce((sum, lane) => sum + lane.size, 0);
  }

  /** The current estimate of a process start. */
  get startMs(): number {
    return this.#startMs;
  }

  /** A device without a kind is still being prepared: work is left for it, but it gets none until it joins with one. */
  join(id: string, kind?: string): void {
    this.#pool.join(id, kind);
  }

  /** Also ends the device's batch. */
  leave(id: string): void {
    this.#pool.leave(id);
  }

  /** Queues jobs that are new or given back, and files anew those already queued. Each keeps its place in its class. */
  add(jobs: Iterable<J>): void {
    for (const job of jobs) this.#queue.add(job);
  }

  canServe(kind: string, id = ""): boolean {
    return this.#queue.lanes.some((lane) => lane.kinds.has(kind) && !this.#pool.isBarred(id, lane.module));
  }

  /** The device gets no more of this module's jobs, even if it leaves and returns. */
  bar(id: string, module: string | undefined): void {
    this.#pool.bar(id, module);
  }

  /** The device's batch begins only now, since an install had to come first. */
  restartClock(id: string, nowMs: number): void {
    const flight = this.#pool.get(id)?.flight;
    if (flight) flight.launchedMs = nowMs;
  }

  /**
   * One process's tests, grouped by class. A device may get none although jobs are queued, if they are better left to
   * another. So ask again for every idle device after each `batchEnded`, `add`, `join` and `leave`.
   */
  next(id: string, nowMs: number): J[] | undefined {
    const device = this.#pool.get(id);
    if (!device) return undefined;
    device.flight = undefined;
    // Batches are sized in process starts, so a start must not be free.
    const time = { nowMs, startMs: Math.max(1, this.#startMs) };
    const tickets = draw(new Outlook(this.#pool, device, this.#queue.lanes, time), this.#isolate);
    if (tickets.length === 0) return undefined;
    device.flight = new Flight(tickets, nowMs);
    device.module = tickets[0]?.job.module;
    return tickets.map(({ job }) => job);
  }

  /** The first call after `next` measures the process start. */
  testStarted(id: string, nowMs: number): void {
    const flight = this.#pool.get(id)?.flight;
    if (!flight) return;
    if (flight.progressMs === undefined) {
      this.#starts++;
      this.#startMs += (nowMs - flight.launchedMs - this.#startMs) / this.#starts;
    }
    flight.progressMs = nowMs;
  }

  testFinished(id: string, job: J, durationMs: number, nowMs: number): void {
    this.#pool.hasResults = true;
    this.#pool.get(id)?.testFinished(this.#queue.ticketOf(job), durationMs, nowMs);
  }

  /** Jobs that did not finish are forgotten until they are added again. */
  batchEnded(id: string): void {
    const device = this.#pool.get(id);
    if (device) device.flight = undefined;
  }
}
