import { BlockSplitter, MAX_LINE_CHARS } from "../host/lines.js";

/** The first protocol line, up to the character after any carriage returns at its end. */
const FIRST_LINE_END = /INSTRUMENTATION_[^\r\n]*(?:\r*(\n)|\r+[^\r])/;
/** A device puts no space after these, so an editor or a terminal has. */
const PADDED_LINE = /INSTRUMENTATION_(?:STATUS: (?:class|current|id|numtests)=\S+|(?:STATUS_)?CODE: -?\d+)[ \t]+\n/;
const PADDING = /(?<![ \t])[ \t]+\n/g;
/** The time that CI servers put before each line of a log. */
const TIME_PREFIX = /(?<=^|\n)\[?(?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d(?:\.\d+)?Z?\]?(?: |(?=\n))/g;
const [CR, LF] = [0x0d, 0x0a];

/**
 * Undoes what saving did to `am instrument`'s lines: CR line ends, byte-order marks, times before and spaces after.
 * A test's own text may look like any of these, so each is undone only once the protocol's lines show it.
 */
export class SavedLines {
  readonly #splitter: BlockSplitter;
  /** What has come while the kind of line end is still unknown. */
  #head: { chunks: Buffer[]; text: string } | undefined = { chunks: [], text: "" };
  #endsInCr = false;
  #timed: boolean | undefined;
  #padded = false;

  constructor(onBlock: (lines: string) => void) {
    this.#splitter = new BlockSplitter((lines) => onBlock(this.#unpadded(this.#untimed(withoutBoms(lines)))));
  }

  push(chunk: Buffer | string): void {
    if (!this.#head) {
      this.#split(chunk);
      return;
    }
    const bytes = typeof chunk === "string" ? Buffer.from(chunk) : chunk;
    this.#head.chunks.push(bytes);
    this.#head.text += bytes.toString("latin1", 0, MAX_LINE_CHARS);
    if (FIRST_LINE_END.test(this.#head.text) || this.#head.text.length >= MAX_LINE_CHARS) this.#releaseHead();
  }

  end(): void {
    this.#releaseHead();
    this.#splitter.end();
  }

  #releaseHead(): void {
    if (!this.#head) return;
    const { chunks, text } = this.#head;
    const first = FIRST_LINE_END.exec(text);
    this.#head = undefined;
    this.#endsInCr = first ? !first[1] : !text.includes("\n");
    for (const chunk of chunks) this.#split(chunk);
  }

  #split(chunk: Buffer | string): void {
    this.#splitter.push(
      this.#endsInCr ? Buffer.from(Buffer.from(chunk).map((byte) => (byte === CR ? LF : byte))) : chunk,
    );
  }

  #untimed(lines: string): string {
    if (this.#timed === false) return lines;
    const bare = lines.replace(TIME_PREFIX, "");
    const first = /^INSTRUMENTATION_.*/m.exec(bare)?.[0];
    if (first) this.#timed ??= !`\n${lines}`.includes(`\n${first}`);
    return this.#timed === false ? lines : bare;
  }

  #unpadded(lines: string): string {
    const from = this.#padded ? 0 : lines.includes(" \n") || lines.includes("\t\n") ? lines.search(PADDED_LINE) : -1;
    if (from < 0) return lines;
    this.#padded = true;
    return lines.slice(0, from) + lines.slice(from).replace(PADDING, "\n");
  }
}

/** Each of several files that were joined brings its own byte-order mark. */
function withoutBoms(lines: string): string {
  return lines.includes("\ufeff") ? lines.replace(/(?<=^|\n)\ufeff/g, "") : lines;
}
