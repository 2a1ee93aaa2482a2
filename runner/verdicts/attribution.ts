import { methodOf } from "../../src/instrument/patterns.js";
import { INITIALIZATION_ERROR, standsForClass, type TestId } from "../../src/model/test.js";
import type { TestFilter } from "../planning/filter.js";
import type { Entry } from "./entry.js";
import type { Ledger } from "./ledger.js";
import type { Root } from "./root.js";

/** What one launch runs of one root. */
export interface Part {
  root: Root;
  /** Selectable entries that it is asked for. */
  entries: Entry[];
  /** It also runs the root as a unit: everything but the tests that are left out by name. */
  whole: boolean;
}

export interface AttributionContext {
  ledger: Ledger;
  filter: TestFilter;
  kind: string;
  /** The launch scans the APK. */
  scans: boolean;
  /** Whether a class is a root, in this launch or not. */
  isRoot(className: string): boolean;
}

/** Finds the entries that a reported test belongs to. A status names the test's own class, and never its root. */
export class Attribution {
  /** Entries that the run first heard of from this launch. */
  readonly discovered = new Set<Entry>();
  /** Entries of other roots, whose passes have turned out to be in doubt. */
  readonly reclaimed = new Set<Entry>();
  /** Named classes that do not exist. */
  readonly missingClasses = new Set<string>();
  /** Roots that could not be run by name, with the reason. Only a scan shows whether that is their fault. */
  readonly refused = new Map<Root, string>();
  /** Entries that were reported under another name than before. */
  readonly renamed = new Set<Entry>();
  /** Classes that ran more often than their known roots explain. */
  readonly rerunClasses = new Set<string>();
  readonly #context: AttributionContext;
  readonly #roots: Root[];
  readonly #holders = new Map<string, Root[]>();
  /** The same for classes that no root is known to hold. */
  readonly #guesses = new Map<string, Root[]>();
  #lastHolders: readonly Root[] = [];
  readonly #timesSeen = new Map<Entry, number>();
  /** By root: the entries of earlier launches that this one has not come to. */
  readonly #unseen = new Map<Root, Set<Entry>>();

  constructor(parts: readonly Part[], context: AttributionContext) {
    this.#context = context;
    this.#roots = parts.map(({ root }) => root);
    for (const root of this.#roots) {
      for (const name of root.plan.classes) this.#holders.set(name, [...(this.#holders.get(name) ?? []), root]);
    }
  }

  /** The roots that may have run a class's tests. None if it ran by accident, and is another launch's to run. */
  holdersOf(className: string): Root[] {
    return this.#knownHoldersOf(className) ?? this.#guesses.get(className) ?? this.#guessHoldersOf(className, []);
  }

  /** The one root that is known to have run a class's tests, if there is no doubt. */
  soleHolderOf(className: string): Root | undefined {
    const holders = this.#knownHoldersOf(className);
    return holders?.length === 1 ? holders[0] : undefined;
  }

  /** Call once for each execution. `stack` tells a class that is missing from one that is broken. */
  entriesFor(test: TestId, stack?: string): Entry[] {
    const isForeign = !this.#knownHoldersOf(test.className);
    if (isForeign && !this.#guesses.has(test.className))
      this.#guesses.set(test.className, this.#guessHoldersOf(test.className, this.#lastHolders));
    const holders = this.holdersOf(test.className);
    this.#lastHolders = holders;
    if (test.name === INITIALIZATION_ERROR && this.#isNoVerdict(test, holders, stack)) return [];
    const entries = holders.flatMap((root) => this.#entryIn(root, test) ?? []);
    const [first] = entries;
    if (!first) return [];
    const times = (this.#timesSeen.get(first) ?? 0) + 1;
    if (times > entries.reduce((sum, { namesakes }) => sum + namesakes, 0)) {
      // Under a custom runner it is most likely a namesake, which is not worth a retry of every other such runner.
      const mayHaveRunIt = (root: Root) => root.opaque || (root.isCustom && !holders.some(({ isCustom }) => isCustom));
      const others = this.#roots.filter((root) => mayHaveRunIt(root) && !holders.includes(root));
      entries.push(...others.flatMap((root) => this.#entryIn(root, test) ?? []));
      this.rerunClasses.add(test.className);
    }
    for (const entry of entries) {
      this.#timesSeen.set(entry, times);
      entry.attributed(entries.length > 1 || (isForeign && !holders[0]?.opaque));
    }
    for (const root of holders) if (root.className === test.className) root.showedOwnTest();
    return entries;
  }

  /**
   * A failure in `@BeforeParam` or `@AfterParam` has the parameter for its class. Returns the classes whose parameter
   * it may be, which are several if the method is inherited.
   */
  ownersOfParameter(stack: string, started: readonly TestId[]): string[] {
    const candidates = [...new Set(this.#roots.flatMap(({ plan }) => plan.withParameterHooks))];
    const frames = Array.from(stack.matchAll(/^\s*at ([\w$.]+)\.[^.(]+\(/gm), ([, className = ""]) => className);
    const own = frames.filter((name) => !/^(org\.junit|java|jdk|sun|android|androidx|kotlin)\./.test(name));
    const named = own.find((name) => candidates.includes(name) || started.some(({ className }) => className === name));
    return named ? [named] : candidates.length > 0 ? candidates : own.slice(-1);
  }

  #knownHoldersOf(className: string): Root[] | undefined {
    const known =
      this.#holders.get(className) ??
      this.#holders.get(className.split("$", 1)[0] ?? "")?.filter((root) => !root.isForeseen);
    return known?.length ? known : undefined;
  }

  /** A custom runner may go on from its own tests to another class's, as JUnit 5 does with an inherited nested class. */
  #guessHoldersOf(className: string, lastHolders: readonly Root[]): Root[] {
    const isCustom = (root: Root) => root.isCustom;
    const likely = [...new Set([...this.#roots.filter(({ opaque }) => opaque), ...lastHolders.filter(isCustom)])];
    if (likely.length > 0) return likely;
    const custom = this.#roots.filter(isCustom);
    const mayBeAnothers = this.#context.scans || this.#context.isRoot(className);
    return custom.length > 0 || mayBeAnothers ? custom : this.#roots.slice(0, 1);
  }

  #isNoVerdict(test: TestId, holders: readonly Root[], stack = ""): boolean {
    const { filter, scans } = this.#context;
    const isMissing = filter.isMissingClass(test, stack);
    const root = scans
      ? undefined
      : holders.find(({ className, plan }) => className === test.className && plan.scanned);
    if (isMissing) this.missingClasses.add(test.className);
    else if (root) this.refused.set(root, stack);
    return isMissing || root !== undefined;
  }

  #entryIn(root: Root, test: TestId): Entry | undefined {
    const known = root.find(test);
    if (known || !root.wants(test)) return known;
    const earlier = this.#renamedFrom(root, test);
    if (earlier) return earlier;
    const entry = root.enter(test, this.#context.kind);
    this.discovered.add(entry);
    for (const twin of root.opaque ? this.#context.ledger.entriesOf(entry.ref) : [])
      if (twin.reclaim()) this.reclaimed.add(twin);
    return entry;
  }

  /**
   * A case that is named after an address or the time has a new name in each process. When its root runs whole again,
   * it is the first case that has not come yet and differs only in its numbers.
   */
  #renamedFrom(root: Root, test: TestId): Entry | undefined {
    const runsInOrder = root.detour.omits === "nothing" && (root.unselectable || !root.isSplit);
    if (!runsInOrder || standsForClass(test) || methodOf(test.name) === test.name) return undefined;
    const shape = shapeOf(test.name);
    const unseen = this.#unseenOf(root);
    for (const entry of unseen) {
      if (this.#timesSeen.has(entry)) unseen.delete(entry);
      else if (entry.className === test.className && shapeOf(entry.name) === shape) {
        this.renamed.add(entry);
        return entry;
      }
    }
    return undefined;
  }

  #unseenOf(root: Root): Set<Entry> {
    const ranBefore = ({ ranOn, done, kills }: Entry) => ranOn === this.#context.kind && !(done && kills);
    const unseen = this.#unseen.get(root) ?? new Set(root.entries.filter(ranBefore));
    this.#unseen.set(root, unseen);
    return unseen;
  }
}

function shapeOf(name: string): string {
  return methodOf(name) + name.slice(methodOf(name).length).replace(/@[\da-f]+|[\da-f]*\d[\da-f]*/gi, "#");
}
