import type { RunEvent } from "../../src/model/events.js";
import type { RunError } from "../../src/model/result.js";
import { type TestId, WHOLE_CLASS } from "../../src/model/test.js";
import { type Ending, errorOf, missingTestsError } from "../ledger/endings.js";
import type { Entry } from "../ledger/entry.js";
import { Launch } from "../ledger/launch.js";
import type { Ledger } from "../ledger/ledger.js";
import { type Settlement, settle } from "../ledger/settle.js";
import type { Scheduler } from "../scheduler/scheduler.js";
import { unmatchedNames } from "../selection/unmatched.js";
import { type Assignment, keepOnly, namedEveryTest, type RunAssignment, withinClassLimit } from "./assignment.js";
import { type Seat, Seats } from "./seats.js";
import type { Listing, Scope, Suite } from "./suite.js";

/** Listings in a row that may die before a device is given up for a module. */
const MAX_FAILED_STARTS = 2;
/** With this many devices failing and none succeeding, the fault is the module's. */
const MAX_FAILED_DEVICES = 2;
/** With this many classes dying in their set-up and no test run at all, the fault is the app's. */
const MAX_BLAMED_CLASSES = 3;
/** A running process is stopped to share its work only if that is worth this many process starts. */
const STARTS_WORTH_A_HANDOVER = 8;

export interface DispatchContext {
  ledger: Ledger;
  scheduler: Scheduler<Entry>;
  suites: readonly Suite[];
  scope: Scope;
  /** The options let a lone device run without a listing. */
  allowDirect: boolean;
  emit(event: RunEvent): void;
  report(error: RunError): void;
}

/** Decides what each device does next, and books what came of it. It does no I/O and reads no clock. */
export class Dispatcher {
  readonly seats = new Seats();
  readonly #context: DispatchContext;
  /** Direct launches that still run, or wait for a listing to say what they left undone. */
  readonly #direct = new Map<Suite, RunAssignment>();
  readonly #triedDirect = new Set<Suite>();
  #unmatched: string[] | undefined;

  constructor(context: DispatchContext) {
    this.#context = context;
  }

  /** A device is being prepared. Its kind is known once it has answered. */
  expect(device: string, kind?: string): void {
    this.seats.take(device, kind);
    this.#context.scheduler.join(device);
  }

  ready(device: string): void {
    const seat = this.seats.of(device);
    seat.ready = true;
    this.#context.scheduler.join(device, seat.kind);
  }

  leave(device: string): void {
    this.seats.vacate(device);
    this.#context.scheduler.leave(device);
  }

  /** The names in the filter that match nothing, or undefined if all is well. Meaningful once `finished`. */
  get unmatched(): string[] | undefined {
    const { suites, scope } = this.#context;
    if (suites.some(({ abandoned }) => abandoned)) return undefined;
    // A class has to be in one module only.
    const missing = [...(suites[0]?.missingClasses ?? [])].filter((name) =>
      suites.every((suite) => suite.missingClasses.has(name)),
    );
    this.#unmatched ??= unmatchedNames(
      scope.filter,
      suites.flatMap(({ offered }) => offered),
      new Set(missing),
    );
    return this.#unmatched.length > 0 || !suites.some(({ matched }) => matched) ? this.#unmatched : undefined;
  }

  /** Every test is known and has its verdict. */
  get complete(): boolean {
    const { ledger, scope } = this.#context;
    if (ledger.unfinished.size > 0 || this.seats.some(({ assignment }) => assignment?.type === "run")) return false;
    const kinds = this.seats.kinds(scope.matrix);
    return this.#live().every(
      (suite) => suite.isListed && kinds.every((kind) => kind !== undefined && suite.knows(kind)),
    );
  }

  get finished(): boolean {
    return this.complete && !(this.#toSuggestFrom() && this.seats.some(({ ready }) => ready));
  }

  /** Work is left that no device here, or on its way, can do. */
  get starved(): boolean {
    const busy = (seat: Seat) => !seat.ready || !!seat.assignment || this.#context.scheduler.canServe(seat.kind ?? "");
    return !this.finished && !this.seats.some((seat) => busy(seat) || !!this.#toList(seat));
  }

  next(device: string, nowMs: number): Assignment | undefined {
    const seat = this.seats.of(device);
    seat.assignment = undefined;
    const listing = this.#toList(seat);
    const mayGoDirect = listing?.purpose === "select" && this.#context.allowDirect && this.seats.alwaysAlone;
    if (mayGoDirect && !this.#triedDirect.has(listing.suite)) {
      this.#triedDirect.add(listing.suite);
      seat.assignment = this.#open(seat, listing.suite, [], nowMs);
      this.#direct.set(listing.suite, seat.assignment);
    } else seat.assignment = listing ?? this.#nextBatch(seat, nowMs);
    return seat.assignment;
  }

  listed(device: string, listing: Listing, nowMs: number): void {
    const seat = this.seats.of(device);
    const { assignment, kind = "" } = seat;
    if (assignment?.type !== "list") return;
    Object.assign(seat, { assignment: undefined, toProbe: undefined, failedStarts: 0 });
    const { suite, purpose } = assignment;
    suite.started = true;
    if (purpose === "suggest") suite.allTests = listing.tests;
    else if (!suite.knows(kind) && !suite.abandoned) this.know(suite, kind, listing, nowMs);
  }

  /** Takes in a suite's tests for a kind of device. */
  know(suite: Suite, kind: string, listing: Listing, nowMs: number): void {
    const { ledger, scheduler } = this.#context;
    const entries = suite.learn(kind, listing).map((ref) => ledger.enter(ref, kind));
    const direct = this.#direct.get(suite);
    if (direct) for (const entry of entries) direct.launch.asked.add(entry);
    else scheduler.add(entries.filter((entry) => !entry.done && !this.seats.holds(entry)));
    if (direct?.launch.ending) this.#settle(direct, direct.launch.ending, nowMs);
    this.#unmatched = undefined;
    this.#context.emit({ type: "testsCounted", total: ledger.size });
  }

  /** A listing died, or a launch was refused. Returns the error if the device is to be retired for it. */
  startFailed(device: string, suite: Suite, error: RunError): RunError | undefined {
    const seat = this.seats.of(device);
    if (seat.assignment?.type === "list" && seat.assignment.purpose === "suggest") suite.allTests = [];
    seat.assignment = undefined;
    if (suite.allTests) return undefined;
    seat.toProbe = suite;
    if (++seat.failedStarts < MAX_FAILED_STARTS && error.kind !== "start") return undefined;
    const othersMayWork = ++suite.failedDevices < MAX_FAILED_DEVICES || suite.started;
    if (othersMayWork && this.seats.some((other) => other !== seat)) return error;
    seat.failedStarts = 0;
    this.#abandon(suite, error);
    return undefined;
  }

  announced({ direct, launch }: RunAssignment, count: number): void {
    if (direct)
      this.#context.emit({ type: "testsCounted", total: this.#context.ledger.size - launch.asked.size + count });
  }

  /** At the start of a class: whether to stop this process, so that a device that came late gets some of its tests. */
  shouldHandOver({ solo, launch, startMs }: RunAssignment, nowMs: number): boolean {
    if (!solo || launch.outcomes.size === 0 || !this.seats.some(({ ready, assignment }) => ready && !assignment))
      return false;
    const { firstTestMs = nowMs, outcomes, asked } = launch;
    const leftMs = ((nowMs - firstTestMs) / outcomes.size) * (asked.size - outcomes.size);
    return leftMs > STARTS_WORTH_A_HANDOVER * (firstTestMs - startMs);
  }

  /** Call after `launch.end`. Returns an error if the device is to be retired. */
  launchEnded(assignment: RunAssignment, ending: Ending, nowMs: number): RunError | undefined {
    const { suite, launch, direct } = assignment;
    const seat = this.seats.of(launch.device);
    seat.assignment = undefined;
    this.#context.scheduler.batchEnded(launch.device);
    suite.progressed ||= launch.outcomes.size > 0;
    suite.started ||= suite.progressed;
    suite.runnerId ??= ending.runnerId;

    if (direct && !suite.isListed) this.#learnFromDirect(assignment, seat.kind ?? "", nowMs);
    else if (this.#settle(assignment, ending, nowMs).stalled) seat.toProbe = suite;
    const error = errorOf(ending, launch.device);
    if (error?.kind === "start") return this.startFailed(launch.device, suite, error);
    if (!suite.progressed && suite.blamedClasses.size >= MAX_BLAMED_CLASSES) {
      const message = `No test could start: ${MAX_BLAMED_CLASSES} classes in a row died before their first test.`;
      this.#abandon(suite, { kind: "crash", effect: "incomplete", message, device: launch.device });
    }
    return undefined;
  }

  /** Takes back a launch's tests as if it had never been. */
  retract({ launch, deferred }: RunAssignment): void {
    this.seats.of(launch.device).assignment = undefined;
    this.#context.scheduler.batchEnded(launch.device);
    this.#context.scheduler.add([...launch.asked, ...deferred]);
  }

  /** Ends the run's books. Whatever has no verdict stays `incomplete` for this reason. */
  close(reason: string, nowMs: number): void {
    const { ledger, report } = this.#context;
    for (const assignment of [...this.#direct.values()]) {
      const { ending, device, outcomes } = assignment.launch;
      if (!ending || (assignment.suite.abandoned && outcomes.size === 0)) continue;
      const { errors } = this.#settle(assignment, ending, nowMs);
      const missing = (ending.announced ?? 0) - ending.reported;
      const told = errors.some(({ kind }) => kind === "missingTests");
      if (missing > 0 && !told) report(missingTestsError(missing, ending.announced ?? 0, device));
    }
    for (const entry of ledger.unfinished) ledger.giveUp(entry, reason);
  }

  #live(): Suite[] {
    return this.#context.suites.filter(({ abandoned }) => !abandoned);
  }

  #toList(seat: Seat): Extract<Assignment, { type: "list" }> | undefined {
    const { kind = "", toProbe } = seat;
    if (toProbe && !toProbe.abandoned && !this.complete) return { type: "list", suite: toProbe, purpose: "probe" };
    const unknown = this.#live().find((suite) => !suite.knows(kind) && !this.seats.lists(suite, kind));
    if (unknown) return { type: "list", suite: unknown, purpose: "select" };
    const suite = this.complete && !this.seats.some(({ assignment }) => !!assignment) && this.#toSuggestFrom();
    return suite ? { type: "list", suite, purpose: "suggest" } : undefined;
  }

  #toSuggestFrom(): Suite | undefined {
    const { filter } = this.#context.scope;
    const narrowed = filter.narrowsOnDevice || filter.listingScope.size > 0;
    return narrowed && this.unmatched ? this.#live().find(({ allTests }) => !allTests) : undefined;
  }

  #nextBatch(seat: Seat, nowMs: number): RunAssignment | undefined {
    for (;;) {
      const drawn = this.#context.scheduler.next(seat.device, nowMs);
      if (!drawn) return undefined;
      // An abandoned module's tests are still queued.
      const batch = drawn.filter(({ done }) => !done);
      const suite = this.#live().find(({ name }) => name === batch[0]?.module);
      if (!suite || batch.length === 0) continue;
      const assignment = this.#open(seat, suite, batch, nowMs);
      keepOnly(assignment, withinClassLimit(batch));
      return assignment;
    }
  }

  #open({ device, kind = "" }: Seat, suite: Suite, batch: Entry[], nowMs: number): RunAssignment {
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
      solo: this.seats.alwaysAlone,
      startMs: nowMs,
    };
  }

  /** A direct launch that went as announced is as good as a listing. After any other, a listing has to follow. */
  #learnFromDirect({ suite, launch }: RunAssignment, kind: string, nowMs: number): void {
    if (!namedEveryTest(launch)) return;
    const ignored = launch.classEvents.filter(({ setUp }) => setUp).map(({ execution }) => execution.test);
    const tests: TestId[] = [
      ...launch.discovered.map(({ ref }) => ref),
      ...ignored.filter(({ name }) => name === WHOLE_CLASS),
    ];
    // To the runner, `C#m` is not every case of `m`, so a name that matched nothing gets a second look.
    if (unmatchedNames(this.#context.scope.filter, tests, suite.missingClasses).some((name) => name.includes("#")))
      return;
    this.know(suite, kind, { tests, missingClasses: [], wholeClasses: false }, nowMs);
  }

  #settle(assignment: RunAssignment, ending: Ending, nowMs: number): Settlement {
    const { ledger, scheduler, report } = this.#context;
    const { suite, launch, direct, deferred } = assignment;
    if (direct) this.#direct.delete(suite);
    const settlement = settle(ledger, launch, ending, !direct, nowMs);
    settlement.errors.forEach(report);
    if (settlement.blamedClass) suite.blamedClasses.add(settlement.blamedClass);
    suite.listingWasWrong ||= settlement.listingWasWrong;
    const back = [...settlement.requeued, ...deferred];
    if (suite.abandoned) for (const entry of back) ledger.giveUp(entry, "Its module could not be started.");
    else scheduler.add(back);
    return settlement;
  }

  #abandon(suite: Suite, error: RunError): void {
    const { ledger, report } = this.#context;
    if (suite.abandoned) return;
    suite.abandoned = true;
    report({ ...error, effect: "incomplete", message: suite.name ? `${suite.name}: ${error.message}` : error.message });
    for (const entry of ledger.unfinished) {
      if (entry.module === suite.name && !this.seats.holds(entry)) ledger.giveUp(entry, error.message);
    }
  }
}
