import { Content } from "./content.js";
import type { Cursor } from "./cursor.js";
import { DexFile } from "./dex-file.js";
import { Mentions, type TraitRules } from "./mentions.js";
import { MethodCode } from "./method-code.js";
import { typeList } from "./symbols.js";
import { VALUE } from "./value-types.js";

const CLASSES_PER_STEP = 8;
const NO_INDEX = 0xffffffff;
/** Later versions put several dex files in one. */
const NEWEST_VERSION = "040";
/** Annotations that hold only line numbers, names of locals or the compiler's version. */
const DEBUG_ANNOTATION =
  /^((dalvik\.annotation|kotlin\.jvm\.internal)\.SourceDebugExtension|kotlin\.coroutines\.jvm\.internal\.DebugMetadata|com\.android\.tools\.r8\.annotations\.SynthesizedClass\w*)$/;
const SOURCE_MAP = "dalvik.annotation.SourceDebugExtension";

/** The classes of a dex file, in a form that is quick to store. `classesIn` unpacks it. */
export interface DexSummary {
  names: string[];
  /** 32-bit integers in base64: for each class the `HEAD` words, then the ids of its supertypes and mentions. */
  words: string;
}
const HEAD = { name: 0, high: 1, low: 2, traits: 3, supertypes: 4, mentions: 5, length: 6 };

/** Each id is a place in the summary's `names`. */
export interface ClassSummary {
  id: number;
  /** Equal for classes that behave alike, whatever else their dex files hold. */
  fingerprint: { high: number; low: number };
  traits: number;
  supertypes: Int32Array;
  /** Every type that it refers to or has inlined code from, and whatever in its strings looks like a class's name. */
  mentions: Int32Array;
}

/**
 * Calls `pause` every few classes, and waits if that gives a promise. Anything out of place throws a RangeError.
 * Source maps are long, so only those of classes whose names start with one of `mapped` are read.
 */
export async function summarise(
  bytes: Buffer,
  rules: TraitRules,
  pause: () => Promise<void> | undefined,
  mapped: readonly string[] = [],
): Promise<DexSummary> {
  const dex = new DexFile(bytes);
  const version = bytes.toString("latin1", 4, 7);
  if (version > NEWEST_VERSION) throw new RangeError(`version ${version} of the dex format is not known`);
  if (bytes.readUInt32LE(0x20) !== bytes.length) throw new RangeError("it is not as long as it says");
  const mentions = new Mentions(dex, rules);
  const content = new Content(dex, mentions);
  const reader = new ClassReader(dex, content, mapped);
  const words: number[] = [];
  for (let index = 0; index < dex.size("classes"); index++) {
    const { type, supertypes } = reader.read(index);
    const { high, low } = content.takeHash();
    const { ids, traits } = mentions.take();
    words.push(mentions.idOfType(type), high, low, traits, supertypes.length, ids.length);
    for (const supertype of supertypes) words.push(mentions.idOfType(supertype));
    for (const id of ids) words.push(id);
    const paused = index % CLASSES_PER_STEP === 0 ? pause() : undefined;
    if (paused) await paused;
  }
  return { names: mentions.names, words: Buffer.from(new Int32Array(words).buffer).toString("base64") };
}

export function classesIn(summary: DexSummary): ClassSummary[] {
  const words = new Int32Array(new Uint8Array(Buffer.from(summary.words, "base64")).buffer);
  const classes: ClassSummary[] = [];
  let at = 0;
  const head = (word: number) => words[at + word] ?? 0;
  while (at < words.length) {
    const mentionsAt = at + HEAD.length + head(HEAD.supertypes);
    const end = mentionsAt + head(HEAD.mentions);
    classes.push({
      id: head(HEAD.name),
      fingerprint: { high: head(HEAD.high), low: head(HEAD.low) },
      traits: head(HEAD.traits),
      supertypes: words.subarray(at + HEAD.length, mentionsAt),
      mentions: words.subarray(mentionsAt, end),
    });
    at = end;
  }
  return classes;
}

/** Members and annotations are sorted by name in every dex file, so their order does not move. */
class ClassReader {
  readonly #dex: DexFile;
  readonly #content: Content;
  readonly #code: MethodCode;
  readonly #forDebugging = new Map<number, boolean>();
  readonly #mapped: readonly string[];
  /** Of the class being read. */
  #type = 0;

  constructor(dex: DexFile, content: Content, mapped: readonly string[]) {
    this.#mapped = mapped;
    this.#dex = dex;
    this.#content = content;
    this.#code = new MethodCode(dex, content);
  }

  read(index: number): { type: number; supertypes: number[] } {
    const dex = this.#dex;
    const content = this.#content;
    const row = dex.cursor(dex.row("classes", index));
    const type = row.uint32();
    this.#type = type;
    content.type(type);
    content.hash.add(row.uint32());
    const superclass = row.uint32();
    const supertypes = [...(superclass === NO_INDEX ? [] : [superclass]), ...typeList(dex, row.uint32())];
    content.count(supertypes.length);
    for (const supertype of supertypes) content.type(supertype);
    // Past the name of its source file.
    row.at += 4;
    const annotationsAt = row.uint32();
    const membersAt = row.uint32();
    const valuesAt = row.uint32();
    if (annotationsAt !== 0) this.#annotations(annotationsAt);
    content.hash.add(NO_INDEX);
    if (membersAt !== 0) this.#members(membersAt);
    if (valuesAt !== 0) content.array(dex.cursor(valuesAt));
    return { type, supertypes };
  }

  #members(at: number): void {
    const content = this.#content;
    const data = this.#dex.cursor(at);
    const counts = [data.uleb128(), data.uleb128(), data.uleb128(), data.uleb128()];
    let list = 0;
    for (const count of counts) {
      const areFields = list++ < 2;
      for (let left = content.count(count), index = 0; left > 0; left--) {
        index += data.uleb128();
        if (areFields) content.field(index);
        else content.method(index);
        content.hash.add(data.uleb128());
        const codeAt = areFields ? 0 : data.uleb128();
        if (codeAt !== 0) this.#code.read(codeAt);
      }
    }
  }

  #annotations(at: number): void {
    const dex = this.#dex;
    const content = this.#content;
    const directory = dex.cursor(at);
    this.#annotationSet(directory.uint32());
    const [fields, methods, parameters] = [directory.uint32(), directory.uint32(), directory.uint32()];
    dex.spend(fields + methods + parameters);
    for (let index = 0; index < fields + methods; index++) {
      if (index < fields) content.field(directory.uint32());
      else content.method(directory.uint32());
      this.#annotationSet(directory.uint32());
    }
    for (let index = 0; index < parameters; index++) {
      content.method(directory.uint32());
      const sets = dex.cursor(directory.uint32());
      for (let left = content.count(sets.uint32()); left > 0; left--) {
        this.#annotationSet(sets.uint32());
        content.hash.add(NO_INDEX);
      }
    }
  }

  #isForDebugging(type: number): boolean {
    let answer = this.#forDebugging.get(type);
    if (answer === undefined) {
      answer = DEBUG_ANNOTATION.test(this.#dex.type(type));
      this.#forDebugging.set(type, answer);
    }
    return answer;
  }

  #sourceMap(elements: Cursor): void {
    const name = this.#dex.type(this.#type);
    if (!this.#mapped.some((start) => name.startsWith(start)) || elements.uleb128() !== 1) return;
    // Past the element's name.
    elements.uleb128();
    const header = elements.byte();
    if ((header & 0x1f) !== VALUE.string) return;
    this.#content.mentions.sourceMap(this.#dex.bytes.readUIntLE(elements.at, Math.min((header >> 5) + 1, 4)));
  }

  #annotationSet(at: number): void {
    if (at === 0) return;
    const dex = this.#dex;
    const set = dex.cursor(at);
    const count = set.uint32();
    dex.spend(count);
    for (let left = count; left > 0; left--) {
      const item = dex.cursor(set.uint32());
      const visibility = item.byte();
      const start = item.at;
      const type = item.uleb128();
      if (this.#isForDebugging(type)) {
        if (dex.type(type) === SOURCE_MAP) this.#sourceMap(item);
        continue;
      }
      item.at = start;
      this.#content.hash.add(visibility);
      this.#content.annotation(item);
    }
  }
}
