import type { Job } from "./job.js";
import { type Entry, type Group, goesBefore, type Lane, type TestClass, workOf } from "./lane.js";
import type { Queue } from "./queue.js";

/** Draws one process's tests from the lanes that a device may use. */
export class Batch<J extends Job> {
  readonly entries: Entry<J>[] = [];
  workMs = 0;
  readonly #queue: Queue<J>;
  readonly #lanes: readonly Lane<J>[];
  readonly #passed: Group<J>[] = [];

  constructor(queue: Queue<J>, lanes: readonly Lane<J>[]) {
    this.#queue = queue;
    this.#lanes = lanes;
  }

  /** The first class in the queue's order that has not been passed. */
  nextClass(): TestClass<J> | undefined {
    return firstGroup(this.#lanes)?.testClass;
  }

  nextTest(testClass: TestClass<J>): Entry<J> | undefined {
    let next: Entry<J> | undefined;
    for (const { lane, entries } of testClass.groups) {
      const { first } = entries;
      if (first && (!next || first.order < next.order) && this.#lanes.includes(lane)) next = first;
    }
    return next;
  }

  groupsOf(testClass: TestClass<J>): Group<J>[] {
    return testClass.groups.filter(({ lane }) => this.#lanes.includes(lane));
  }

  take(entry: Entry<J>): void {
    this.#queue.remove(entry);
    this.entries.push(entry);
    this.workMs += workOf(entry);
  }

  /** Takes the class's tests in order for as long as the batch stays within the limit. */
  takeClass(testClass: TestClass<J>, limitMs = Number.POSITIVE_INFINITY): void {
    for (let next = this.nextTest(testClass); next; next = this.nextTest(testClass)) {
      if (this.workMs + workOf(next) > limitMs) return;
      this.take(next);
    }
  }

  /** Hides what is left of the class until `close`. */
  pass(testClass: TestClass<J>): void {
    for (const group of this.groupsOf(testClass)) {
      group.lane.groups.delete(group);
      this.#passed.push(group);
    }
  }

  close(): Entry<J>[] {
    for (const group of this.#passed) group.refresh();
    return this.entries;
  }
}

export function firstGroup<J extends Job>(lanes: readonly Lane<J>[]): Group<J> | undefined {
  let best: Group<J> | undefined;
  for (const lane of lanes) {
    const { first } = lane.groups;
    if (first && (!best || lane.rank > best.lane.rank || (lane.rank === best.lane.rank && goesBefore(first, best)))) {
      best = first;
    }
  }
  return best;
}
