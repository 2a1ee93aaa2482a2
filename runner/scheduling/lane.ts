import { Tally, type TestClass, type Work } from "./estimates.js";
import type { Isolation, Job } from "./job.js";

/** A class can be split and a job cannot, so a long job counts for this many times its length in the order. */
const GRAIN_WEIGHT = 10;

/** What is kept of a job, queued or not. */
export interface Ticket<J extends Job> extends Work {
  readonly job: J;
  readonly order: number;
  /** Set while it is queued. */
  lane: Lane<J> | undefined;
}

/** The jobs of one class that wait in one lane. */
export class Group<J extends Job> extends Tally {
  readonly lane: Lane<J>;
  readonly #tickets: Ticket<J>[] = [];
  #sorted = true;

  constructor(testClass: TestClass, lane: Lane<J>) {
    super(testClass);
    this.lane = lane;
  }

  /** In the order in which they were first added. */
  get tickets(): readonly Ticket<J>[] {
    if (!this.#sorted) this.#tickets.sort((a, b) => a.order - b.order);
    this.#sorted = true;
    return this.#tickets;
  }

  add(ticket: Ticket<J>): void {
    this.#sorted &&= ticket.order > (this.#tickets.at(-1)?.order ?? -1);
    this.#tickets.push(ticket);
    this.count(ticket, 1);
  }

  remove(first: Ticket<J>, count: number): Ticket<J>[] {
    const removed = this.#tickets.splice(this.tickets.indexOf(first), count);
    for (const ticket of removed) this.count(ticket, -1);
    return removed;
  }
}

/** The queued jobs that may run in the same places and in the same way. A device looks at lanes, never at each job. */
export class Lane<J extends Job> {
  readonly module: string | undefined;
  readonly kinds: ReadonlySet<string>;
  readonly avoid: string | undefined;
  readonly isolate: Isolation | undefined;
  /** Higher ranks go first, and a batch never mixes ranks. */
  readonly rank: number;
  size = 0;
  readonly #groups = new Map<TestClass, Group<J>>();
  #longestLast: Group<J>[] = [];

  constructor(job: Job) {
    this.module = job.module;
    this.kinds = new Set(job.kinds);
    this.avoid = job.avoid;
    this.isolate = isolationOf(job);
    this.rank = rankOf(job);
  }

  get groups(): Group<J>[] {
    return [...this.#groups.values()];
  }

  /** The first of `groups` in the order of `longestFirst`, without sorting them anew for each isolated process. */
  get longest(): Group<J> | undefined {
    while (this.#longestLast.at(-1)?.tickets.length === 0) this.#longestLast.pop();
    if (this.#longestLast.length === 0) this.#longestLast = longestFirst(this.groups).reverse();
    return this.#longestLast.at(-1);
  }

  groupOf(testClass: TestClass): Group<J> | undefined {
    return this.#groups.get(testClass);
  }

  suits(job: Job): boolean {
    if (job.module !== this.module || job.avoid !== this.avoid || job.kinds.size !== this.kinds.size) return false;
    for (const kind of job.kinds) if (!this.kinds.has(kind)) return false;
    return rankOf(job) === this.rank && isolationOf(job) === this.isolate;
  }

  add(ticket: Ticket<J>): void {
    const group = this.#groups.get(ticket.testClass) ?? new Group(ticket.testClass, this);
    this.#groups.set(ticket.testClass, group);
    group.add(ticket);
    ticket.lane = this;
    this.size++;
  }

  /** Removes this ticket, and so many in all of its class from there on. */
  remove(first: Ticket<J>, count = 1): Ticket<J>[] {
    const group = this.#groups.get(first.testClass);
    const removed = group?.remove(first, count) ?? [];
    for (const ticket of removed) ticket.lane = undefined;
    if (group?.tickets.length === 0) this.#groups.delete(first.testClass);
    this.size -= removed.length;
    return removed;
  }
}

/** Takes the group's first jobs for a batch. */
export function take<J extends Job>({ lane, tickets }: Group<J>, count = tickets.length): Ticket<J>[] {
  return tickets[0] ? lane.remove(tickets[0], count) : [];
}

export function longestFirst<J extends Job>(groups: readonly Group<J>[]): Group<J>[] {
  return groups
    .map((group) => ({ group, length: group.workMs + GRAIN_WEIGHT * group.grainMs }))
    .sort((a, b) => b.length - a.length || a.group.testClass.order - b.group.testClass.order)
    .map(({ group }) => group);
}

function isolationOf(job: Job): Isolation | undefined {
  return job.alone ? "test" : job.isolate;
}

function rankOf(job: Job): number {
  return (job.urgent ? 4 : 0) + (job.alone ? 2 : job.retry ? -1 : 0);
}
