import type { RunEvent } from "../../src/model/events.js";
import type { RunError } from "../../src/model/result.js";
import type { Scheduler } from "../scheduling/scheduler.js";
import { type Ending, errorOf, missingTestsError } from "../verdicts/endings.js";
import type { Entry } from "../verdicts/entry.js";
import { Launch } from "../verdicts/launch.js";
import type { Ledger } from "../verdicts/ledger.js";
import { type Settlement, settle } from "../verdicts/settle.js";
import { type Assignment, keepOnly, type RunAssignment, withinClassLimit } from "./assignment.js";
import { type DeviceSlot, DeviceSlots } from "./device-slots.js";
import { listingFrom } from "./direct.js";
import { countFailedStart, hopelessness } from "./failed-starts.js";
import { Matching } from "./matching.js";
import type { Listing, Scope, TestModule } from "./test-module.js";

export interface DispatchContext {
  ledger: Ledger;
  scheduler: Scheduler<Entry>;
  suites: readonly TestModule[];
  scope: Scope;
  /** The options let a lone device run without a listing. */
  allowDirect: boolean;
  emit(event: RunEvent): void;
  report(error: RunError): void;
}

/** Decides what each device does next, and books what came of it. It does no I/O and reads no clock. */
export class Dispatcher {
  readonly slots = new DeviceSlots();
  readonly matching: Matching;
  readonly #context: DispatchContext;
  /** Direct launches that still run, or wait for a listing to say what they left undone. */
  readonly #direct = new Map<TestModule, RunAssignment>();
  readonly #triedDirect = new Set<TestModule>();

  constructor(context: DispatchContext) {
    this.#context = context;
    this.matching = new Matching(context.scope.filter, context.suites);
  }

  /** A device is being prepared. Its kind is known once it has answered. */
  expect(device: string, kind?: string): void {
    this.slots.take(device, kind);
    this.#context.scheduler.join(device);
  }

  ready(device: string): void {
    const slot = this.slots.of(device);
    slot.ready = true;
    this.#context.scheduler.join(device, slot.kind);
  }

  leave(device: string): void {
    this.slots.vacate(device);
    this.#context.scheduler.leave(device);
  }

  /** Every test is known and has its verdict. */
  get complete(): boolean {
    const { ledger, scope } = this.#context;
    if (ledger.unfinished.size > 0 || this.slots.some(({ assignment }) => assignment?.type === "run")) return false;
    const kinds = this.slots.kinds(scope.matrix);
    return this.#live().every(
      (suite) => suite.isListed && kinds.every((kind) => kind !== undefined && suite.knows(kind)),
    );
  }

  get finished(): boolean {
    return this.complete && !(this.matching.toSuggestFrom && this.slots.some(({ ready }) => ready));
  }

  /** In a matrix, one kind's column can be full while another's device is still waited for. */
  isDoneWith(kind: string): boolean {
    if (!this.#context.scope.matrix || this.complete || !this.#live().every((suite) => suite.knows(kind))) return false;
    for (const entry of this.#context.ledger.unfinished) if (entry.kinds.has(kind)) return false;
    return true;
  }

  /** Work is left that no device here, or on its way, can do. */
  get starved(): boolean {
    const busy = (slot: DeviceSlot) =>
      !slot.ready || !!slot.assignment || this.#context.scheduler.canServe(slot.kind ?? "");
    return !this.finished && !this.slots.some((slot) => busy(slot) || !!this.#toList(slot));
  }

  next(device: string, nowMs: number): Assignment | undefined {
    const slot = this.slots.of(device);
    slot.assignment = undefined;
    const listing = this.#toList(slot);
    const mayGoDirect = listing?.purpose === "select" && this.#context.allowDirect && this.slots.alwaysAlone;
    if (mayGoDirect && !this.#triedDirect.has(listing.suite)) {
      this.#triedDirect.add(listing.suite);
      slot.assignment = this.#open(slot, listing.suite, [], nowMs);
      this.#direct.set(listing.suite, slot.assignment);
    } else slot.assignment = listing ?? this.#nextBatch(slot, nowMs);
    return slot.assignment;
  }

  listed(device: string, listing: Listing, nowMs: number): void {
    const slot = this.slots.of(device);
    const { assignment, kind = "" } = slot;
    if (assignment?.type !== "list") return;
    Object.assign(slot, { assignment: undefined, toProbe: undefined, failedStarts: 0 });
    const { suite, purpose } = assignment;
    suite.started = true;
    if (purpose === "suggest") suite.allTests = listing.tests;
    else if (!suite.knows(kind) && !suite.abandoned) this.#know(suite, kind, listing, nowMs);
    this.matching.listingsChanged();
  }

  /** Takes in a suite's tests for a kind of device. */
  #know(suite: TestModule, kind: string, listing: Listing, nowMs: number): void {
    const { ledger, scheduler } = this.#context;
    const counts = new Map<Entry, number>();
    for (const entry of suite.learn(kind, listing).map((ref) => ledger.enter(ref, kind))) {
      counts.set(entry, (counts.get(entry) ?? 0) + 1);
      entry.namesakes = Math.max(entry.namesakes, counts.get(entry) ?? 1);
    }
    const entries = [...counts.keys()];
    const direct = this.#direct.get(suite);
    if (direct) for (const entry of entries) direct.launch.asked.add(entry);
    else scheduler.add(entries.filter((entry) => !entry.done && !this.slots.holds(entry)));
    if (direct?.launch.ending) this.#settle(direct, direct.launch.ending, nowMs);
    this.matching.listingsChanged();
    this.#context.emit({ type: "testsCounted", total: ledger.size });
  }

  /** A listing died, or a launch was refused. Returns the error if the device is to be retired for it. */
  startFailed(device: string, suite: TestModule, error: RunError, nowMs: number): RunError | undefined {
    const slot = this.slots.of(device);
    const wasForSuggestions = slot.assignment?.type === "list" && slot.assignment.purpose === "suggest";
    slot.assignment = undefined;
    if (wasForSuggestions) {
      suite.allTests = [];
      return undefined;
    }
    const givenUp = countFailedStart(this.slots, slot, suite, error);
    if (givenUp === "suite") this.#abandon(suite, error, nowMs);
    if (givenUp !== "device") return undefined;
    suite.unexplainedStalls = suite.unexplainedStalls.filter((stall) => stall.error.device !== device);
    return error;
  }

  announced({ direct, launch }: RunAssignment, count: number): void {
    if (direct)
      this.#context.emit({ type: "testsCounted", total: this.#context.ledger.size - launch.asked.size + count });
  }

  /** Call after `launch.end`. Returns an error if the device is to be retired. */
  launchEnded(assignment: RunAssignment, ending: Ending, nowMs: number): RunError | undefined {
    const { suite, launch, direct } = assignment;
    const slot = this.slots.of(launch.device);
    slot.assignment = undefined;
    this.#context.scheduler.batchEnded(launch.device);
    suite.progressed ||= launch.outcomes.size > 0;
    suite.started ||= suite.progressed;
    suite.runnerId ??= ending.runnerId;

    if (direct && !suite.isListed) {
      const listing = listingFrom(assignment, this.#context.scope.filter);
      if (listing) this.#know(suite, slot.kind ?? "", listing, nowMs);
    } else if (this.#settle(assignment, ending, nowMs).stalled) slot.toProbe = suite;
    const error = errorOf(ending, launch.device);
    // The only device lost the run's very end, and no test is left whose launch could show that all is well.
    if (error && (error.kind === "truncated" || error.kind === "device") && assignment.solo && this.complete)
      this.#context.report(error);
    if (error?.kind === "start") return this.startFailed(launch.device, suite, error, nowMs);
    const hopeless = hopelessness(suite, launch.device);
    if (hopeless) this.#abandon(suite, hopeless, nowMs);
    return undefined;
  }

  /** Takes back a launch's tests as if it had never been. */
  retract({ launch, deferred, suite, direct }: RunAssignment): void {
    if (direct) this.#direct.delete(suite);
    this.slots.of(launch.device).assignment = undefined;
    this.#context.scheduler.batchEnded(launch.device);
    this.#context.scheduler.add([...launch.asked, ...deferred]);
  }

  /** Ends the run's books. Whatever has no verdict stays `incomplete` for this reason. */
  close(reason: string, nowMs: number): void {
    const { ledger, report, suites } = this.#context;
    for (const suite of suites) {
      this.#closeDirect(suite, nowMs);
      // An abandoned suite's own error has the same cause.
      if (!suite.abandoned) for (const { error } of suite.unexplainedStalls) report(error);
    }
    for (const entry of ledger.unfinished) ledger.giveUp(entry, reason);
  }

  #live(): TestModule[] {
    return this.#context.suites.filter(({ abandoned }) => !abandoned);
  }

  #toList(slot: DeviceSlot): Extract<Assignment, { type: "list" }> | undefined {
    const { kind = "", toProbe } = slot;
    if (toProbe && !toProbe.abandoned && !this.complete) return { type: "list", suite: toProbe, purpose: "probe" };
    const unknown = this.#live().find((suite) => !suite.knows(kind) && !this.slots.lists(suite, kind));
    if (unknown) return { type: "list", suite: unknown, purpose: "select" };
    const suite = this.complete && !this.slots.some(({ assignment }) => !!assignment) && this.matching.toSuggestFrom;
    return suite ? { type: "list", suite, purpose: "suggest" } : undefined;
  }

  #nextBatch(slot: DeviceSlot, nowMs: number): RunAssignment | undefined {
    for (;;) {
      const drawn = this.#context.scheduler.next(slot.device, nowMs);
      if (!drawn) return undefined;
      // An abandoned module's tests are still queued.
      const batch = drawn.filter(({ done }) => !done);
      const suite = this.#live().find(({ name }) => name === batch[0]?.module);
      if (!suite || batch.length === 0) continue;
      const assignment = this.#open(slot, suite, batch, nowMs);
      keepOnly(assignment, withinClassLimit(batch));
      return assignment;
    }
  }

  #open({ device, kind = "" }: DeviceSlot, suite: TestModule, batch: Entry[], nowMs: number): RunAssignment {
    const { ledger, scheduler, emit } = this.#context;
    const launch = new Launch(
      {
        ledger,
        device,
        kind,
        emit,
        refOf: (test, stack) => suite.refOf(test, kind, stack),
        onStarted: (atMs) => scheduler.testStarted(device, atMs),
        onFinished: (entry, { durationMs }, atMs) => scheduler.testFinished(device, entry, durationMs, atMs),
      },
      batch,
    );
    return {
      type: "run",
      suite,
      launch,
      direct: batch.length === 0,
      deferred: new Set(),
      solo: this.slots.alwaysAlone,
      startMs: nowMs,
    };
  }

  #settle(assignment: RunAssignment, ending: Ending, nowMs: number): Settlement {
    const { ledger, scheduler, report } = this.#context;
    const { suite, launch, direct, deferred } = assignment;
    if (direct) this.#direct.delete(suite);
    const settlement = settle(ledger, launch, ending, !direct, nowMs);
    settlement.errors.forEach(report);
    if (settlement.blamedClass) {
      suite.blamedClasses.add(settlement.blamedClass);
      suite.unexplainedStalls = suite.unexplainedStalls.filter(
        ({ classes }) => !classes.has(settlement.blamedClass ?? ""),
      );
    } else if (settlement.death && settlement.stalled) {
      suite.unexplainedStalls.push({
        error: settlement.death,
        classes: new Set(Array.from(launch.asked, ({ className }) => className)),
      });
    } else if (settlement.death) report(settlement.death);
    suite.listingWasWrong ||= settlement.listingWasWrong;
    const back = [...settlement.requeued, ...deferred];
    if (suite.abandoned) for (const entry of back) ledger.giveUp(entry, "Its module could not be started.");
    else scheduler.add(back);
    return settlement;
  }

  /** Settles a direct launch for which no listing will come. */
  #closeDirect(suite: TestModule, nowMs: number): void {
    const assignment = this.#direct.get(suite);
    const ending = assignment?.launch.ending;
    if (!assignment || !ending) return;
    const { errors } = this.#settle(assignment, ending, nowMs);
    const { announced = 0, reported } = ending;
    if (reported >= announced || errors.some(({ kind }) => kind === "missingTests")) return;
    this.#context.report(missingTestsError(announced - reported, announced, assignment.launch.device));
  }

  #abandon(suite: TestModule, error: RunError, nowMs: number): void {
    const { ledger, report } = this.#context;
    if (suite.abandoned) return;
    suite.abandoned = true;
    this.#closeDirect(suite, nowMs);
    report({ ...error, effect: "incomplete", message: suite.name ? `${suite.name}: ${error.message}` : error.message });
    for (const entry of ledger.unfinished) {
      if (entry.module === suite.name && !this.slots.holds(entry)) ledger.giveUp(entry, error.message);
    }
  }
}
