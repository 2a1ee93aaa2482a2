import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { codeOf, messageOf, UsageError } from "../model/errors.js";

const MB = 1024 * 1024;
/** About the longest string that Node can hold. */
const MAX_TEXT_FILE_BYTES = 500 * MB;
/** A pipe or a device tells no size, and may never end. */
const MAX_STREAM_BYTES = 64 * MB;
const PIECE_BYTES = 64 * 1024;

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** Goes by the byte-order mark, or else by the zero bytes that ASCII text has in UTF-16. */
export function detectEncoding(head: Uint8Array): Encoding {
  const [a, b, c, d] = head;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return "utf-8";
}

/** Reads a file as people save it (BOM, UTF-16, CRLF) and returns it with `\n` line ends. */
export function readTextFile(path: string, what: string, maxBytes = MAX_TEXT_FILE_BYTES): string {
  return [...readTextPieces(path, what, maxBytes)].join("").replace(/\r+\n?/g, "\n");
}

/** The same a piece at a time, and with the file's own line ends. */
export function* readTextPieces(path: string, what: string, maxBytes: number): Generator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for (const bytes of readPieces(path, maxBytes)) {
      decoder ??= new TextDecoder(detectEncoding(bytes), { fatal: true });
      yield decoder.decode(bytes, { stream: true });
    }
    if (decoder) yield decoder.decode();
  } catch (error) {
    if (codeOf(error) !== "ERR_ENCODING_INVALID_ENCODED_DATA") throw unreadable(path, what, error);
    throw new UsageError(`The ${what} ${path} is not UTF-8 or UTF-16 text.`, "Save it as UTF-8.");
  }
}

/** Each piece is valid only until the next is asked for. */
function* readPieces(path: string, maxBytes: number): Generator<Buffer> {
  const file = openSync(path, "r");
  try {
    const stats = fstatSync(file);
    const limit = stats.isFile() ? maxBytes : Math.min(maxBytes, MAX_STREAM_BYTES);
    const buffer = Buffer.allocUnsafe(PIECE_BYTES);
    for (let total = 0; stats.size <= limit && total <= limit; ) {
      const length = readSync(file, buffer);
      if (length === 0) return;
      total += length;
      yield buffer.subarray(0, length);
    }
    throw new Error(`it is larger than the limit of ${limit < MB ? `${limit / 1024} KB` : `${limit / MB} MB`}`);
  } finally {
    closeSync(file);
  }
}

const REASONS: Record<string, string> = {
  ENOENT: "it does not exist",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
};

export function unreadable(path: string, what: string, error: unknown): UsageError {
  const reason = REASONS[codeOf(error) ?? ""] ?? messageOf(error);
  return new UsageError(`Cannot read the ${what} ${path}: ${reason}.`, "Check the path.");
}
