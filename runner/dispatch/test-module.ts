import type { RunError } from "../../src/model/result.js";
import type { TestId } from "../../src/model/test.js";
import type { TestFilter } from "../planning/filter.js";
import type { DeviceTraits, Outline } from "../planning/outline.js";
import { countTests, type Division, divide } from "../planning/roots.js";
import type { UnitChoice } from "../planning/units.js";
import { type Ending, missingTestsError } from "../verdicts/endings.js";
import type { Launch } from "../verdicts/launch.js";
import type { Root } from "../verdicts/root.js";
import { Partition, type PartitionContext } from "./partition.js";
import { StartRecord } from "./start-record.js";

export interface ModuleSpec extends Omit<PartitionContext, "deviceKind"> {
  /** Undefined when it is the run's only module. */
  name: string | undefined;
  /** From the test APK. `onDevice` when the device has the only copy. */
  outline: Outline | "onDevice" | undefined;
  choices: readonly UnitChoice[];
  /** Leaves a share to other machines, which is safe only if all can divide the module alike. */
  sharding: UnitChoice | undefined;
  /** With `--changed`: what to run on these kinds of device, or nothing for all. */
  affected: ((deviceKinds: readonly string[]) => UnitChoice | undefined) | undefined;
  /** The options need to know the tests before they run, at the price of listings if the code cannot be read. */
  needsOutline: boolean;
  matrix: boolean;
  warn(message: string): void;
}

const NOTHING: Division = { roots: [], allRoots: [], declined: [] };

/** One test APK's tests: what is known of them, and their units. */
export class TestModule {
  readonly name: string | undefined;
  readonly filter: TestFilter;
  readonly starts = new StartRecord();
  /** Named classes that it does not have. */
  readonly missingClasses = new Set<string>();
  readonly #spec: ModuleSpec;
  readonly #kinds = new Map<string, DeviceTraits>();
  /** By kind of device in a matrix run. Otherwise there is one. */
  readonly #partitions = new Map<string, Partition>();
  /** `unread`: the device's APK is to be read. `unlisted`: its code showed nothing. `toList`: the runner is to be asked. */
  #state: "unread" | "unlisted" | "toList" | "outlined";
  #outline: Outline | undefined;
  #division: Division | undefined;
  #allTests: readonly TestId[] | undefined;
  #unaffected = 0;
  /** What its last launch announced and did not reach, while nothing names those tests. */
  #unreached: RunError | undefined;
  #abandoned = false;
  #announcedTests = false;

  constructor(spec: ModuleSpec) {
    this.#spec = spec;
    this.name = spec.name;
    this.filter = spec.filter;
    this.#outline = spec.outline === "onDevice" || spec.filter.unreadableScope ? undefined : spec.outline;
    if (spec.filter.unreadableScope || this.#outline) this.#state = "outlined";
    else this.#state = spec.outline === "onDevice" ? "unread" : "unlisted";
  }

  get outline(): Outline | undefined {
    return this.#outline;
  }

  get division(): Division {
    return this.#division ?? NOTHING;
  }

  get partitions(): Partition[] {
    return [...this.#partitions.values()];
  }

  /** The kinds of device that the run has seen. */
  get kinds(): string[] {
    return [...this.#kinds.keys()];
  }

  /** How many tests `--changed` left out. A parameterized method, or a class of unknown content, counts as one. */
  get unaffected(): number {
    return this.#unaffected;
  }

  /** It cannot be run, and a run error says why. */
  get abandoned(): boolean {
    return this.#abandoned;
  }

  /** The runner has counted tests in it, even if it then ran none. */
  get announcedTests(): boolean {
    return this.#announcedTests;
  }

  /** Every test without the filters, if the code or a listing has told. */
  get allTests(): readonly TestId[] | undefined {
    if (this.#outline?.source !== "dex") return this.#allTests;
    return this.#outline.classes.flatMap(({ name: className, methods }) =>
      methods.map(({ name }) => ({ className, name })),
    );
  }

  /** What a device has to find out before its units can run. */
  get question(): "code" | "outline" | "cases" | undefined {
    if (this.#state === "unread") return "code";
    if (this.#state === "toList") return "outline";
    return this.awaitingCases.length > 0 ? "cases" : undefined;
  }

  get awaitingCases(): Root[] {
    return this.partitions.flatMap(({ awaitingCases }) => [...awaitingCases]);
  }

  partitionFor(kind: string): Partition | undefined {
    return this.#partitions.get(this.#spec.matrix ? kind : "");
  }

  addKind(kind: string, traits: DeviceTraits): void {
    if (!this.#kinds.has(kind) && this.#unaffected > 0 && !this.#spec.matrix)
      this.#spec.warn(
        `A ${kind} joined after --changed had chosen. The tests that it left out have not passed on that kind.`,
      );
    this.#kinds.set(kind, traits);
    this.partitionFor(kind)?.addKind(kind, traits);
  }

  /** Divides it into units for every kind of device so far, once enough is known. */
  open(severalDevices: boolean): void {
    const needsListing = this.#state === "unlisted" && !this.#division && (severalDevices || this.#spec.needsOutline);
    if (needsListing) this.#state = "toList";
    if (this.#state === "unread" || this.#state === "toList") return;
    const isLate = this.#division !== undefined;
    for (const kind of this.#kinds.keys()) {
      if (this.partitionFor(kind)) continue;
      const { matrix } = this.#spec;
      const partition = new Partition({ ...this.#spec, deviceKind: matrix ? kind : undefined });
      this.#partitions.set(matrix ? kind : "", partition);
      for (const [each, traits] of this.#kinds) if (!matrix || each === kind) partition.addKind(each, traits);
      // What earlier passes spare was judged for the kinds of device that were there at the start.
      this.#division ??= this.#divide();
      const division = isLate && this.#unaffected > 0 ? this.#divide(false) : this.#division;
      partition.carve(division, (root) => this.#listsCases(root, severalDevices && !matrix));
    }
  }

  /** For a list of what the code shows. */
  divideWithoutDevice(): void {
    this.#division = this.#divide();
  }

  codeRead(outline: Outline | undefined): void {
    this.#outline = outline;
    this.#state = outline ? "outlined" : "unlisted";
  }

  /** After a first launch that left work, it pays to ask the runner which classes there are. */
  launchLeftWork(): void {
    if (this.#state !== "unlisted" || !this.starts.progressed) return;
    this.#state = "toList";
    for (const partition of this.partitions) partition.hold();
  }

  /** Without an outline, all of it stays one unit. */
  listed(outline: Outline | undefined): void {
    this.#outline = outline;
    this.#state = "outlined";
    if (!outline)
      this.#spec.warn(
        `The tests${this.name ? ` of ${this.name}` : ""} could not be listed, so they all run in one process.`,
      );
    if (!this.#division) return;
    if (outline) this.#division = this.#divide();
    for (const partition of this.partitions) {
      if (outline) partition.carve(this.#division, () => false);
      else partition.release();
    }
  }

  namesListed(tests: readonly TestId[]): void {
    this.#allTests = tests;
  }

  launchEnded({ attribution, started, device }: Launch, { announced = 0, reported, outcome }: Ending): void {
    for (const className of attribution.missingClasses) this.missingClasses.add(className);
    this.#announcedTests ||= started.length === 0 && announced > 0;
    if (outcome === "finished") this.#unreached = undefined;
    else if (!this.#outline && reported < announced)
      this.#unreached = missingTestsError(announced - reported, announced, device);
  }

  /** Whatever has no verdict stays `incomplete` for this reason. Returns an error if some tests have no name to say so. */
  close(reason: string): RunError[] {
    for (const partition of this.partitions) partition.close(reason);
    return this.#unreached && !this.#outline ? [this.#unreached] : [];
  }

  abandon(): void {
    this.#abandoned = true;
  }

  #divide(sparesUnaffected = true): Division {
    const { name, filter, choices, sharding, isolate, warn } = this.#spec;
    const outline = this.#outline;
    // The runner would skip such a filter, and run everything.
    const unloadable = outline && filter.annotations.find((annotation) => !outline.annotations.includes(annotation));
    if (unloadable) {
      warn(`There is no annotation ${unloadable} in ${name ?? "the APKs"}. It needs its full class name.`);
      return NOTHING;
    }
    if (outline?.source === "listing" && !outline.legacy && isolate === "test")
      warn(
        "The test APK's code could not be read, so tests that depend on their order are run apart too, and may fail.",
      );
    if (filter.unreadableScope && this.#spec.needsOutline)
      warn(`Tests that are chosen with -e ${filter.unreadableScope} cannot be split, so they all run in one process.`);
    const canShard = outline || filter.unreadableScope || filter.classes.all.length > 0;
    const all = sharding && canShard ? [sharding, ...choices] : choices;
    const scope = { module: name, filter, choices: all, splitsUnknown: isolate === "test" };
    const selected = divide(outline, scope);
    const affected = sparesUnaffected && this.#spec.affected?.(this.kinds);
    if (!affected) return selected;
    const division = divide(outline, { ...scope, choices: [...all, affected] });
    this.#unaffected = countTests(selected) - countTests(division);
    return division;
  }

  #listsCases(root: Root, isShared: boolean): boolean {
    const { isolate } = this.#spec;
    return (
      root.expandable && (isolate === "test" || (isolate === "none" && isShared && root.plan.conditions?.length === 0))
    );
  }
}
