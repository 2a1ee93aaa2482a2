import { groupBy } from "../../src/host/collections.js";
import type { RunError } from "../../src/model/result.js";
import type { TestId } from "../../src/model/test.js";
import type { DeviceTraits, Outline } from "../planning/outline.js";
import { type Ending, errorOf } from "../verdicts/endings.js";
import type { Assignment, Question, RunAssignment } from "./assignment.js";
import { DeviceHealth } from "./device-health.js";
import { type DeviceSlot, DeviceSlots } from "./device-slots.js";
import { bookLaunch, closeLaunch, type LaunchesContext, openLaunch, shrinkLaunch } from "./launches.js";
import { selectionError } from "./matching.js";
import type { TestModule } from "./test-module.js";

export interface DispatchContext extends LaunchesContext {
  modules: readonly TestModule[];
  matrix: boolean;
  /** Some other run has the tests that this one declines, so it is no error to be left with none. */
  mayBeEmpty: boolean;
  /** What runs depends on which kinds of device there are, so nothing starts before each has told its own. */
  waitsForKinds: boolean;
}

/** What a device found out. A failed listing has no outline and no tests. */
export interface Answer {
  outline?: Outline | undefined;
  tests?: readonly TestId[] | undefined;
}

/** Decides what each device does next, and books what came of it. It does no I/O and reads no clock. */
export class Dispatcher {
  readonly slots = new DeviceSlots();
  readonly #context: DispatchContext;
  readonly #health = new DeviceHealth();
  #selection: { error: RunError | undefined } | undefined;

  constructor(context: DispatchContext) {
    this.#context = context;
  }

  /** A device is being prepared. Its kind is known once it has answered. */
  expect(device: string, kind?: string, traits?: DeviceTraits): void {
    this.slots.take(device, kind);
    this.#context.scheduler.join(device);
    if (kind !== undefined && traits) for (const module of this.#live()) module.addKind(kind, traits);
    if (this.#context.waitsForKinds) this.#openModules();
  }

  ready(device: string): void {
    const slot = this.slots.of(device);
    slot.prepared();
    this.#context.scheduler.join(device, slot.kind);
    this.#openModules();
  }

  leave(device: string): void {
    this.slots.vacate(device);
    this.#context.scheduler.leave(device);
    if (this.#context.waitsForKinds) this.#openModules();
  }

  /** Every unit has run. */
  get complete(): boolean {
    const kinds = this.slots.kinds(this.#context.matrix);
    const isComplete = (module: TestModule) =>
      module.partitions.length > 0 &&
      module.partitions.every(({ complete }) => complete) &&
      kinds.every((kind) => kind !== undefined && module.partitionFor(kind));
    return this.#live().every(isComplete) && !this.slots.some(({ assignment }) => assignment?.type === "run");
  }

  get finished(): boolean {
    return this.complete && !(this.#toSuggestFrom() && this.slots.some(({ ready }) => ready));
  }

  /** Meaningful once the run is complete. */
  get selectionError(): RunError | undefined {
    this.#selection ??= { error: selectionError(this.#context.modules, this.#context.mayBeEmpty) };
    return this.#selection.error;
  }

  get progressed(): boolean {
    return this.#context.modules.some(({ starts }) => starts.progressed);
  }

  /** In a matrix, one kind's column can be full while another's device is still waited for. */
  isDoneWith(kind: string): boolean {
    return (
      this.#context.matrix && !this.complete && this.#live().every((module) => module.partitionFor(kind)?.complete)
    );
  }

  /** Work is left that no device here, or on its way, can do. */
  get starved(): boolean {
    const busy = (slot: DeviceSlot) =>
      !slot.ready || !!slot.assignment || this.#context.scheduler.canServe(slot.kind ?? "", slot.device);
    return !this.finished && !this.slots.some((slot) => busy(slot) || !!this.#questionFor(slot));
  }

  next(device: string, nowMs: number): Assignment | undefined {
    const slot = this.slots.of(device);
    slot.free();
    return slot.assign(this.#questionFor(slot) ?? this.#nextLaunch(slot, nowMs));
  }

  answered(device: string, { type, module, roots }: Question, { outline, tests = [] }: Answer): void {
    const slot = this.slots.of(device);
    slot.free();
    this.#selection = undefined;
    if (type === "code") module.codeRead(outline);
    else if (type === "outline") module.listed(outline);
    else if (type === "names") module.namesListed(tests);
    else if (type === "probe") {
      slot.startWorked();
      module.starts.appStarted(false);
    }
    const byClass = groupBy(tests, ({ className }) => className);
    for (const root of roots) module.partitionFor(slot.kind ?? "")?.expand(root, byClass.get(root.className) ?? []);
    this.#openModules();
  }

  /** A probe died, or a launch was refused. Returns the error if the device is to be retired for it. */
  startFailed(device: string, module: TestModule, error: RunError): RunError | undefined {
    const slot = this.slots.of(device);
    slot.free();
    if (!slot.startFailed(module, error)) return undefined;
    if (module.starts.blameDevice(device) && this.slots.size > 1) return error;
    this.#abandon(module, error);
    return undefined;
  }

  /** A module cannot be installed on a device, which goes on with the others. */
  installFailed(device: string, module: TestModule, error: RunError): void {
    this.slots.of(device).free();
    this.#context.scheduler.bar(device, module.name);
    module.starts.barDevice(device, error);
    if (this.slots.some((slot) => !module.starts.isBarred(slot.device)))
      this.#context.warn(`Going on without ${module.name} on ${device}. ${error.message}`);
    else this.#abandon(module, error);
  }

  /** The device's assignment begins only now. */
  restartClock(device: string, nowMs: number): void {
    const { assignment } = this.slots.of(device);
    if (assignment?.type === "run") assignment.startMs = nowMs;
    this.#context.scheduler.restartClock(device, nowMs);
  }

  /** Why a device should get no more work. It stays while it is the only one that can do some of it. */
  sicknessOf(device: string): RunError | undefined {
    const error = this.#health.diagnose(device);
    if (!error) return undefined;
    const { kind = "" } = this.slots.of(device);
    const isNeeded = this.#live().some((module) => module.partitionFor(kind)?.needsOnly(kind));
    return this.slots.some((other) => other.device !== device && other.ready && (other.kind === kind || !isNeeded))
      ? error
      : undefined;
  }

  announced({ launch }: RunAssignment, count: number): void {
    if (count > launch.asked.size) this.#emitCount(count - launch.asked.size);
  }

  /** A launch of fewer of the same units, for when the command would be too long. Nothing if it is as small as can be. */
  shrink(assignment: RunAssignment): RunAssignment | undefined {
    const smaller = shrinkLaunch(this.#context, assignment);
    return smaller && this.slots.of(assignment.launch.device).assign(smaller);
  }

  /** Call after `launch.end`. Returns an error if the device is to be retired. */
  launchEnded(assignment: RunAssignment, ending: Ending, nowMs: number): RunError | undefined {
    const { module, launch } = assignment;
    const slot = this.slots.of(launch.device);
    slot.free();
    this.#selection = undefined;
    if (bookLaunch(this.#context, assignment, ending, nowMs)) slot.doubtStart(module);
    // Only their retries can show whether the device is to blame.
    if (this.#health.note(launch) && this.slots.size > 1)
      for (const entry of launch.asked) if (entry.retry) entry.hurry();
    closeLaunch(this.#context, assignment, ending);
    if (launch.attribution.discovered.size > 0 || [...launch.asked].some(({ absent }) => absent)) this.#emitCount();

    const error = errorOf(ending, launch.device);
    if (error?.kind === "start") return this.startFailed(launch.device, module, error);
    const hopeless = module.starts.hopelessness(launch.device);
    if (hopeless) this.#abandon(module, hopeless);
    return undefined;
  }

  /** Takes back a launch's units as if it had never been. */
  retract(assignment: RunAssignment): void {
    this.slots.of(assignment.launch.device).free();
    closeLaunch(this.#context, assignment);
  }

  /** Ends the run's books. Whatever has no verdict stays `incomplete` for this reason. */
  close(reason: string): void {
    for (const module of this.#live()) {
      module.starts.unexplainedStalls.forEach(this.#context.report);
      if (module.partitions.some(({ complete }) => !complete))
        module.starts.installErrors.forEach(this.#context.report);
      module.close(reason).forEach(this.#context.report);
    }
  }

  #live(): TestModule[] {
    return this.#context.modules.filter(({ abandoned }) => !abandoned);
  }

  #openModules(): void {
    const mustWait = this.#context.waitsForKinds && this.slots.some(({ kind }) => kind === undefined);
    if (mustWait || !this.slots.some(({ ready }) => ready)) return;
    for (const module of this.#live()) module.open(!this.slots.alwaysAlone);
    this.#emitCount();
  }

  #emitCount(more = 0): void {
    const total = this.#context.modules
      .flatMap(({ partitions }) => partitions)
      .reduce((sum, { size }) => sum + size, more);
    if (total > 0) this.#context.emit({ type: "testsCounted", total });
  }

  #toSuggestFrom(): TestModule | undefined {
    const unnamed = this.#live().find(
      (module) => module.outline?.source !== "dex" && module.filter.narrows && !module.allTests,
    );
    return unnamed && this.selectionError ? unnamed : undefined;
  }

  #questionFor({ device, toProbe, kind = "" }: DeviceSlot): Question | undefined {
    if (toProbe && !toProbe.abandoned && !this.complete) return { type: "probe", module: toProbe, roots: [] };
    for (const module of this.#live()) {
      const type = module.question;
      const roots = type === "cases" ? [...(module.partitionFor(kind)?.awaitingCases ?? [])] : [];
      const mustWait = type === "outline" ? this.slots.has(module, "run") : type === "cases" && roots.length === 0;
      if (type && !mustWait && !module.starts.isBarred(device) && !this.slots.has(module, type))
        return { type, module, roots };
    }
    const module = !this.slots.some(({ assignment }) => !!assignment) && this.complete && this.#toSuggestFrom();
    return module ? { type: "names", module, roots: [] } : undefined;
  }

  #nextLaunch(slot: DeviceSlot, nowMs: number): RunAssignment | undefined {
    for (;;) {
      const drawn = this.#context.scheduler.next(slot.device, nowMs);
      if (!drawn) return undefined;
      const module = this.#live().find(({ name }) => name === drawn[0]?.module);
      const partition = module?.partitionFor(slot.kind ?? "");
      // The queue may still hold units that another launch has run or taken along.
      const units = drawn.filter((unit) => partition?.isOpen(unit) && !unit.held);
      if (!module || !partition || units.length === 0) continue;
      const { device, kind = "" } = slot;
      return openLaunch(this.#context, {
        device,
        kind,
        module,
        partition,
        units,
        solo: this.slots.alwaysAlone,
        startMs: nowMs,
      });
    }
  }

  #abandon(module: TestModule, error: RunError): void {
    if (module.abandoned) return;
    module.abandon();
    module.close(error.message).forEach(this.#context.report);
    const message = module.name ? `${module.name}: ${error.message}` : error.message;
    this.#context.report({ ...error, effect: "incomplete", message });
  }
}
