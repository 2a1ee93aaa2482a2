import { isRecord } from "./guards.js";
import { detached } from "./lines.js";

/** Outside a string only these matter. */
const STRUCTURE = /["{}[\]]/g;
const BACKSLASH = 0x5c;
/** The depth of the objects in a list that is a field of the root. */
const ITEM_DEPTH = 3;

/**
 * Parses a JSON object that is too large to be one string. The objects in its lists are parsed one at a time, and
 * `onItem` may make each smaller before the next is read. Throws a SyntaxError as `JSON.parse` does.
 */
export function parseInPieces(pieces: Iterable<string>, onItem: (item: Record<string, unknown>) => void): unknown {
  const items: unknown[] = [];
  /** The text without those objects. In place of each stands `{"at":N}`, which keeps the syntax to be checked. */
  const outline: string[] = [];
  const open: string[] = [];
  const inItem = () => open.length >= ITEM_DEPTH && open[0] === "{" && open[1] === "[" && open[2] === "{";
  const strings = new StringSkipper();
  let item = "";

  for (const piece of pieces) {
    let taken = 0;
    STRUCTURE.lastIndex = strings.resume(piece);
    while (STRUCTURE.test(piece)) {
      const end = STRUCTURE.lastIndex;
      const mark = piece.charAt(end - 1);
      if (mark === '"') STRUCTURE.lastIndex = strings.skip(piece, end);
      else if (mark === "{" || mark === "[") {
        if (open.push(mark) !== ITEM_DEPTH || !inItem()) continue;
        outline.push(detached(piece.slice(taken, end - 1)));
        taken = end - 1;
      } else {
        if (open.length === ITEM_DEPTH && inItem()) {
          const parsed: Record<string, unknown> = JSON.parse(item + piece.slice(taken, end));
          onItem(parsed);
          outline.push(`{"at":${items.push(parsed) - 1}}`);
          [item, taken, STRUCTURE.lastIndex] = ["", end, end];
        }
        open.pop();
      }
    }
    if (inItem()) item += piece.slice(taken);
    else outline.push(detached(piece.slice(taken)));
  }

  const root: unknown = JSON.parse(outline.join(""));
  for (const list of isRecord(root) ? Object.values(root).filter(Array.isArray) : []) {
    for (const [index, standIn] of list.entries()) if (isRecord(standIn)) list[index] = items[Number(standIn.at)];
  }
  return root;
}

/** Finds the end of a JSON string, which may lie in a later piece. */
class StringSkipper {
  #inString = false;
  #afterBackslash = false;

  /** Where to go on in a new piece. */
  resume(piece: string): number {
    return this.#inString && piece ? this.skip(piece, this.#afterBackslash ? 1 : 0) : 0;
  }

  /** The index after the closing quote, or the end of the piece. */
  skip(piece: string, from: number): number {
    let quote = piece.indexOf('"', from);
    while (quote >= 0 && isEscaped(piece, quote, from)) quote = piece.indexOf('"', quote + 1);
    this.#inString = quote < 0;
    this.#afterBackslash = this.#inString && isEscaped(piece, piece.length, from);
    return quote < 0 ? piece.length : quote + 1;
  }
}

function isEscaped(text: string, index: number, from: number): boolean {
  let first = index;
  while (first > from && text.charCodeAt(first - 1) === BACKSLASH) first--;
  return (index - first) % 2 === 1;
}
