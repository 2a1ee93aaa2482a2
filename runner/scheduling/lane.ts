import { type ClassEstimate, Tally } from "./estimates.js";
import { Heap } from "./heap.js";
import type { Isolation, Job } from "./job.js";

/** A class can be split and a test cannot, so a long test counts for this many times its length in the order. */
const GRAIN_WEIGHT = 30;
/** A class of which little is known may be heavy, so it moves up by this factor, less as its tests finish. */
const DOUBT_WEIGHT = 12;

export interface TestClass<J extends Job> {
  readonly order: number;
  readonly estimate: ClassEstimate;
  /** Its queued tests: one group, unless they differ in where or how they may run. */
  readonly groups: Group<J>[];
  /** Once a batch has taken a part of it, there is no wholeness left to protect. */
  cut: boolean;
}

/** What is kept of a job, queued or not. */
export interface Ticket<J extends Job> {
  readonly job: J;
  readonly order: number;
  readonly testClass: TestClass<J>;
  readonly timingMs: number | undefined;
  readonly size: number;
  /** Set while it is queued. */
  group: Group<J> | undefined;
  place: number;
}

export function workOf<J extends Job>(ticket: Ticket<J>): number {
  return ticket.timingMs ?? ticket.size * ticket.testClass.estimate.meanMs;
}

function addedBefore(a: { order: number }, b: { order: number }): boolean {
  return a.order < b.order;
}

/** The tests of one class that wait in one lane. */
export class Group<J extends Job> {
  readonly tickets = new Heap<Ticket<J>>(addedBefore);
  readonly testClass: TestClass<J>;
  readonly lane: Lane<J>;
  readonly tally: Tally;
  workMs = 0;
  priority = 0;
  place = 0;

  constructor(testClass: TestClass<J>, lane: Lane<J>) {
    this.testClass = testClass;
    this.lane = lane;
    this.tally = new Tally(testClass.estimate);
  }

  /** Brings the lane's work and order up to date with this group's tests and what is known of them. */
  refresh(): void {
    const { lane, tally } = this;
    const workMs = tally.size > 0 ? tally.workMs : 0;
    lane.workMs += workMs - this.workMs;
    this.workMs = workMs;
    if (tally.size === 0) {
      lane.groups.delete(this);
      return;
    }
    const { estimate } = this.testClass;
    const doubt = tally.untimed > 0 ? estimate.doubt : 0;
    const length = (workMs + GRAIN_WEIGHT * tally.grainMs) * (1 + DOUBT_WEIGHT * doubt);
    // Until something is known of the suite, the smallest classes are the safest to run whole and learn from.
    this.priority = doubt > 0 && estimate.suite.blind ? -length : length;
    lane.groups.put(this);
  }
}

/** The group to run first: by rank, then what fewest kinds of device can run, then the longest. */
export function firstGroup<J extends Job>(lanes: readonly Lane<J>[]): Group<J> | undefined {
  let best: Group<J> | undefined;
  for (const { groups, rank, kinds } of lanes) {
    const { first } = groups;
    if (!first) continue;
    best ??= first;
    const lead = rank - best.lane.rank || best.lane.kinds.size - kinds.size;
    if (lead > 0 || (lead === 0 && goesBefore(first, best))) best = first;
  }
  return best;
}

function goesBefore<J extends Job>(a: Group<J>, b: Group<J>): boolean {
  return a.priority === b.priority ? a.testClass.order < b.testClass.order : a.priority > b.priority;
}

/** The queued jobs that may run in the same places and in the same way. A device looks at lanes, never at each job. */
export class Lane<J extends Job> {
  readonly groups = new Heap<Group<J>>(goesBefore);
  readonly module: string | undefined;
  readonly kinds: ReadonlySet<string>;
  readonly avoid: string | undefined;
  readonly alone: boolean;
  readonly isolate: Isolation | undefined;
  /** Higher ranks go first, and a batch never mixes ranks. */
  readonly rank: number;
  size = 0;
  workMs = 0;

  constructor(job: Job) {
    this.module = job.module;
    this.kinds = new Set(job.kinds);
    this.avoid = job.avoid;
    this.alone = job.alone ?? false;
    this.isolate = job.isolate;
    this.rank = rankOf(job);
  }

  suits(job: Job): boolean {
    if (job.module !== this.module || job.avoid !== this.avoid || rankOf(job) !== this.rank) return false;
    if (job.kinds.size !== this.kinds.size) return false;
    for (const kind of job.kinds) if (!this.kinds.has(kind)) return false;
    return true;
  }
}

function rankOf(job: Job): number {
  return (job.urgent ? 4 : 0) + (job.alone ? 2 : job.retry ? -1 : 0);
}
