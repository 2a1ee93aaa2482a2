import { closeSync, openSync, writeFileSync } from "node:fs";

const PIECE_LENGTH = 64 * 1024;

/** Joins small strings into pieces of about 64 KB, so that a large file needs neither many writes nor much memory. */
export function* inPieces(parts: Iterable<string>): Generator<string> {
  let piece = "";
  for (const part of parts) {
    piece += part;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  if (piece) yield piece;
}

/** The JSON of an object, with its arrays and generators taken item by item. `gap` goes before each field and item. */
export function* jsonParts(fields: object, gap = ""): Generator<string> {
  let separator = "";
  yield "{";
  for (const [key, value] of Object.entries(fields) as [string, unknown][]) {
    if (value === undefined) continue;
    yield `${separator}${gap}${JSON.stringify(key)}:`;
    separator = ",";
    if (isList(value)) yield* listParts(value, gap);
    else yield JSON.stringify(value);
  }
  yield `${gap}}`;
}

function isList(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}

function* listParts(items: Iterable<unknown>, gap: string): Generator<string> {
  let isEmpty = true;
  for (const item of items) {
    yield (isEmpty ? "[" : ",") + gap + JSON.stringify(item);
    isEmpty = false;
  }
  yield isEmpty ? "[]" : `${gap}]`;
}

export function writePieces(path: string, pieces: Iterable<string | Uint8Array>): void {
  const file = openSync(path, "w");
  try {
    for (const piece of pieces) writeFileSync(file, piece);
  } finally {
    closeSync(file);
  }
}
