import { covers } from "../../src/instrument/patterns.js";
import { standsForClass, type TestId, type TestRef, WHOLE_CLASS } from "../../src/model/test.js";
import type { TestFilter } from "../planning/filter.js";
import type { DeviceCondition } from "../planning/outline.js";
import { REST, type RootPlan } from "../planning/units.js";
import { Detour } from "./detour.js";
import type { Entry } from "./entry.js";
import type { Ledger } from "./ledger.js";
import { Placement } from "./placement.js";

/** What a root needs from its run. */
export interface RootContext {
  ledger: Ledger;
  filter: TestFilter;
  /** Set in a matrix run. */
  deviceKind: string | undefined;
}

/**
 * A class that the runner starts from, and the entries of the tests that it runs. As a unit it stands for all that it
 * holds but its selectable entries, which is everything when it is whole. Others read its fields, and only its methods
 * change them.
 */
export class Root extends Placement {
  readonly plan: RootPlan;
  /** In the order in which they were expected or first ran. */
  readonly entries: Entry[] = [];
  /** The entries that are not selectable. */
  readonly bound = new Set<Entry>();
  /** Kinds of device on which it has run to its end. */
  readonly ranOn = new Set<string>();
  finishedRuns = 0;
  /** It may hold tests that no launch has reported. */
  owed: boolean;
  givenUp = false;
  /** It may have caused an error that names no class, or its tear-down may have been stopped. */
  suspected = false;
  /** It is still to be asked for its cases. */
  expandable: boolean;
  /** A name selected nothing in it, so it now runs whole. */
  unselectable = false;
  needsScan: boolean;
  /** It may run tests of classes that it is not known to hold. */
  opaque: boolean;
  /** What its tests ask of a device. Undefined if that is not known, as once it has run a test that the code did not show. */
  conditions: readonly DeviceCondition[] | undefined;
  readonly detour = new Detour();
  /** How many cases a listing named. */
  listed = 0;
  /** Entries that were announced and not run, although the log shows no assumption; each with the kind of device. */
  readonly passedOver = new Map<Entry, string>();
  readonly #context: RootContext;
  readonly #finishedRunsOn = new Map<string, number>();
  /** Beside its known tests, it may have others that are worth a process. */
  #hasRemainder = true;
  /** Its members whose set-up killed the process. */
  #blamedMembers = 0;

  constructor(plan: RootPlan, context: RootContext) {
    super();
    this.plan = plan;
    this.#context = context;
    this.owed = plan.ownsRest;
    this.expandable = plan.style === "parameterized" && !plan.split;
    this.needsScan = plan.needsScan;
    this.opaque = plan.opaque;
    this.conditions = plan.conditions;
    for (const className of plan.classes) context.ledger.reserve(this.refOf({ className, name: "" }));
  }

  get className(): string {
    return this.plan.name;
  }

  get module(): string | undefined {
    return this.plan.module;
  }

  get isRest(): boolean {
    return this.plan.name === REST;
  }

  /** It has a runner of its own, which may run other classes too. */
  get isCustom(): boolean {
    return this.plan.style === "custom";
  }

  /** Some of its tests are units of their own. */
  get isSplit(): boolean {
    return this.bound.size < this.entries.length;
  }

  /** How many tests it is expected to run as a unit. */
  get size(): number {
    return this.isSplit ? Math.max(1, this.bound.size) : this.plan.size;
  }

  /** Every test that it holds has an entry before it runs. */
  get isForeseen(): boolean {
    return this.plan.style === "plain" || this.plan.style === "ordered";
  }

  /** The runner's filters may let other tests of it through than its code suggests. */
  get isFiltered(): boolean {
    return this.#context.filter.narrowsClasses;
  }

  /** Tests that ended their process and will not run again, which a rerun has to get past. */
  get killers(): Entry[] {
    return [...this.bound].filter((entry) => entry.done && entry.kills && !standsForClass(entry));
  }

  /** The methods of members with unknown cases whose set-up ended the process, which a rerun has to get past too. */
  get methodsOfDeadlyMembers(): TestId[] {
    return this.plan.methods.filter(({ className }) => {
      const whole = this.find({ className, name: WHOLE_CLASS });
      return whole?.done && whole.kills;
    });
  }

  /** A launch ran it as a unit, and got to its end. */
  ranToEnd(kind: string): void {
    this.isOverOn([kind]);
    this.finishedRuns++;
    this.#finishedRunsOn.set(kind, (this.#finishedRunsOn.get(kind) ?? 0) + 1);
    this.alone = false;
    this.stalls = 0;
    this.maxRoots = Infinity;
    this.detour.afterEnd();
  }

  /** All its tests have been reported. */
  isOverOn(kinds: Iterable<string>): void {
    this.owed = false;
    for (const kind of kinds) this.ranOn.add(kind);
  }

  /** Whatever a plain class has beside its known tests is not worth a process that would run those again. */
  waiveRemainder(): void {
    if (this.plan.style === "plain") this.#hasRemainder = this.bound.size > 0;
  }

  /** Its last selectable entry has run. */
  lastUnitRan(): void {
    if (!this.#hasRemainder) this.owed = false;
  }

  /** A name selected nothing in it. `entry` is the test that had the name, if it is known to exist. */
  cannotSelect(entry?: Entry): void {
    this.unselectable = true;
    if (entry) this.setSelectable(entry, false);
  }

  /** The runner would not run it by name. A scan shows whether it runs at all. */
  leaveToScan(): void {
    this.needsScan = this.owed = this.#hasRemainder = true;
  }

  /** A class with tests of its own is no wrapper. */
  showedOwnTest(): void {
    if (this.plan.style === "custom") this.opaque = false;
  }

  casesListed(count: number): void {
    this.expandable = false;
    this.listed = count;
  }

  suspect(): void {
    this.suspected = true;
  }

  /** Returns how many were blamed before. */
  blameMember(): number {
    return this.#blamedMembers++;
  }

  /** It runs again for these entries' sake, and so takes on their needs. */
  runFor(waiting: readonly Entry[]): void {
    this.alone ||= waiting.some(({ alone, awaitsRetry, maxRoots }) => alone || awaitsRetry || maxRoots === 1);
    this.retry = waiting.some(({ retry }) => retry);
    this.avoid = waiting.find(({ avoid }) => avoid)?.avoid;
  }

  /** It cannot be run any further, on any device. */
  giveUp(): void {
    this.owed = false;
    this.givenUp = true;
  }

  refOf({ className, name }: TestId): TestRef {
    const ref: TestRef = { className, name };
    if (this.module !== undefined) ref.module = this.module;
    if (this.#context.deviceKind !== undefined) ref.deviceKind = this.#context.deviceKind;
    return ref;
  }

  find(test: TestId): Entry | undefined {
    return this.#context.ledger.entriesOf(this.refOf(test)).find(({ root }) => root === this.className);
  }

  /** A new entry, which runs when the root does. `kind` is the device that reported it. */
  enter(test: TestId, kind?: string): Entry {
    if (kind !== undefined && this.#isUnforeseen(test)) this.conditions = undefined;
    // A test that only this kind of device has was in no run on another.
    const dependsOnKind = kind !== undefined && this.conditions?.length !== 0;
    const roundsPassed = dependsOnKind ? (this.#finishedRunsOn.get(kind) ?? 0) : this.finishedRuns;
    return this.adopt(this.#context.ledger.enter(this.refOf(test), this.className, roundsPassed));
  }

  adopt(entry: Entry): Entry {
    entry.moveTo(this.className, this.plan.style !== "plain" && this.plan.style !== "parameterized");
    this.entries.push(entry);
    this.bound.add(entry);
    return entry;
  }

  /** Gives up the entries of a class that has turned out to be a root itself. */
  handOver(className: string): Entry[] {
    const released = this.entries.filter((entry) => entry.className === className);
    for (const entry of released) this.bound.delete(entry);
    if (released.length > 0) this.entries.splice(0, Infinity, ...this.bound);
    return released;
  }

  setSelectable(entry: Entry, selectable: boolean): void {
    entry.setSelectable(selectable);
    if (selectable) this.bound.delete(entry);
    else this.bound.add(entry);
  }

  /** Whether a test that the runner reported under this root belongs in the run. */
  wants(test: TestId): boolean {
    const { filter } = this.#context;
    const { style, only, leftOut } = this.plan;
    if (standsForClass(test)) return true;
    if (filter.excludes(test) || leftOut.some((each) => covers(each, test))) return false;
    // Some runners are filtered by one name and report another, so what they let through counts.
    const trusted = filter.runnerMatchesNames && !this.isForeseen;
    const isNamed = only.length === 0 || test.className !== this.className || only.some((each) => covers(each, test));
    return (isNamed || (style === "custom" && !this.unselectable)) && (trusted || filter.matchesName(test));
  }

  /** For a test that has no entry: whether it is more than a new case of a known class. */
  #isUnforeseen(test: TestId): boolean {
    const isKnown = (name: string) => test.className === name || test.className.startsWith(`${name}$`);
    return !standsForClass(test) && (this.isForeseen || !this.plan.classes.some(isKnown));
  }
}
