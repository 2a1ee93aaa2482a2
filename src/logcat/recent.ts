import { millisBetween } from "./log-line.js";

/** A map that forgets the entry written longest ago once it is over its limit. */
export class RecentMap<Key, Value> extends Map<Key, Value> {
  readonly #limit: number;

  constructor(limit: number) {
    super();
    this.#limit = limit;
  }

  override set(key: Key, value: Value): this {
    this.delete(key);
    super.set(key, value);
    if (this.size > this.#limit) this.delete(this.keys().next().value as Key);
    return this;
  }
}

/** One log line's word that something happened. */
export interface Sighting {
  /** What happened, such as a lifecycle stage. */
  what: string;
  /** To whom. */
  subject: string;
  source: string;
  time: string;
  /** Given where two sources may know one subject by different names. */
  pid?: number;
}

const MAX_SIGHTINGS = 256;

/** Tells news from echoes: a source reports an occurrence once, but several sources may, in any order. */
export class Sightings {
  readonly #windowMs: number;
  readonly #occurrences: { first: Sighting; sources: string[] }[] = [];

  /** `windowMs` is how far apart, by the device's clock, two reports of one occurrence can be. */
  constructor(windowMs: number) {
    this.#windowMs = windowMs;
  }

  isNews(sighting: Sighting): boolean {
    const { what, subject, source, time, pid } = sighting;
    const open = this.#occurrences.filter(
      ({ first, sources }) =>
        first.what === what &&
        !sources.includes(source) &&
        (pid === undefined || first.pid === undefined || first.pid === pid) &&
        Math.abs(millisBetween(first.time, time)) <= this.#windowMs,
    );
    const known =
      open.find(({ first }) => first.subject === subject) ??
      open.find(({ first, sources }) => pid !== undefined && first.pid === pid && sources.length === 1);
    if (known) known.sources.push(source);
    else if (this.#occurrences.push({ first: sighting, sources: [source] }) > MAX_SIGHTINGS) this.#occurrences.shift();
    return !known;
  }
}
