import { StringDecoder } from "node:string_decoder";

export const MAX_LINE_CHARS = 1024 * 1024;
const CARRIAGE_RETURN = 13;

/** Turns bytes, however they are chunked, into lines without their ends. The excess of a long line is dropped. */
export class LineSplitter {
  readonly #decoder = new StringDecoder("utf8");
  readonly #onLine: (line: string) => void;
  #partial = "";

  constructor(onLine: (line: string) => void) {
    this.#onLine = onLine;
  }

  push(chunk: Uint8Array | string): void {
    const text = typeof chunk === "string" ? chunk : this.#decoder.write(chunk);
    let start = 0;
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", start)) {
      this.#keep(text.slice(start, end));
      this.#emit();
      start = end + 1;
    }
    this.#keep(text.slice(start));
  }

  end(): void {
    this.#keep(this.#decoder.end());
    if (this.#partial) this.#emit();
  }

  #keep(text: string): void {
    const room = MAX_LINE_CHARS - this.#partial.length;
    this.#partial += text.length > room ? text.slice(0, room) : text;
  }

  #emit(): void {
    const line = this.#partial;
    this.#partial = "";
    // An old device's pty adds one CR, and a Windows host that saved its output another.
    let length = line.length;
    while (line.charCodeAt(length - 1) === CARRIAGE_RETURN) length--;
    this.#onLine(length === line.length ? line : line.slice(0, length));
  }
}

/** A copy to keep: in V8, a slice holds on to the whole chunk that it was cut from. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
