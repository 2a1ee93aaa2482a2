import { covers } from "../../src/instrument/patterns.js";
import { standsForClass, type TestId, type TestRef } from "../../src/model/test.js";
import type { TestFilter } from "../planning/filter.js";
import { REST, type RootPlan } from "../planning/units.js";
import { type Entry, Placement } from "./entry.js";
import type { Ledger } from "./ledger.js";

/** What a root needs from its run. */
export interface RootContext {
  ledger: Ledger;
  filter: TestFilter;
  /** Set in a matrix run. */
  deviceKind: string | undefined;
}

/** How a root that crashed is kept from crashing in the same place again. Each step leaves out more. */
export const DETOURS = ["none", "finishedTests", "crashingMethods"] as const;

/**
 * A class that the runner starts from, and the entries of the tests that it runs. As a unit it stands for all that it
 * holds but its selectable entries, which is everything when it is whole.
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
  /** It is still to be asked for its cases. */
  expandable: boolean;
  /** It has tests that the APK's code did not show, or has not been looked at. */
  unforeseen = true;
  /** A name selected nothing in it, so it now runs whole. */
  unselectable = false;
  needsScan: boolean;
  /** It may run tests of classes that it is not known to hold. */
  opaque: boolean;
  detour: (typeof DETOURS)[number] = "none";
  /** What its last launch announced, and how many crashing tests that left out, if it had the process to itself. */
  lastSolo: { announced: number; leftOut: number } | undefined;
  /** Classes in it whose set-up killed the process. */
  blamedClasses = 0;
  /** How many cases a listing named. */
  listed = 0;
  /** Entries that were announced and not run, although the log shows no assumption; each with the kind of device. */
  readonly passedOver = new Map<Entry, string>();
  readonly #context: RootContext;

  constructor(plan: RootPlan, context: RootContext) {
    super();
    this.plan = plan;
    this.#context = context;
    this.owed = plan.ownsRest;
    this.expandable = plan.style === "parameterized" && !plan.split;
    this.needsScan = plan.needsScan;
    this.opaque = plan.opaque;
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

  /** Tests that ended their process and will not run again, which a rerun has to get past. */
  get killers(): Entry[] {
    return [...this.bound].filter((entry) => entry.done && entry.kills && !standsForClass(entry));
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

  /** A new entry, which runs when the root does. */
  enter(test: TestId): Entry {
    return this.adopt(this.#context.ledger.enter(this.refOf(test), this.className, this.finishedRuns));
  }

  adopt(entry: Entry): Entry {
    entry.root = this.className;
    entry.needsRoot = this.plan.style !== "plain" && this.plan.style !== "parameterized";
    this.entries.push(entry);
    this.bound.add(entry);
    return entry;
  }

  /** Gives up the entries of a class that has turned out to be a root itself. */
  release(className: string): Entry[] {
    const released = this.entries.filter((entry) => entry.className === className);
    for (const entry of released) this.bound.delete(entry);
    if (released.length > 0) this.entries.splice(0, Infinity, ...this.bound);
    return released;
  }

  setSelectable(entry: Entry, selectable: boolean): void {
    entry.selectable = selectable;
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
}
