import type { DeviceTraits } from "../planning/outline.js";

/** The kinds of device that a run has seen. */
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

  traitsOf(kinds: Iterable<string>): DeviceTraits[] {
    return [...kinds].flatMap((kind) => this.#traits.get(kind) ?? []);
  }

  where(suits: (traits: DeviceTraits, kind: string) => boolean): ReadonlySet<string> {
    const kinds: string[] = [];
    for (const [kind, traits] of this.#traits) if (suits(traits, kind)) kinds.push(kind);
    const key = kinds.join("\0");
    const set = this.#sets.get(key) ?? new Set(kinds);
    this.#sets.set(key, set);
    return set;
  }
}
