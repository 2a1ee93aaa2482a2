/** A binary heap whose items remember their place, so that any of them can be moved or removed in logarithmic time. */
export class Heap<T extends { place: number }> {
  readonly #items: T[] = [];
  readonly #before: (a: T, b: T) => boolean;

  constructor(before: (a: T, b: T) => boolean) {
    this.#before = before;
  }

  get first(): T | undefined {
    return this.#items[0];
  }

  /** Adds the item, or moves it to where it now belongs. */
  put(item: T): void {
    if (!this.#has(item)) item.place = this.#items.push(item) - 1;
    this.#settle(item, item.place);
  }

  delete(item: T): void {
    if (!this.#has(item)) return;
    const last = this.#items.pop();
    if (last && last !== item) this.#settle(last, item.place);
  }

  #has(item: T): boolean {
    return this.#items[item.place] === item;
  }

  #settle(item: T, from: number): void {
    const items = this.#items;
    let place = from;
    while (place > 0) {
      const above = (place - 1) >> 1;
      const parent = items[above];
      if (!parent || !this.#before(item, parent)) break;
      this.#set(place, parent);
      place = above;
    }
    while (place >= from) {
      const left = items[2 * place + 1];
      const right = items[2 * place + 2];
      const child = left && right && this.#before(right, left) ? right : left;
      if (!child || !this.#before(child, item)) break;
      const below = child.place;
      this.#set(place, child);
      place = below;
    }
    this.#set(place, item);
  }

  #set(place: number, item: T): void {
    this.#items[place] = item;
    item.place = place;
  }
}
