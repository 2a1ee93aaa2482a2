import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import { messageOf, UsageError } from "../model/errors.js";
import { readTextFile } from "./text-file.js";

export interface DataFile {
  value: unknown;
  /** The line of the key or item at this path, or of its nearest parent that exists. */
  lineOf(keyPath: readonly (string | number)[]): number | undefined;
}

/** Reads YAML or JSON, which is YAML too, so that mistakes in either can be named by line. */
export function readDataFile(path: string, what: string, { numbersAsText = false } = {}): DataFile {
  const lineCounter = new LineCounter();
  const document = parseDocument(readTextFile(path, what), { lineCounter, prettyErrors: false });
  const invalid = (place: string, reason: string) =>
    new UsageError(`${place}: the ${what} is not valid YAML or JSON: ${reason}.`, "Correct it and run again.");
  const [problem] = document.errors;
  if (problem) throw invalid(`${path}:${lineCounter.linePos(problem.pos[0]).line}`, problem.message);

  if (numbersAsText) {
    visit(document, {
      Scalar(_, node) {
        if (typeof node.value === "number") node.value = node.source;
      },
    });
  }
  let value: unknown;
  try {
    value = document.toJS();
  } catch (error) {
    throw invalid(path, messageOf(error));
  }
  return {
    value,
    lineOf(keyPath) {
      let node: unknown = document.contents;
      let offset: number | undefined;
      for (const key of keyPath) {
        const pair = isMap(node) && node.items.find((item) => isScalar(item.key) && `${item.key.value}` === `${key}`);
        const marker = pair ? pair.key : isSeq(node) && node.items[Number(key)];
        if (!isNode(marker)) break;
        offset = marker.range?.[0];
        node = pair ? pair.value : marker;
      }
      return offset === undefined ? undefined : lineCounter.linePos(offset).line;
    },
  };
}
