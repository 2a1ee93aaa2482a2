import { type Annotations, NO_ANNOTATIONS, readAnnotations, VISIBILITY } from "./annotations.js";
import { mayLoad } from "./constants.js";
import { DexFile } from "./dex-file.js";

export const ACCESS = { public: 0x1, static: 0x8, interface: 0x200, abstract: 0x400, annotation: 0x2000 };
const NO_INDEX = 0xffffffff;

export interface DexMethod {
  name: string;
  returns: string;
  hasParameters: boolean;
  access: number;
  annotations: Annotations;
  /** Whether its code may load this string. */
  mayLoad(text: string): boolean;
}

export interface DexField {
  name: string;
  type: string;
  annotations: Annotations;
}

/** A class's definition. Its members are decoded when asked for, since most classes of an APK are libraries'. */
export class DexClass {
  readonly name: string;
  readonly access: number;
  readonly superclass: string | undefined;
  readonly #dex: DexFile;
  readonly #directoryAt: number;
  readonly #dataAt: number;

  constructor(dex: DexFile, index: number) {
    const row = dex.cursor(dex.row("classes", index));
    this.#dex = dex;
    this.name = dex.type(row.uint32());
    this.access = row.uint32();
    const superclass = row.uint32();
    this.superclass = superclass === NO_INDEX ? undefined : dex.type(superclass);
    // Past the interfaces and the source file.
    row.at += 8;
    this.#directoryAt = row.uint32();
    this.#dataAt = row.uint32();
  }

  annotations(visibility = VISIBILITY.runtime): Annotations {
    if (this.#directoryAt === 0) return NO_ANNOTATIONS;
    return readAnnotations(this.#dex, this.#dex.cursor(this.#directoryAt).uint32(), visibility);
  }

  /** Its nested classes in the order that reflection gives them, unless a shrinker has removed that record. */
  memberClasses(): string[] {
    const value = this.annotations(VISIBILITY.system).get("dalvik.annotation.MemberClasses")?.get("value");
    return [value].flat().filter((member) => typeof member === "string");
  }

  /** The classes of the annotations on its methods. Far cheaper than `methods`. */
  methodAnnotationTypes(): Set<string> {
    const sets = new Set(this.#directory().methods.values());
    return new Set([...sets].flatMap((at) => [...readAnnotations(this.#dex, at).keys()]));
  }

  annotatedFields(): DexField[] {
    return Array.from(this.#directory().fields, ([index, at]) => ({
      ...this.#dex.field(index),
      annotations: readAnnotations(this.#dex, at),
    }));
  }

  methods(): DexMethod[] {
    if (this.#dataAt === 0) return [];
    const dex = this.#dex;
    const data = dex.cursor(this.#dataAt);
    const annotated = this.#directory().methods;
    const [fields, direct, virtual] = [data.uleb128() + data.uleb128(), data.uleb128(), data.uleb128()];
    dex.list(2 * fields, () => data.uleb128());
    return [direct, virtual].flatMap((count) => {
      let index = 0;
      return dex.list(count, (): DexMethod => {
        index += data.uleb128();
        const access = data.uleb128();
        const codeAt = data.uleb128();
        const { name, returns, hasParameters } = dex.method(index);
        const annotations = readAnnotations(dex, annotated.get(index) ?? 0);
        return { name, returns, hasParameters, access, annotations, mayLoad: (text) => mayLoad(dex, codeAt, text) };
      });
    });
  }

  /** Where the annotations of each field and method are. */
  #directory(): Record<"fields" | "methods", Map<number, number>> {
    if (this.#directoryAt === 0) return { fields: new Map(), methods: new Map() };
    const cursor = this.#dex.cursor(this.#directoryAt + 4);
    const [fields, methods] = [cursor.uint32(), cursor.uint32(), cursor.uint32()];
    const pairs = (count: number) => new Map(this.#dex.list(count, () => [cursor.uint32(), cursor.uint32()] as const));
    return { fields: pairs(fields), methods: pairs(methods) };
  }
}

/** The classes of an APK's dex files, by name. As on a device, the first definition of a name counts. */
export function readClasses(files: readonly Buffer[]): Map<string, DexClass> {
  const classes = new Map<string, DexClass>();
  for (const dex of files.map((bytes) => new DexFile(bytes))) {
    for (let index = 0; index < dex.size("classes"); index++) {
      const found = new DexClass(dex, index);
      if (!classes.has(found.name)) classes.set(found.name, found);
    }
  }
  return classes;
}
