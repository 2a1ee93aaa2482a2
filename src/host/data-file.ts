import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, type Node, parseDocument, visit } from "yaml";
import { messageOf, UsageError } from "../model/errors.js";
import { readTextFile } from "./text-file.js";

const MAX_DATA_FILE_BYTES = 32 * 1024 * 1024;
const JSON_STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|(?<!:)\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[\u00a0\u202f]/g;
/** A line's indentation, list marks and key, and its end. Pasting from a web page leaves no-break spaces there. */
const YAML_LAYOUT =
  /^(?:[ \u00a0\u202f]|-(?=\s))*(?:[\w$.-]+[ \u00a0\u202f]*:[ \u00a0\u202f]*)?|(?<![\u00a0\u202f])[\u00a0\u202f]+$/gm;

export interface DataFile {
  value: unknown;
  /** The line of the key or item at this path, or of its nearest parent that exists. */
  lineOf(keyPath: readonly (string | number)[]): number | undefined;
}

/** Reads YAML or JSON, which is YAML too, so that mistakes in either can be named by line. */
export function readDataFile(
  path: string,
  what: string,
  { numbersAsText = false, maxBytes = MAX_DATA_FILE_BYTES } = {},
): DataFile {
  const text = readTextFile(path, what, maxBytes);
  const isJson = /\.jsonc?$/i.test(path);
  const lineCounter = new LineCounter();
  const invalid = (offset: number | undefined, reason: string) =>
    new UsageError(
      `${path}${offset === undefined ? "" : `:${lineCounter.linePos(offset).line}`}: the ${what} is not valid ${isJson ? "JSON" : "YAML"}: ${reason}.`,
      "Correct it and run again.",
    );
  try {
    // The library's own search for repeated keys takes quadratic time.
    const options = { lineCounter, prettyErrors: false, uniqueKeys: false, logLevel: "error" } as const;
    const document = parseDocument(isJson ? tidyJson(text) : tidyYaml(text), options);
    const [problem] = document.errors;
    if (problem) throw invalid(problem.pos[0], problem.message);
    checkStructure(document, (node, reason) => invalid(node.range?.[0], reason));
    if (numbersAsText) keepNumbersAsWritten(document);
    return {
      value: document.toJS(),
      lineOf(keyPath) {
        const offset = offsetOf(document, keyPath);
        return offset === undefined ? undefined : lineCounter.linePos(offset).line;
      },
    };
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw invalid(undefined, error instanceof RangeError ? "it is nested too deeply" : messageOf(error));
  }
}

/** Blanks out comments and no-break spaces, and keeps every line where it is. */
function tidyJson(text: string): string {
  return text.replace(JSON_STRING_OR_COMMENT, (part) => (part.startsWith('"') ? part : part.replace(/./g, " ")));
}

function tidyYaml(text: string): string {
  return /[\u00a0\u202f]/.test(text) ? text.replace(YAML_LAYOUT, (part) => part.replace(/[\u00a0\u202f]/g, " ")) : text;
}

function checkStructure(document: Document, invalid: (node: Node, reason: string) => Error): void {
  visit(document, {
    Map(_, { items }) {
      const names = new Set<string>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (names.has(`${key.value}`)) throw invalid(key, `the key "${key.value}" is there twice`);
        names.add(`${key.value}`);
      }
    },
    Alias(_, alias, parents) {
      if (parents.some((parent) => isNode(parent) && parent.anchor === alias.source))
        throw invalid(alias, `*${alias.source} is inside the value that it stands for`);
    },
  });
}

function keepNumbersAsWritten(document: Document): void {
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === "number") node.value = node.source;
    },
  });
}

function offsetOf(document: Document, keyPath: readonly (string | number)[]): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const key of keyPath) {
    const pair = isMap(node) && node.items.find((item) => isScalar(item.key) && `${item.key.value}` === `${key}`);
    const marker = pair ? pair.key : isSeq(node) && node.items[Number(key)];
    if (!isNode(marker)) break;
    offset = marker.range?.[0];
    node = pair ? pair.value : marker;
  }
  return offset;
}
