import { readFileSync, statSync } from "node:fs";
import { codeOf, messageOf, UsageError } from "../model/errors.js";

const MAX_TEXT_FILE_BYTES = 500 * 1024 * 1024;

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** Goes by the byte-order mark, or else by the zero bytes that ASCII text has in UTF-16. */
export function detectEncoding(head: Uint8Array): Encoding {
  const [a, b, c, d] = head;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return "utf-8";
}

/** Reads a file as people save it (BOM, UTF-16, CRLF) and returns it with `\n` line ends. */
export function readTextFile(path: string, what: string): string {
  let bytes: Buffer;
  try {
    if (statSync(path).size > MAX_TEXT_FILE_BYTES) throw new Error("it is larger than 500 MB");
    bytes = readFileSync(path);
  } catch (error) {
    throw unreadable(path, what, error);
  }
  try {
    return new TextDecoder(detectEncoding(bytes), { fatal: true }).decode(bytes).replace(/\r+\n?/g, "\n");
  } catch {
    throw new UsageError(`The ${what} ${path} is not UTF-8 or UTF-16 text.`, "Save it as UTF-8.");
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
