import { groupBy } from "../../src/host/collections.js";
import { standsForClass, type TestId, WHOLE_CLASS } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import type { DeviceTraits } from "../planning/outline.js";
import type { Division } from "../planning/roots.js";
import { REST, type RootPlan, type UnitChoice } from "../planning/units.js";
import type { Isolation } from "../scheduling/job.js";
import type { Entry } from "../verdicts/entry.js";
import { Root, type RootContext } from "../verdicts/root.js";
import { lostTestsOf } from "../verdicts/silence.js";
import { DeviceKinds } from "./device-kinds.js";

/** What the runner can run alone: one test of a class that may be split, or a root. */
export type Unit = Entry | Root;

export interface PartitionContext extends RootContext {
  isolate: Isolation;
  /** What goes first. */
  urgent: UnitChoice | undefined;
  estimateMs(className: string, name?: string): number | undefined;
  enqueue(units: Unit[]): void;
}

/** One module's selection, divided into units that cover it once. In a matrix, each kind of device has its own. */
export class Partition {
  readonly roots = new Map<string, Root>();
  /** Every root but the rest, those of other shards too. */
  allRoots: ReadonlySet<string> = new Set();
  /** Parameterized roots that wait for a listing of their cases. */
  readonly awaitingCases = new Set<Root>();
  readonly #context: PartitionContext;
  readonly #kinds = new DeviceKinds();
  /** Units that are queued, running or waiting for a listing. */
  readonly #open = new Set<Unit>();

  constructor(context: PartitionContext) {
    this.#context = context;
  }

  get complete(): boolean {
    return this.#open.size === 0;
  }

  get rest(): Root | undefined {
    return this.roots.get(REST);
  }

  /** The executions that are expected or have happened, less retries. */
  get size(): number {
    let size = 0;
    for (const { entries } of this.roots.values()) for (const { absent } of entries) if (!absent) size++;
    return size;
  }

  isOpen(unit: Unit): boolean {
    return this.#open.has(unit);
  }

  rootOf(unit: Unit): Root | undefined {
    return unit instanceof Root ? unit : this.roots.get(unit.root);
  }

  /** Whether some unit that is still to run can run on this kind of device alone. */
  needsOnly(kind: string): boolean {
    for (const { kinds } of this.#open) if (kinds.size === 1 && kinds.has(kind)) return true;
    return false;
  }

  /** A test that no kind so far could run may exist on this one. */
  addKind(kind: string, traits: DeviceTraits): void {
    if (!this.#kinds.add(kind, traits)) return;
    for (const root of this.roots.values()) this.review(root, root.entries);
  }

  /** Takes in roots. If the rest has already run some of their tests, those verdicts stand. */
  carve({ roots, allRoots }: Division, awaitsCases: (root: Root) => boolean): void {
    this.allRoots = new Set(allRoots);
    const earlier = new Map(this.roots);
    const rest = this.rest;
    const wrapped = new Set(roots.find(({ name }) => name === REST)?.classes);
    for (const plan of roots) {
      const root = new Root(plan, this.#context);
      const before = earlier.get(plan.name);
      // The rest's verdict for a class that is also in a wrapper may be the wrapper's.
      const source = before ?? (wrapped.has(plan.name) ? undefined : rest);
      for (const entry of before?.entries ?? source?.handOver(plan.name) ?? []) root.adopt(entry);
      const hasEnded = source?.owed === false;
      this.#expect(
        root,
        plan.tests.filter((test) => !hasEnded || root.find(test)),
        plan.split,
      );
      const allRan =
        root.entries.length > 0 &&
        root.entries.every(({ ranOn, pending, awaitsRetry }) => ranOn && (!pending || awaitsRetry));
      if (hasEnded || (allRan && !root.opaque)) root.isOverOn(source?.ranOn ?? []);
      const { isolate, urgent } = this.#context;
      root.configure({ isolate, urgent: urgent?.takesRest(plan, roots) ?? false, estimateMs: this.#estimateOf(plan) });
      if (awaitsCases(root)) this.awaitCases(root);
      this.roots.set(plan.name, root);
    }
    for (const root of earlier.values()) this.#open.delete(root);
    for (const [name, root] of earlier) if (this.roots.get(name) === root) this.roots.delete(name);
    for (const root of this.roots.values()) this.review(root, root.entries);
  }

  awaitCases(root: Root): void {
    root.hold();
    this.awaitingCases.add(root);
  }

  /** Keeps its roots from running while they are being listed. */
  hold(): void {
    for (const root of this.roots.values()) root.hold();
  }

  release(): void {
    for (const root of this.roots.values()) root.release();
    for (const root of this.roots.values()) this.review(root, []);
  }

  /** Makes a unit of each case that a listing named. Without a listing the root stays whole. */
  expand(root: Root, cases: readonly TestId[]): void {
    const wanted = cases.filter((test) => !standsForClass(test) && root.wants(test));
    this.awaitingCases.delete(root);
    root.release();
    root.casesListed(wanted.length);
    this.#expect(root, wanted, true);
    this.reviewAll([root, ...root.entries]);
  }

  /** Reviews the units that a launch had or touched. The rest comes last, since it waits for the others. */
  reviewAll(units: readonly Unit[]): void {
    const byRoot = groupBy(new Set(units), (unit) => (unit instanceof Root ? unit.className : unit.root));
    for (const name of [...byRoot.keys(), REST]) {
      const root = this.roots.get(name);
      if (root) this.review(root, byRoot.get(name)?.flatMap((unit) => (unit instanceof Root ? [] : unit)) ?? []);
    }
  }

  /** Queues whatever has to run (again) of a root and of these entries of it. */
  review(root: Root, entries: Iterable<Entry>): void {
    const due: Unit[] = [];
    for (const entry of entries) {
      if (entry.selectable) this.#kinds.place(entry, root);
      if (entry.selectable && entry.pending) due.push(entry);
      else this.#open.delete(entry);
    }
    for (const unit of due) this.#open.add(unit);
    const waiting = [...root.bound].filter(({ pending }) => pending);
    // While a split root has units, one of them takes the remainder along.
    const hasUnits = root.owed && root.isSplit && root.entries.findLast((entry) => entry.selectable && entry.pending);
    if (root.owed && root.isSplit && !hasUnits && !root.held) root.lastUnitRan();
    root.placeOn(this.#kinds.forRoot(root, waiting));
    if (root.kinds.size > 0 || root.held) this.#open.add(root);
    else this.#open.delete(root);
    if (waiting.length > 0) root.runFor(waiting);
    if (root.kinds.size > 0 && (waiting.length > 0 || !hasUnits) && !this.ridesAlong(root)) due.push(root);
    this.#context.enqueue(due.filter(({ held }) => !held));
  }

  /** A rest that is expected to be empty is not worth a process, so it joins another launch while one is to come. */
  ridesAlong(root: Root): boolean {
    const othersToCome = this.#open.size > 1 && this.#context.isolate === "none";
    return root.isRest && root.size === 0 && othersToCome && !root.alone && root.stalls === 0;
  }

  /** Whatever has no verdict stays `incomplete` for this reason. */
  close(reason: string): void {
    for (const root of this.roots.values()) {
      const pending = root.entries.filter((entry) => entry.pending && !entry.held);
      const unknownTestsLeft =
        root.owed && this.#open.has(root) && !root.isRest && !root.isForeseen && pending.length === 0;
      const whole = { className: root.className, name: WHOLE_CLASS };
      if (unknownTestsLeft && !root.find(whole)) pending.push(root.enter(whole));
      for (const entry of pending) entry.giveUp(reason);
      for (const entry of lostTestsOf(root))
        entry.giveUp("The runner has it and ran others of its class, but never reported it.");
    }
    this.#open.clear();
  }

  /** For each root that ran whole or is still to: whether anything that only it can run again failed or never ran. */
  verdictsOfRoots(): [string, boolean][] {
    const isRed = ({ absent, status }: Entry) => !absent && (isFailure(status) || status === "incomplete");
    // What a rest that was to be empty has run, any custom runner beside it may have run.
    const hasStrays = this.rest?.size === 0 && this.rest.entries.some((entry) => isRed(entry) && !entry.guessed);
    return [...this.roots.values()].flatMap((root): [string, boolean][] => {
      const { opaque, classes, style } = root.plan;
      const mayHaveMore = (root.owed || (root.givenUp && root.finishedRuns === 0)) && (opaque || !root.isForeseen);
      const needsIt = (entry: Entry) => isRed(entry) && (opaque || !classes.includes(entry.className));
      if (mayHaveMore || root.entries.some(needsIt) || (hasStrays && style === "custom"))
        return [[root.className, true]];
      const ranWhole = root.finishedRuns > 0 && !root.isForeseen && root.plan.only.length === 0;
      return ranWhole && !this.#context.filter.narrowsClasses ? [[root.className, false]] : [];
    });
  }

  #expect(root: Root, tests: RootPlan["tests"], selectable: boolean): void {
    const { isolate, urgent, estimateMs } = this.#context;
    for (const [test, ...namesakes] of groupBy(tests, ({ className, name }) => `${className}#${name}`).values()) {
      const entry = root.find(test) ?? root.enter(test);
      entry.expect(1 + namesakes.length, selectable ? test.condition : undefined);
      if (!selectable) continue;
      root.setSelectable(entry, true);
      const isUrgent = urgent?.takesTest(test, root.module) ?? false;
      entry.configure({ isolate, urgent: isUrgent, estimateMs: estimateMs(test.className, test.name) });
    }
  }

  #estimateOf({ classes, size }: RootPlan): number | undefined {
    const known = classes.flatMap((className) => this.#context.estimateMs(className) ?? []);
    return size === 0 ? 0 : known.length > 0 ? known.reduce((sum, ms) => sum + ms) : undefined;
  }
}
