import type { DexFile } from "./dex-file.js";
import { extentOfString, typesOfProto } from "./symbols.js";

/** Gives bits to the types and calls that the reader of a summary wants to know about. */
export interface TraitRules {
  ofType(name: string): number;
  ofCall(owner: string, method: string): number;
}

const WORD = /[\w$\u0080-\uffff./-]+/g;
const QUALIFIED = /^[^./]+[./][^./]/;
const UNKNOWN = -1;
const PRIMITIVE = -2;

/** Whatever in a text could be a class's full name: `a.b.C`, `a/b/C` or `La/b/C;`. */
export function namesInText(text: string): string[] {
  const names: string[] = [];
  for (const word of text.match(WORD) ?? []) {
    if (!QUALIFIED.test(word)) continue;
    // In a signature, primitives may come first, as in `(IJLa/b/C;)V`.
    names.push(word.replace(/^[BCDFIJSZ]*L(?=[a-z])/, "").replaceAll("/", "."));
  }
  return names;
}

/** Collects the names that each class of a dex file mentions, one class after another. */
export class Mentions {
  /** Of all the classes so far. A name's id is its place here. */
  readonly names: string[] = [];
  readonly #dex: DexFile;
  readonly #rules: TraitRules;
  readonly #idOfType: Int32Array;
  readonly #traitsOfType: Int32Array;
  readonly #traitsOfCall: Int32Array;
  readonly #idsOfString = new Map<number, number[]>();
  readonly #typesOfProto: (number[] | undefined)[];
  /** By id: the number of the last class that mentioned it. */
  readonly #seenIn: number[] = [];
  #classNumber = 1;
  #ids: number[] = [];
  #traits = 0;

  constructor(dex: DexFile, rules: TraitRules) {
    this.#dex = dex;
    this.#rules = rules;
    this.#idOfType = new Int32Array(dex.size("types")).fill(UNKNOWN);
    this.#traitsOfType = new Int32Array(dex.size("types"));
    this.#traitsOfCall = new Int32Array(dex.size("methods")).fill(UNKNOWN);
    this.#typesOfProto = new Array(dex.size("protos"));
  }

  /** Ends a class. */
  take(): { ids: number[]; traits: number } {
    const taken = { ids: this.#ids, traits: this.#traits };
    this.#classNumber++;
    this.#ids = [];
    this.#traits = 0;
    return taken;
  }

  /** An array stands for its elements. Negative for a primitive. */
  idOfType(index: number): number {
    let id = this.#idOfType[index] ?? UNKNOWN;
    if (id !== UNKNOWN) return id;
    const type = this.#dex.type(index);
    const name = type.startsWith("[") ? type.replace(/^\[+L?|;$/g, "").replaceAll("/", ".") : type;
    id = /^[BCDFIJSVZ]$/.test(name) ? PRIMITIVE : this.#newId(name);
    this.#idOfType[index] = id;
    this.#traitsOfType[index] = this.#rules.ofType(name);
    return id;
  }

  type(index: number): void {
    const id = this.idOfType(index);
    this.#traits |= this.#traitsOfType[index] ?? 0;
    if (id >= 0) this.#note(id);
  }

  string(index: number): void {
    let ids = this.#idsOfString.get(index);
    if (!ids) {
      const text = this.#dex.bytes.toString("utf8", ...extentOfString(this.#dex, this.#dex.row("strings", index)));
      ids = text.includes(".") || text.includes("/") ? namesInText(text).map((name) => this.#newId(name)) : [];
      this.#idsOfString.set(index, ids);
    }
    this.#dex.spend(ids.length);
    for (const id of ids) this.#note(id);
  }

  proto(index: number): void {
    const types = this.#typesOfProto[index] ?? typesOfProto(this.#dex, this.#dex.row("protos", index));
    this.#typesOfProto[index] = types;
    this.#dex.spend(types.length >> 2);
    for (const type of types) this.type(type);
  }

  field(index: number): void {
    const at = this.#dex.row("fields", index);
    this.type(this.#dex.bytes.readUInt16LE(at));
    this.type(this.#dex.bytes.readUInt16LE(at + 2));
  }

  method(index: number): void {
    const at = this.#dex.row("methods", index);
    this.type(this.#dex.bytes.readUInt16LE(at));
    this.proto(this.#dex.bytes.readUInt16LE(at + 2));
  }

  call(index: number): void {
    let traits = this.#traitsOfCall[index] ?? UNKNOWN;
    if (traits === UNKNOWN) {
      const dex = this.#dex;
      const at = dex.row("methods", index);
      traits = this.#rules.ofCall(dex.type(dex.bytes.readUInt16LE(at)), dex.string(dex.bytes.readUInt32LE(at + 4)));
      this.#traitsOfCall[index] = traits;
    }
    this.#traits |= traits;
  }

  #newId(name: string): number {
    this.#seenIn.push(0);
    return this.names.push(name) - 1;
  }

  #note(id: number): void {
    if (this.#seenIn[id] === this.#classNumber) return;
    this.#seenIn[id] = this.#classNumber;
    this.#ids.push(id);
  }
}
