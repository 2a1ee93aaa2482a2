import type { TextStream } from "../shared/stream.js";

const REFRESH_MS = 100;
const MAX_PENDING_LENGTH = 32 * 1024;

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: colour codes take no room in a line
const COLOR_OR_CHARACTER = /\x1b\[[\d;]*m|./gsu;
const LEADING_COMMAND = /^((?:\s|\x1b\[[\d;]*m)*):(?=:)/;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: see above
const NARROW = /[\0-\u10ff…›✓↻↓❯━─]/u;

/** Prints lines in batches and, on a terminal, keeps a footer below them. It never hides the cursor. */
export class Screen {
  readonly #stream: TextStream;
  #footer: (() => string[]) | undefined;
  #footerWidths: number[] = [];
  #pending = "";
  #timer: NodeJS.Timeout | undefined;
  #failure: Error | undefined;

  constructor(stream: TextStream) {
    this.#stream = stream;
  }

  get columns(): number {
    return this.#stream.columns || 80;
  }

  /** The cursor rests on a row of its own below the footer. */
  get footerRows(): number {
    return (this.#stream.rows || 24) - 1;
  }

  print(line: string): void {
    if (this.#failure) throw this.#failure;
    this.#pending += `${withoutCommands(line)}\n`;
    if (this.#pending.length > MAX_PENDING_LENGTH) this.flush();
    else this.#schedule();
  }

  setFooter(footer: (() => string[]) | undefined): void {
    this.#footer = footer;
    this.#schedule();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    // A terminal that was made narrower has wrapped the old footer.
    const rows = this.#footerWidths.reduce((sum, width) => sum + Math.max(1, Math.ceil(width / this.columns)), 0);
    const footer = (this.#footer?.() ?? []).slice(0, this.footerRows).map((line) => fit(line, this.columns - 1));
    const text = (rows ? `\r\x1b[${rows}A\x1b[J` : "") + this.#pending + footer.map(({ line }) => `${line}\n`).join("");
    this.#pending = "";
    this.#footerWidths = footer.map(({ width }) => width);
    if (text) this.#stream.write(text);
    if (this.#footer) this.#schedule();
  }

  #schedule(): void {
    this.#timer ??= setTimeout(() => {
      try {
        this.flush();
      } catch (error) {
        // Thrown from a timer it would end the run; thrown from the next `print` it ends only this reporter.
        this.#failure = error instanceof Error ? error : new Error(String(error));
      }
    }, REFRESH_MS).unref();
  }
}

/** CI servers obey `::name::` at the start of a line, and `##[name]` and its like anywhere in one. */
function withoutCommands(line: string): string {
  return line.replace(LEADING_COMMAND, "$1: ").replace(/##(?=(?:vso|teamcity)?\[)/g, "## ");
}

/** Cuts a coloured line to a width. A character that may be wide counts as two columns, which errs on the safe side. */
function fit(text: string, maxWidth: number): { line: string; width: number } {
  let line = "";
  let width = 0;
  let full = false;
  for (const [token] of text.matchAll(COLOR_OR_CHARACTER)) {
    const size = token.startsWith("\x1b") ? 0 : NARROW.test(token) ? 1 : 2;
    full ||= width + size > maxWidth;
    if (full && size > 0) continue;
    line += token;
    width += size;
  }
  return { line, width };
}
