import { ClassEstimate, SuiteEstimate, timingOf } from "./estimates.js";
import type { Job } from "./job.js";
import { Group, Lane, type TestClass, type Ticket } from "./lane.js";

/** Files jobs by lane and class, and keeps their order true to what has been learnt. It decides nothing. */
export class Queue<J extends Job> {
  /** None is empty. */
  readonly lanes: Lane<J>[] = [];
  readonly #suite = new SuiteEstimate();
  readonly #tickets = new Map<J, Ticket<J>>();
  readonly #modules = new Map<string | undefined, Map<string, TestClass<J>>>();

  add(job: J): void {
    const ticket = this.#tickets.get(job) ?? this.#register(job);
    if (ticket.group?.lane.suits(job)) return;
    this.remove(ticket);
    const group = ticket.testClass.groups.find(({ lane }) => lane.suits(job)) ?? this.#openGroup(ticket);
    ticket.group = group;
    group.tickets.put(ticket);
    group.tally.count(ticket, 1);
    group.lane.size++;
    group.refresh();
  }

  remove(ticket: Ticket<J>): void {
    const { group, testClass } = ticket;
    if (!group) return;
    ticket.group = undefined;
    group.tickets.delete(ticket);
    group.tally.count(ticket, -1);
    group.lane.size--;
    group.refresh();
    if (group.tally.size === 0) testClass.groups.splice(testClass.groups.indexOf(group), 1);
    if (group.lane.size === 0) this.lanes.splice(this.lanes.indexOf(group.lane), 1);
  }

  /** Learns from the duration of a test that had no timing. */
  learn(testClass: TestClass<J>, workMs: number): void {
    testClass.estimate.record(workMs);
    for (const group of testClass.groups) group.refresh();
  }

  /** Call before reading the order or the work of lanes. */
  revise(): void {
    if (!this.#suite.revise()) return;
    for (const classes of this.#modules.values()) {
      for (const { groups } of classes.values()) {
        for (const group of groups) if (group.tally.untimed > 0) group.refresh();
      }
    }
  }

  #register(job: J): Ticket<J> {
    const order = this.#tickets.size;
    const testClass = this.#classOf(job, order);
    const timingMs = timingOf(job);
    const size = Math.max(1, job.size ?? 1);
    const ticket = { job, order, testClass, timingMs, size, group: undefined, place: 0 };
    this.#tickets.set(job, ticket);
    this.#suite.tests += size;
    if (timingMs !== undefined) testClass.estimate.record(timingMs / size);
    return ticket;
  }

  #classOf({ module, className }: Job, order: number): TestClass<J> {
    let classes = this.#modules.get(module);
    if (!classes) {
      classes = new Map();
      this.#modules.set(module, classes);
    }
    let testClass = classes.get(className);
    if (!testClass) {
      testClass = { order, estimate: new ClassEstimate(this.#suite), groups: [], cut: false };
      classes.set(className, testClass);
      this.#suite.classes++;
    }
    return testClass;
  }

  #openGroup({ job, testClass }: Ticket<J>): Group<J> {
    let lane = this.lanes.find((candidate) => candidate.suits(job));
    if (!lane) {
      lane = new Lane(job);
      this.lanes.push(lane);
    }
    const group = new Group(testClass, lane);
    testClass.groups.push(group);
    return group;
  }
}
