import type { Job } from "./job.js";
import { firstGroup, type Group, type Lane, type TestClass, type Ticket, workOf } from "./lane.js";
import type { Queue } from "./queue.js";

/** What a batch could still take of a class. */
export interface Rest {
  readonly workMs: number;
  readonly untimed: number;
  /** How far `workMs` may be off: 0 with timings or when classes are alike, about 1 for a stranger in a mixed suite. */
  readonly risk: number;
}

/** Draws one process's tests from lanes of one module and rank. */
export class Batch<J extends Job> {
  workMs = 0;
  readonly #tickets: Ticket<J>[] = [];
  readonly #queue: Queue<J>;
  readonly #lanes: readonly Lane<J>[];
  readonly #passed: Group<J>[] = [];
  #resumed: TestClass<J> | undefined;

  constructor(queue: Queue<J>, lanes: readonly Lane<J>[]) {
    this.#queue = queue;
    this.#lanes = lanes;
  }

  get isEmpty(): boolean {
    return this.#tickets.length === 0;
  }

  /** Puts what is left of this class before the others. */
  resume(testClass: TestClass<J> | undefined): void {
    this.#resumed = testClass;
  }

  /** The first class in the queue's order that has not been passed. */
  nextClass(): TestClass<J> | undefined {
    return this.#resumed && this.nextTest(this.#resumed) ? this.#resumed : firstGroup(this.#lanes)?.testClass;
  }

  nextTest(testClass: TestClass<J>): Ticket<J> | undefined {
    let next: Ticket<J> | undefined;
    for (const { lane, tickets } of testClass.groups) {
      const { first } = tickets;
      if (first && (!next || first.order < next.order) && this.#lanes.includes(lane)) next = first;
    }
    return next;
  }

  rest(testClass: TestClass<J>): Rest {
    let workMs = 0;
    let untimed = 0;
    for (const { tally } of this.#groupsOf(testClass)) {
      workMs += tally.workMs;
      untimed += tally.untimed;
    }
    const { doubt, suite } = testClass.estimate;
    return { workMs, untimed, risk: untimed > 0 ? doubt * suite.spread : 0 };
  }

  take(ticket: Ticket<J>): void {
    this.#queue.remove(ticket);
    this.#tickets.push(ticket);
    this.workMs += workOf(ticket);
  }

  /** Takes the class's tests in order, up to so much work. */
  takeClass(testClass: TestClass<J>, mostMs = Number.POSITIVE_INFINITY): void {
    let takenMs = 0;
    for (let next = this.nextTest(testClass); next; next = this.nextTest(testClass)) {
      takenMs += workOf(next);
      if (takenMs > mostMs) return;
      this.take(next);
    }
  }

  /** Takes everything, in the order in which it was first added. */
  takeAll(): void {
    for (let next = this.nextClass(); next; next = this.nextClass()) this.takeClass(next);
    this.#tickets.sort((a, b) => a.testClass.order - b.testClass.order || a.order - b.order);
  }

  /** Hides what is left of the class until `close`. */
  pass(testClass: TestClass<J>): void {
    this.#resumed = undefined;
    for (const group of this.#groupsOf(testClass)) {
      group.lane.groups.delete(group);
      this.#passed.push(group);
    }
  }

  close(): Ticket<J>[] {
    for (const group of this.#passed) group.refresh();
    return this.#tickets;
  }

  #groupsOf(testClass: TestClass<J>): Group<J>[] {
    return testClass.groups.filter(({ lane }) => this.#lanes.includes(lane));
  }
}
