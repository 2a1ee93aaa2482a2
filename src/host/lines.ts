import { isAscii } from "node:buffer";
import { StringDecoder } from "node:string_decoder";

export const MAX_LINE_CHARS = 1024 * 1024;
const CARRIAGE_RETURN = 13;

/** Turns bytes, however they are chunked, into lines without their ends. The excess of a long line is dropped. */
export class LineSplitter {
  readonly #decoder = new StringDecoder("utf8");
  readonly #onLine: (line: string) => void;
  #partial = "";
  #midCharacter = false;

  constructor(onLine: (line: string) => void) {
    this.#onLine = onLine;
  }

  push(chunk: Buffer | string): void {
    const text = typeof chunk === "string" ? chunk : this.#decode(chunk);
    let start = 0;
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", start)) {
      this.#emit(this.#joined(text.slice(start, end)));
      start = end + 1;
    }
    this.#partial = this.#joined(text.slice(start));
  }

  end(): void {
    const last = this.#joined(this.#decoder.end());
    if (last) this.#emit(last);
  }

  /** Nearly all output is ASCII, which needs no decoding. */
  #decode(chunk: Buffer): string {
    const plain = !this.#midCharacter && isAscii(chunk);
    this.#midCharacter = chunk.length > 0 ? (chunk.at(-1) ?? 0) > 127 : this.#midCharacter;
    return plain ? chunk.toString("latin1") : this.#decoder.write(chunk);
  }

  #joined(text: string): string {
    const room = MAX_LINE_CHARS - this.#partial.length;
    return this.#partial + (text.length > room ? text.slice(0, room) : text);
  }

  #emit(line: string): void {
    this.#partial = "";
    // An old device's pty adds one CR, and a Windows host that saved its output another.
    let length = line.length;
    while (length > 0 && line.charCodeAt(length - 1) === CARRIAGE_RETURN) length--;
    this.#onLine(length === line.length ? line : line.slice(0, length));
  }
}

/** A copy to keep: in V8, a slice holds on to the whole chunk that it was cut from. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
