import type { Cursor } from "./cursor.js";
import type { DexFile } from "./dex-file.js";
import { Hash } from "./hash.js";
import type { Mentions } from "./mentions.js";
import { Symbols } from "./symbols.js";
import { MAX_NESTING, VALUE } from "./value-types.js";

const SECTION = { callSites: 0x7, methodHandles: 0x8 };
const LAST_FIELD_HANDLE = 0x3;

/** Takes in the parts of a class: each goes into its hash by meaning, and into what it mentions. */
export class Content {
  hash = new Hash();
  readonly mentions: Mentions;
  readonly #dex: DexFile;
  readonly #symbols: Symbols;
  readonly #sections = new Map<number, { size: number; at: number }>();

  constructor(dex: DexFile, mentions: Mentions) {
    this.#dex = dex;
    this.#symbols = new Symbols(dex);
    this.mentions = mentions;
    const map = dex.cursor(dex.bytes.readUInt32LE(0x34));
    dex.list(map.uint32(), () => this.#sections.set(map.uint32() & 0xffff, { size: map.uint32(), at: map.uint32() }));
  }

  /** Ends a class. */
  takeHash(): Hash {
    const { hash } = this;
    this.hash = new Hash();
    return hash;
  }

  string(index: number): void {
    this.#symbols.strings.addTo(this.hash, index);
    this.mentions.string(index);
  }

  type(index: number): void {
    this.#symbols.types.addTo(this.hash, index);
    this.mentions.type(index);
  }

  proto(index: number): void {
    this.#symbols.protos.addTo(this.hash, index);
    this.mentions.proto(index);
  }

  field(index: number): void {
    this.#symbols.fields.addTo(this.hash, index);
    this.mentions.field(index);
  }

  method(index: number): void {
    this.#symbols.methods.addTo(this.hash, index);
    this.mentions.method(index);
  }

  methodHandle(index: number): void {
    const at = this.#row(SECTION.methodHandles, index, 8);
    const [kind, member] = [this.#dex.bytes.readUInt16LE(at), this.#dex.bytes.readUInt16LE(at + 4)];
    this.hash.add(kind);
    if (kind <= LAST_FIELD_HANDLE) {
      this.field(member);
    } else {
      this.method(member);
      this.mentions.call(member);
    }
  }

  callSite(index: number): void {
    this.array(this.#dex.cursor(this.#dex.bytes.readUInt32LE(this.#row(SECTION.callSites, index, 4))));
  }

  array(cursor: Cursor, depth = 0): void {
    for (let left = this.count(cursor.uleb128()); left > 0; left--) this.#value(cursor, depth + 1);
  }

  annotation(cursor: Cursor, depth = 0): void {
    this.type(cursor.uleb128());
    for (let left = this.count(cursor.uleb128()); left > 0; left--) {
      this.#symbols.strings.addTo(this.hash, cursor.uleb128());
      this.#value(cursor, depth + 1);
    }
  }

  /** The length of a list that follows. */
  count(length: number): number {
    this.#dex.spend(length);
    this.hash.add(length);
    return length;
  }

  #value(cursor: Cursor, depth: number): void {
    if (depth > MAX_NESTING) throw new RangeError("a value is nested too deeply");
    const header = cursor.byte();
    const type = header & 0x1f;
    const length = (header >> 5) + 1;
    // The length of an index grows with the index.
    this.hash.add(type >= VALUE.null ? header : type);
    if (type === VALUE.array) this.array(cursor, depth);
    else if (type === VALUE.annotation) this.annotation(cursor, depth);
    else if (type < VALUE.null) {
      const start = cursor.at;
      cursor.at += length;
      if (type <= VALUE.double) this.hash.addBytes(this.#dex.bytes, start, cursor.at);
      else this.#indexed(type, this.#dex.bytes.readUIntLE(start, Math.min(length, 4)));
    }
  }

  #indexed(type: number, index: number): void {
    if (type === VALUE.string) this.string(index);
    else if (type === VALUE.type) this.type(index);
    else if (type === VALUE.field || type === VALUE.enum) this.field(index);
    else if (type === VALUE.method) this.method(index);
    else if (type === VALUE.proto) this.proto(index);
    else if (type === VALUE.methodHandle) this.methodHandle(index);
    else throw new RangeError(`it has a value of the unknown type ${type}`);
  }

  #row(section: number, index: number, rowBytes: number): number {
    const { size = 0, at = 0 } = this.#sections.get(section) ?? {};
    if (index >= size) throw new RangeError(`it has no call site or method handle ${index}`);
    return at + index * rowBytes;
  }
}
