import { createHash } from "node:crypto";

/** A number, a class's name, or several of them. */
export type Element = number | string | string[];
/** Elements by name, for each annotation's class. */
export type Annotations = Record<string, Record<string, Element>>;

export interface ClassDefinition {
  name: string;
  superclass?: string;
  isAnnotation?: boolean;
  annotations?: Annotations;
  /** Each is `public native void name()`, which needs no code. */
  methods?: { name: string; annotations: Annotations }[];
}

const HEADER_BYTES = 0x70;
const NO_INDEX = 0xffffffff;
const ACCESS = { class: 0x1, annotation: 0x2601, method: 0x101 };

const descriptorOf = (name: string) => `L${name.replaceAll(".", "/")};`;
const indexOf = (sorted: string[]) => new Map(sorted.map((text, index) => [text, index]));

class Bytes {
  readonly values: number[] = [];

  u16(...numbers: number[]): void {
    for (const number of numbers) this.values.push(number & 0xff, (number >>> 8) & 0xff);
  }

  u32(...numbers: number[]): void {
    for (const number of numbers) this.u16(number, number >>> 16);
  }

  uleb(...numbers: number[]): void {
    for (let number of numbers) {
      for (; number > 0x7f; number >>>= 7) this.values.push((number & 0x7f) | 0x80);
      this.values.push(number);
    }
  }

  text(text: string): void {
    this.uleb(text.length);
    for (const unit of Array.from({ length: text.length }, (_, index) => text.charCodeAt(index))) {
      if (unit > 0 && unit < 0x80) this.values.push(unit);
      else if (unit < 0x800) this.values.push(0xc0 | (unit >> 6), 0x80 | (unit & 0x3f));
      else this.values.push(0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
    }
    this.values.push(0);
  }
}

/** A dex file that holds these classes' names, methods and annotations. */
export function writeDex(classes: readonly ClassDefinition[]): Buffer {
  const allAnnotations = classes.flatMap(({ annotations = {}, methods = [] }) =>
    [annotations, ...methods.map((method) => method.annotations)].flatMap((each) => Object.entries(each)),
  );
  const classNames = [
    ...classes.flatMap(({ name, superclass = "java.lang.Object" }) => [name, superclass]),
    ...allAnnotations.flatMap(([type, elements]) => [type, ...Object.values(elements).flat()]),
  ].filter((name) => typeof name === "string");
  const descriptors = [...new Set(["V", ...classNames.map(descriptorOf)])].sort();
  const names = [
    ...classes.flatMap(({ methods = [] }) => methods.map(({ name }) => name)),
    ...allAnnotations.flatMap(([, elements]) => Object.keys(elements)),
  ];
  const strings = [...new Set([...descriptors, ...names])].sort();
  const [stringIndex, typeIndex] = [indexOf(strings), indexOf(descriptors)];
  const string = (text: string) => stringIndex.get(text) ?? 0;
  const type = (name: string) => typeIndex.get(descriptorOf(name)) ?? 0;
  const methods = classes
    .flatMap((owner) => (owner.methods ?? []).map((method) => ({ ...method, owner, index: 0 })))
    .sort((a, b) => type(a.owner.name) - type(b.owner.name) || string(a.name) - string(b.name));
  const methodsOf = new Map(classes.map((each) => [each, [] as typeof methods]));
  for (const [index, method] of methods.entries()) methodsOf.get(method.owner)?.push(Object.assign(method, { index }));

  const tables = [
    [0x1, strings.length, 4],
    [0x2, descriptors.length, 4],
    [0x3, 1, 12],
    [0x4, 0, 8],
    [0x5, methods.length, 8],
    [0x6, classes.length, 32],
  ] as const;
  const map: [type: number, count: number, offset: number][] = [[0, 1, 0]];
  let dataAt = HEADER_BYTES;
  const places = tables.flatMap(([mapType, count, rowBytes]) => {
    const at = count > 0 ? dataAt : 0;
    if (count > 0) map.push([mapType, count, at]);
    dataAt += count * rowBytes;
    return [count, at];
  });

  const data = new Bytes();
  /** Writes one kind of item, and returns where each is. */
  const section = <T>(mapType: number, items: readonly T[], write: (item: T) => void): Map<T, number> => {
    while (data.values.length % 4) data.values.push(0);
    if (items.length > 0) map.push([mapType, items.length, dataAt + data.values.length]);
    return new Map(
      items.map((item) => {
        const at = dataAt + data.values.length;
        write(item);
        return [item, at];
      }),
    );
  };
  const value = (element: Element): void => {
    if (Array.isArray(element)) {
      data.values.push(0x1c);
      data.uleb(element.length);
      element.forEach(value);
    } else {
      data.values.push(typeof element === "number" ? 0x64 : 0x78);
      data.u32(typeof element === "number" ? element : type(element));
    }
  };
  const stringAt = section(0x2002, strings, (text) => data.text(text));
  const sets = [...new Set([...classes, ...methods].flatMap(({ annotations }) => (annotations ? [annotations] : [])))];
  const itemsOf = new Map(sets.map((set) => [set, Object.entries(set).sort(([a], [b]) => type(a) - type(b))]));
  const itemAt = section(0x2004, [...itemsOf.values()].flat(), ([name, elements]) => {
    data.uleb(1, type(name), Object.keys(elements).length);
    for (const [key, element] of Object.entries(elements).sort(([a], [b]) => string(a) - string(b))) {
      data.uleb(string(key));
      value(element);
    }
  });
  const setAt = section(0x1003, sets, (set) => {
    const items = itemsOf.get(set) ?? [];
    data.u32(items.length, ...items.map((item) => itemAt.get(item) ?? 0));
  });
  const directoryAt = section(0x2006, classes, (each) => {
    const own = methodsOf.get(each) ?? [];
    data.u32((each.annotations && setAt.get(each.annotations)) ?? 0, 0, own.length, 0);
    for (const { index, annotations } of own) data.u32(index, setAt.get(annotations) ?? 0);
  });
  const classDataAt = section(0x2000, classes, (each) => {
    const own = methodsOf.get(each) ?? [];
    data.uleb(0, 0, 0, own.length);
    for (const [place, { index }] of own.entries()) data.uleb(place === 0 ? index : 1, ACCESS.method, 0);
  });
  const mapAt = section(0x1000, [map], () => {
    data.u32(map.length);
    for (const entry of map) data.u32(...entry);
  });

  const head = new Bytes();
  head.u32(...Array(8).fill(0), dataAt + data.values.length, HEADER_BYTES, 0x12345678, 0, 0, mapAt.get(map) ?? 0);
  head.u32(...places, data.values.length, dataAt);
  for (const text of strings) head.u32(stringAt.get(text) ?? 0);
  for (const descriptor of descriptors) head.u32(string(descriptor));
  head.u32(string("V"), typeIndex.get("V") ?? 0, 0);
  for (const { owner, name } of methods) head.u32(type(owner.name), string(name));
  for (const each of classes) {
    const access = each.isAnnotation ? ACCESS.annotation : ACCESS.class;
    head.u32(type(each.name), access, type(each.superclass ?? "java.lang.Object"), 0, NO_INDEX);
    head.u32(directoryAt.get(each) ?? 0, classDataAt.get(each) ?? 0, 0);
  }
  return sealed(Buffer.concat([Buffer.from(head.values), Buffer.from(data.values)]));
}

/** Fills in the magic, the signature and the Adler-32 checksum. */
function sealed(dex: Buffer): Buffer {
  dex.write("dex\n035\0", "latin1");
  createHash("sha1").update(dex.subarray(32)).digest().copy(dex, 12);
  let [low, high] = [1, 0];
  for (const byte of dex.subarray(12)) {
    low = (low + byte) % 65521;
    high = (high + low) % 65521;
  }
  dex.writeUInt32LE(high * 65536 + low, 8);
  return dex;
}
