import type { Cursor } from "./cursor.js";
import type { DexFile } from "./dex-file.js";
import { MAX_NESTING, VALUE } from "./value-types.js";

/** A class or an enum constant is given by its name. Values that no test annotation uses are undefined. */
export type AnnotationValue = number | boolean | string | undefined | AnnotationValue[];

/** Elements by name, for each annotation's class. */
export type Annotations = ReadonlyMap<string, ReadonlyMap<string, AnnotationValue>>;

export const NO_ANNOTATIONS: Annotations = new Map();

/** Who an annotation is for: reflection, or the runtime itself. */
export const VISIBILITY = { runtime: 1, system: 2 };

/** The annotations of a set that have this visibility. */
export function readAnnotations(dex: DexFile, setAt: number, visibility = VISIBILITY.runtime): Annotations {
  if (setAt === 0) return NO_ANNOTATIONS;
  const set = dex.cursor(setAt);
  const items = dex.list(set.uint32(), () => dex.cursor(set.uint32()));
  return new Map(items.flatMap((item) => (item.byte() === visibility ? [readAnnotation(dex, item, 0)] : [])));
}

function readAnnotation(dex: DexFile, cursor: Cursor, depth: number): [string, Map<string, AnnotationValue>] {
  const type = dex.type(cursor.uleb128());
  const element = () => [dex.string(cursor.uleb128()), readValue(dex, cursor, depth + 1)] as const;
  return [type, new Map(dex.list(cursor.uleb128(), element))];
}

function readValue(dex: DexFile, cursor: Cursor, depth: number): AnnotationValue {
  if (depth > MAX_NESTING) throw new RangeError("an annotation is nested too deeply");
  const header = cursor.byte();
  const [type, argument] = [header & 0x1f, header >> 5];
  if (type === VALUE.boolean) return argument === 1;
  if (type === VALUE.null) return undefined;
  if (type === VALUE.array) return dex.list(cursor.uleb128(), () => readValue(dex, cursor, depth + 1));
  if (type === VALUE.annotation) return void readAnnotation(dex, cursor, depth);
  const number = cursor.integer(argument + 1, type <= VALUE.long);
  if (type === VALUE.string) return dex.string(number);
  if (type === VALUE.type) return dex.type(number);
  if (type === VALUE.enum) return dex.field(number).name;
  return type <= VALUE.long ? number : undefined;
}
