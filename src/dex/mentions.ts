import type { DexFile } from "./dex-file.js";
import { extentOfString, typesOfProto } from "./symbols.js";

/** Gives bits to the types and calls that the reader of a summary wants to know about. */
export interface TraitRules {
  ofType(name: string): number;
  /** A function if it also depends on the class that the call is made on. */
  ofCall(method: string): number | ((owner: string) => number);
}

const WORD = /[\w$\u0080-\uffff][\w$\u0080-\uffff./-]*/g;
const DESCRIPTOR = /^L[\w$/]+[;<]$/;
const QUALIFIED = /^[^./]+[./][^./]/;
/** An entry in the files of a source map (JSR 45). Kotlin gives a class's name as the path. */
const MAPPED_CLASS = /^\+ \d+ .*\n(.+)$/gm;
const UNKNOWN = -1;
const PRIMITIVE = -2;
const NO_IDS: readonly number[] = [];
const [DOT, SLASH] = [0x2e, 0x2f];

/** No APK can define these. */
const isJavas = (name: string) => name.startsWith("java.");

/** Whatever in a text could be a class's full name: `a.b.C`, `a/b/C` or `La/b/C;`. */
export function namesInText(text: string): string[] {
  if (DESCRIPTOR.test(text)) return [text.slice(1, -1).replaceAll("/", ".")];
  const names: string[] = [];
  for (const word of text.match(WORD) ?? []) {
    if (!QUALIFIED.test(word)) continue;
    // With both, it is a path, an address or a component such as `a.b/a.b.C`.
    if (word.includes(".") && word.includes("/")) for (const part of word.split("/")) names.push(part);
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
  readonly #idsOfString: (readonly number[] | undefined)[];
  readonly #ruleOfName: (ReturnType<TraitRules["ofCall"]> | undefined)[];
  /** Most names in annotations are descriptors that the file also has as types. */
  readonly #typeOfString: Int32Array;
  readonly #typesOfProto: (number[] | undefined)[];
  /** By id: the number of the last class that mentioned it. */
  readonly #seenIn: number[] = [];
  readonly #protoSeenIn: Int32Array;
  readonly #fieldSeenIn: Int32Array;
  readonly #methodSeenIn: Int32Array;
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
    this.#idsOfString = new Array(dex.size("strings"));
    this.#ruleOfName = new Array(dex.size("strings"));
    this.#typeOfString = new Int32Array(dex.size("strings")).fill(UNKNOWN);
    for (let type = 0; type < dex.size("types"); type++)
      this.#typeOfString[dex.bytes.readUInt32LE(dex.row("types", type))] = type;
    this.#protoSeenIn = new Int32Array(dex.size("protos"));
    this.#fieldSeenIn = new Int32Array(dex.size("fields"));
    this.#methodSeenIn = new Int32Array(dex.size("methods"));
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
    id = name.length === 1 && "BCDFIJSVZ".includes(name) ? PRIMITIVE : this.#newId(name);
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
    const type = this.#typeOfString[index] ?? UNKNOWN;
    if (type !== UNKNOWN) {
      this.type(type);
      return;
    }
    const ids = this.#idsOfString[index] ?? this.#idsInString(index);
    this.#idsOfString[index] = ids;
    if (ids.length > 1) this.#dex.spend(ids.length);
    for (const id of ids) this.#note(id);
  }

  /** A source map is the only trace of the classes whose inline functions were copied in. */
  sourceMap(index: number): void {
    const { start, end } = extentOfString(this.#dex, this.#dex.row("strings", index));
    const map = this.#dex.bytes.subarray(start, end);
    const files = map.toString("utf8", 0, Math.max(0, map.indexOf("\n*L")));
    for (const [, path = ""] of files.matchAll(MAPPED_CLASS)) this.#note(this.#newId(path.replaceAll("/", ".")));
  }

  proto(index: number): void {
    if (!this.#isNew(this.#protoSeenIn, index)) return;
    const types = this.#typesOfProto[index] ?? typesOfProto(this.#dex, this.#dex.row("protos", index));
    this.#typesOfProto[index] = types;
    this.#dex.spend(types.length >> 2);
    for (const type of types) this.type(type);
  }

  field(index: number): void {
    if (!this.#isNew(this.#fieldSeenIn, index)) return;
    const at = this.#dex.row("fields", index);
    this.type(this.#dex.bytes.readUInt16LE(at));
    this.type(this.#dex.bytes.readUInt16LE(at + 2));
  }

  method(index: number): void {
    if (!this.#isNew(this.#methodSeenIn, index)) return;
    const at = this.#dex.row("methods", index);
    this.type(this.#dex.bytes.readUInt16LE(at));
    this.proto(this.#dex.bytes.readUInt16LE(at + 2));
  }

  call(index: number): void {
    let traits = this.#traitsOfCall[index] ?? UNKNOWN;
    if (traits === UNKNOWN) {
      const dex = this.#dex;
      const at = dex.row("methods", index);
      const name = dex.bytes.readUInt32LE(at + 4);
      const rule = this.#ruleOfName[name] ?? this.#rules.ofCall(dex.string(name));
      this.#ruleOfName[name] = rule;
      traits = typeof rule === "number" ? rule : rule(dex.type(dex.bytes.readUInt16LE(at)));
      this.#traitsOfCall[index] = traits;
    }
    this.#traits |= traits;
  }

  #isNew(seenIn: Int32Array, index: number): boolean {
    if (seenIn[index] === this.#classNumber) return false;
    seenIn[index] = this.#classNumber;
    return true;
  }

  #idsInString(index: number): readonly number[] {
    const { bytes } = this.#dex;
    const { start, end } = extentOfString(this.#dex, this.#dex.row("strings", index));
    // Kotlin's binary metadata starts with a zero, and keeps its names in strings of their own.
    if (bytes[start] === 0xc0 && bytes[start + 1] === 0x80) return NO_IDS;
    let at = start;
    while (at < end && bytes[at] !== DOT && bytes[at] !== SLASH) at++;
    if (at === end) return NO_IDS;
    const names = namesInText(bytes.toString("utf8", start, end));
    return names.filter((name) => !isJavas(name)).map((name) => this.#newId(name));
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
