import { isAscii } from "node:buffer";
import { StringDecoder } from "node:string_decoder";

export const MAX_LINE_CHARS = 1024 * 1024;
/** V8 gives a much larger string pages of its own, which is slow. */
const PIECE_LENGTH = 32 * 1024;
/** An old device's pty adds one CR, and a Windows host that saved its output another. */
const CR_LINE_END = /(?<!\r)\r+\n/g;

/**
 * Turns bytes, however they are chunked, into blocks of whole lines that each end in `\n`. The excess of a long
 * line is dropped.
 */
export class BlockSplitter {
  readonly #decoder = new StringDecoder("utf8");
  readonly #onBlock: (lines: string) => void;
  #partial = "";
  #midCharacter = false;

  constructor(onBlock: (lines: string) => void) {
    this.#onBlock = onBlock;
  }

  push(chunk: Buffer | string): void {
    for (let at = 0; at < chunk.length; at += PIECE_LENGTH) {
      const end = at + PIECE_LENGTH;
      this.#split(typeof chunk === "string" ? chunk.slice(at, end) : this.#decode(chunk.subarray(at, end)));
    }
  }

  end(): void {
    this.#keep(this.#decoder.end());
    if (this.#partial) this.#split("\n");
  }

  /** Nearly all output is ASCII, which needs no decoding. */
  #decode(bytes: Buffer): string {
    const plain = !this.#midCharacter && isAscii(bytes);
    this.#midCharacter = (bytes.at(-1) ?? 0) > 127;
    return plain ? bytes.toString("latin1") : this.#decoder.write(bytes);
  }

  #split(text: string): void {
    const [first, last] = [text.indexOf("\n"), text.lastIndexOf("\n")];
    if (first >= 0) {
      this.#keep(text.slice(0, first));
      this.#emit(`${this.#partial}\n`);
      this.#partial = "";
      if (last > first) this.#emit(text.slice(first + 1, last + 1));
    }
    this.#keep(text.slice(last + 1));
  }

  #keep(text: string): void {
    this.#partial += text.slice(0, MAX_LINE_CHARS - this.#partial.length);
  }

  #emit(lines: string): void {
    this.#onBlock(lines.includes("\r") ? lines.replace(CR_LINE_END, "\n") : lines);
  }
}

/** The same, a line at a time and without its end. */
export class LineSplitter extends BlockSplitter {
  constructor(onLine: (line: string) => void) {
    super((lines) => {
      for (const line of lines.slice(0, -1).split("\n")) onLine(line);
    });
  }
}

/** A copy to keep: in V8, a slice holds on to the whole chunk that it was cut from. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
