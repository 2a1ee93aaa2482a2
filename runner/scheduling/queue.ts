import { Samples, SHORTEST_MS, TestClass } from "./estimates.js";
import type { Job } from "./job.js";
import { Lane, type Ticket } from "./lane.js";

/** Files jobs by lane and class. It decides nothing. */
export class Queue<J extends Job> {
  #lanes: Lane<J>[] = [];
  readonly #suite = new Samples();
  readonly #tickets = new Map<J, Ticket<J>>();
  readonly #classes = new Map<string, TestClass>();
  readonly #quickClasses: ReadonlySet<string>;

  constructor(quickClasses: ReadonlySet<string>) {
    this.#quickClasses = quickClasses;
  }

  /** None is empty. */
  get lanes(): readonly Lane<J>[] {
    this.#lanes = this.#lanes.filter(({ size }) => size > 0);
    return this.#lanes;
  }

  add(job: J): void {
    const ticket = this.ticketOf(job);
    if (ticket.lane?.suits(job)) return;
    ticket.lane?.remove(ticket);
    const lane = this.#lanes.find((each) => each.suits(job)) ?? new Lane(job);
    if (!this.#lanes.includes(lane)) this.#lanes.push(lane);
    lane.add(ticket);
  }

  ticketOf(job: J): Ticket<J> {
    return this.#tickets.get(job) ?? this.#register(job);
  }

  #register(job: J): Ticket<J> {
    const { module, className, estimateMs = Number.NaN } = job;
    const order = this.#tickets.size;
    const key = `${module} ${className}`;
    const testClass = this.#classes.get(key) ?? new TestClass(order, this.#suite, this.#quickClasses.has(className));
    this.#classes.set(key, testClass);
    const timingMs = Number.isFinite(estimateMs) ? Math.max(SHORTEST_MS, estimateMs) : undefined;
    const size = Math.max(1, job.size ?? 1);
    testClass.size += size;
    if (timingMs !== undefined) testClass.record(timingMs / size);
    const ticket = { job, order, testClass, timingMs, size, lane: undefined };
    this.#tickets.set(job, ticket);
    return ticket;
  }
}
