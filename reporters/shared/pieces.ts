const PIECE_LENGTH = 64 * 1024;

/** Joins small strings into pieces of about 64 KB, so that a report needs neither many writes nor much memory. */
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

/** The JSON of an object, with its lists taken item by item. `gap` goes before each field and item. */
export function* jsonParts(fields: object, gap = ""): Generator<string> {
  let separator = "";
  yield "{";
  for (const [key, value] of Object.entries(fields) as [string, unknown][]) {
    if (value === undefined) continue;
    yield `${separator}${gap}${JSON.stringify(key)}:`;
    separator = ",";
    if (Array.isArray(value) && value.length > 0) {
      for (let index = 0; index < value.length; index++) yield (index ? "," : "[") + gap + JSON.stringify(value[index]);
      yield `${gap}]`;
    } else {
      yield JSON.stringify(value);
    }
  }
  yield `${gap}}`;
}
