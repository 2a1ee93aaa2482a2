import { Cursor } from "./cursor.js";

/** Offsets in the header of each table's size and place, and the bytes of one row. */
const TABLES = {
  strings: [0x38, 4],
  types: [0x40, 4],
  protos: [0x48, 12],
  fields: [0x50, 8],
  methods: [0x58, 8],
  classes: [0x60, 32],
} as const;
const HEADER_BYTES = 0x70;
const LITTLE_ENDIAN = 0x12345678;
/** Java allows a name 65,535 bytes. A longer string is a constant, of which the start is enough. */
const MAX_STRING_UNITS = 0xffff;
/** Items may point at the same data, so a small file could otherwise ask for endless work. */
const READS_PER_BYTE = 4;

export type Table = keyof typeof TABLES;

/** The tables of one dex file, read on demand. Anything out of place throws a RangeError. */
export class DexFile {
  readonly bytes: Buffer;
  readonly #tables = {} as Record<Table, { size: number; at: number; rowBytes: number }>;
  readonly #strings: (string | undefined)[];
  readonly #types: (string | undefined)[];
  #readsLeft: number;

  constructor(bytes: Buffer) {
    const isDex = bytes.length >= HEADER_BYTES && /^dex\n0\d\d\0$/.test(bytes.toString("latin1", 0, 8));
    if (!isDex || bytes.readUInt32LE(0x28) !== LITTLE_ENDIAN) throw new RangeError("it is not a dex file");
    this.bytes = bytes;
    this.#readsLeft = READS_PER_BYTE * bytes.length;
    for (const [name, [at, rowBytes]] of Object.entries(TABLES)) {
      const table = { size: bytes.readUInt32LE(at), at: bytes.readUInt32LE(at + 4), rowBytes };
      if (table.at + table.size * rowBytes > bytes.length) throw new RangeError(`its ${name} lie outside it`);
      this.#tables[name as Table] = table;
    }
    this.#strings = new Array(this.size("strings"));
    this.#types = new Array(this.size("types"));
  }

  size(table: Table): number {
    return this.#tables[table].size;
  }

  /** Where a table's row starts. */
  row(table: Table, index: number): number {
    const { size, at, rowBytes } = this.#tables[table];
    if (index >= size) throw new RangeError(`it has no entry ${index} among its ${table}`);
    return at + index * rowBytes;
  }

  cursor(at: number): Cursor {
    return new Cursor(this.bytes, at);
  }

  /** Reads a list whose length the file gave. */
  list<T>(length: number, read: () => T): T[] {
    this.spend(length);
    const items: T[] = [];
    while (items.length < length) items.push(read());
    return items;
  }

  string(index: number): string {
    let text = this.#strings[index];
    if (text === undefined) {
      const cursor = this.cursor(this.bytes.readUInt32LE(this.row("strings", index)));
      const units = Math.min(cursor.uleb128(), MAX_STRING_UNITS);
      this.spend(units);
      text = cursor.text(units);
      this.#strings[index] = text;
    }
    return text;
  }

  /** A class as Java names it. Primitives and arrays keep their descriptors. */
  type(index: number): string {
    let name = this.#types[index];
    if (name === undefined) {
      const descriptor = this.string(this.bytes.readUInt32LE(this.row("types", index)));
      name = descriptor.startsWith("L") ? descriptor.slice(1, -1).replaceAll("/", ".") : descriptor;
      this.#types[index] = name;
    }
    return name;
  }

  field(index: number): { name: string; type: string } {
    const at = this.row("fields", index);
    return { name: this.string(this.bytes.readUInt32LE(at + 4)), type: this.type(this.bytes.readUInt16LE(at + 2)) };
  }

  method(index: number): { name: string; returns: string; hasParameters: boolean } {
    const at = this.row("methods", index);
    const proto = this.row("protos", this.bytes.readUInt16LE(at + 2));
    return {
      name: this.string(this.bytes.readUInt32LE(at + 4)),
      returns: this.type(this.bytes.readUInt32LE(proto + 4)),
      hasParameters: this.bytes.readUInt32LE(proto + 8) !== 0,
    };
  }

  /** Counts work whose amount the file gave. */
  spend(reads: number): void {
    this.#readsLeft -= reads;
    if (this.#readsLeft < 0) throw new RangeError("it claims more content than it can hold");
  }
}
