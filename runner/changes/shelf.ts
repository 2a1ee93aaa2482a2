import { createHash } from "node:crypto";
import type { Store } from "../state/store.js";

/** Raise it when the same APKs would be summarised or judged differently. Everything then runs once. */
const ANALYSIS_VERSION = 2;
/** For all modules together, so that those which no longer exist are forgotten in the end. */
const MAX_FILES = 4096;

export function digestOf(value: unknown): string {
  return createHash("sha1").update(JSON.stringify(value)).digest("hex").slice(0, 24);
}

/** One module's files in one folder of `.instr/changes/`. A file that is not as it was written counts as missing. */
export class Shelf<Value> {
  readonly #store: Store;
  readonly #folder: string;
  readonly #prefix: string;
  readonly #used = new Set<string>();

  constructor(store: Store, folder: string, module: string) {
    this.#store = store;
    this.#folder = `changes/${folder}`;
    this.#prefix = `${this.#folder}/${digestOf(module)}-`;
  }

  read(key: string): Value | undefined {
    const { value, seal } = this.#store.read(this.#nameOf(key)) ?? {};
    // The seal stands in for a check of every field.
    return value !== undefined && seal === this.#sealOf(key, value) ? (value as Value) : undefined;
  }

  write(key: string, value: Value): void {
    this.#store.write(this.#nameOf(key), { value, seal: this.#sealOf(key, value) });
  }

  async cached(key: string, compute: () => Promise<Value>): Promise<Value> {
    this.#used.add(key);
    const kept = this.read(key);
    if (kept !== undefined) return kept;
    const value = await compute();
    this.write(key, value);
    return value;
  }

  /** Removes the module's other files. Without keys, those stay that `cached` was asked for. */
  keepOnly(keys: Iterable<string> = this.#used): void {
    const kept = new Set(Array.from(keys, (key) => this.#nameOf(key)));
    for (const [place, name] of this.#store.list(this.#folder).entries())
      if (!kept.has(name) && (name.startsWith(this.#prefix) || place >= MAX_FILES)) this.#store.remove(name);
  }

  #nameOf(key: string): string {
    return `${this.#prefix}${key}.json`;
  }

  #sealOf(key: string, value: unknown): string {
    return digestOf([ANALYSIS_VERSION, this.#nameOf(key), value]);
  }
}
