import type { DexFile, Table } from "./dex-file.js";
import { Hash } from "./hash.js";

/** The hash of each entry of one table, worked out when it is first needed. */
class Hashes {
  readonly #dex: DexFile;
  readonly #table: Table;
  readonly #hashRow: (hash: Hash, rowAt: number) => void;
  readonly #words: Int32Array;

  constructor(dex: DexFile, table: Table, hashRow: (hash: Hash, rowAt: number) => void) {
    this.#dex = dex;
    this.#table = table;
    this.#hashRow = hashRow;
    this.#words = new Int32Array(2 * dex.size(table));
  }

  addTo(hash: Hash, index: number): void {
    const words = this.#words;
    if (!words[2 * index]) {
      const own = new Hash();
      this.#hashRow(own, this.#dex.row(this.#table, index));
      words[2 * index] = own.high;
      words[2 * index + 1] = own.low;
    }
    hash.add(words[2 * index] ?? 0);
    hash.add(words[2 * index + 1] ?? 0);
  }
}

/** Hashes what an index stands for, since the index itself moves whenever the file gains a name. */
export class Symbols {
  readonly strings: Hashes;
  readonly types: Hashes;
  readonly protos: Hashes;
  readonly fields: Hashes;
  readonly methods: Hashes;

  constructor(dex: DexFile) {
    const { bytes } = dex;
    this.strings = new Hashes(dex, "strings", (hash, at) => {
      const { start, end } = extentOfString(dex, at);
      hash.addBytes(bytes, start, end);
    });
    this.types = new Hashes(dex, "types", (hash, at) => this.strings.addTo(hash, bytes.readUInt32LE(at)));
    this.protos = new Hashes(dex, "protos", (hash, at) => {
      for (const type of typesOfProto(dex, at)) this.types.addTo(hash, type);
    });
    const member = (kind: Hashes) => (hash: Hash, at: number) => {
      this.types.addTo(hash, bytes.readUInt16LE(at));
      kind.addTo(hash, bytes.readUInt16LE(at + 2));
      this.strings.addTo(hash, bytes.readUInt32LE(at + 4));
    };
    this.fields = new Hashes(dex, "fields", member(this.types));
    this.methods = new Hashes(dex, "methods", member(this.protos));
  }
}

/** Where all the bytes of a string lie, however long it is. */
export function extentOfString(dex: DexFile, rowAt: number): { start: number; end: number } {
  const { bytes } = dex;
  const cursor = dex.cursor(bytes.readUInt32LE(rowAt));
  // No character takes less than a byte.
  const units = cursor.uleb128();
  let end = cursor.at + units;
  while (bytes[end]) end++;
  if (end >= bytes.length) throw new RangeError("a string does not end");
  dex.spend(end - cursor.at);
  return { start: cursor.at, end };
}

export function typeList(dex: DexFile, at: number): number[] {
  if (at === 0) return [];
  let next = at + 2;
  return dex.list(dex.bytes.readUInt32LE(at), () => {
    next += 2;
    return dex.bytes.readUInt16LE(next);
  });
}

/** The parameters' types, then the result's. */
export function typesOfProto(dex: DexFile, rowAt: number): number[] {
  const types = typeList(dex, dex.bytes.readUInt32LE(rowAt + 8));
  types.push(dex.bytes.readUInt32LE(rowAt + 4));
  return types;
}
