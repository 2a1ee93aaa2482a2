/** Counts how often each part of a scenario has been played. */
export class Tally {
  readonly #counts = new WeakMap<object, number>();

  count(part: object): number {
    return this.#counts.get(part) ?? 0;
  }

  /** Counts one more play, and returns how many came before it. */
  next(part: object): number {
    const before = this.count(part);
    this.#counts.set(part, before + 1);
    return before;
  }

  /** Whether something that is limited to `times` happens once more. */
  happens(part: { times?: number }, defaultTimes = Infinity): boolean {
    return this.next(part) < (part.times ?? defaultTimes);
  }
}
