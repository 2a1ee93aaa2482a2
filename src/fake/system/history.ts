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
