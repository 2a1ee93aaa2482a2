/** The newest entries of a list that may grow without end. */
export class History<Entry> {
  readonly entries: Entry[] = [];
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  add(entry: Entry): void {
    // Dropping a tenth at a time keeps the cost of an addition constant.
    if (this.entries.length >= this.#limit) this.entries.splice(0, Math.ceil(this.#limit / 10));
    this.entries.push(entry);
  }
}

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
