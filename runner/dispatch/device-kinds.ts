import { type DeviceTraits, fits } from "../planning/outline.js";
import type { Entry } from "../verdicts/entry.js";
import type { Root } from "../verdicts/root.js";

/** The kinds of device that a run has seen, and which of them each unit has to run on. */
export class DeviceKinds {
  readonly #traits = new Map<string, DeviceTraits>();
  /** Units share their sets of kinds, of which there are few. */
  readonly #sets = new Map<string, ReadonlySet<string>>();

  /** Returns whether the kind is new. */
  add(kind: string, traits: DeviceTraits): boolean {
    const isNew = !this.#traits.has(kind);
    if (isNew) this.#traits.set(kind, traits);
    return isNew;
  }

  /** Puts a selectable entry on the kinds that may have it. With none, it is absent for now. */
  place(entry: Entry, { plan, conditions }: Root): void {
    if (entry.done || entry.held) return;
    const { condition, absentOn, ranOn } = entry;
    // A case exists where it ran, and nothing says where else.
    const pinned = !condition && plan.style !== "plain" && conditions?.length !== 0 ? ranOn : undefined;
    const kinds = this.#where(
      (traits, kind) => kind === ranOn || (!pinned && fits(condition, traits) && !absentOn?.includes(kind)),
    );
    entry.placeOn(kinds);
    if (kinds.size > 0) entry.reopen();
    else entry.withdraw();
  }

  /** Where the root is to run next as a unit: nowhere if it is over. */
  forRoot({ plan, conditions, owed, ranOn, isSplit, givenUp }: Root, waiting: readonly Entry[]): ReadonlySet<string> {
    const pinned = conditions?.length === 0 ? undefined : waiting.find((entry) => entry.ranOn)?.ranOn;
    if (pinned) return this.#where((_, kind) => kind === pinned);
    const seen = this.#traitsOf(ranOn);
    const isAlike = (a: DeviceTraits, b: DeviceTraits) => a.apiLevel === b.apiLevel && a.emulator === b.emulator;
    const unmet = conditions?.filter((condition) => !seen.some((traits) => fits(condition, traits)));
    const gain = (traits: DeviceTraits) =>
      unmet ? unmet.filter((each) => fits(each, traits)).length : Number(!seen.some((each) => isAlike(each, traits)));
    const isDue = owed || waiting.length > 0;
    // Its units each find their own kind.
    if (isSplit && plan.style === "plain") return this.#where(() => isDue);
    const best = Math.max(...[...this.#traits.values()].map(gain));
    return this.#where((traits) => gain(traits) === best && (isDue || (best > 0 && seen.length > 0 && !givenUp)));
  }

  #traitsOf(kinds: Iterable<string>): DeviceTraits[] {
    return [...kinds].flatMap((kind) => this.#traits.get(kind) ?? []);
  }

  #where(suits: (traits: DeviceTraits, kind: string) => boolean): ReadonlySet<string> {
    const kinds: string[] = [];
    for (const [kind, traits] of this.#traits) if (suits(traits, kind)) kinds.push(kind);
    const key = kinds.join("\0");
    const set = this.#sets.get(key) ?? new Set(kinds);
    this.#sets.set(key, set);
    return set;
  }
}
