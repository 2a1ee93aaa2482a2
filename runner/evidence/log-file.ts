import { detached } from "../../src/host/lines.js";

const MAX_CHARS = 5 * 1024 * 1024;
const FLUSH_CHARS = 64 * 1024;
/** Past the cap, only this many last lines are kept: the end of a log is where a failure is. */
const OVERFLOW_LINES = 500;
const TAIL_LINES = 50;
const TAIL_LINE_CHARS = 500;

/** One stretch of the log on its way to disk. It may begin before it is known which file it goes to. */
export class LogFile {
  #pending = "";
  #chars = 0;
  #overflow: string[] = [];
  #overflowed = 0;
  #tail: string[] = [];
  #write: ((text: string) => void) | undefined;

  /** Characters held in memory until there is a file. */
  get pendingChars(): number {
    return this.#pending.length;
  }

  get tail(): string {
    return detached(
      this.#tail
        .slice(-TAIL_LINES)
        .map((line) => line.slice(0, TAIL_LINE_CHARS))
        .join("\n"),
    );
  }

  add(line: string, forTail: boolean): void {
    if (forTail && this.#tail.push(line) > 2 * TAIL_LINES) this.#tail = this.#tail.slice(-TAIL_LINES);
    this.#chars += line.length + 1;
    if (this.#chars > MAX_CHARS) {
      this.#overflowed++;
      if (this.#overflow.push(line) > 2 * OVERFLOW_LINES) this.#overflow = this.#overflow.slice(-OVERFLOW_LINES);
      return;
    }
    this.#pending += `${line}\n`;
    if (this.#pending.length >= FLUSH_CHARS) this.#flush();
  }

  writeTo(write: (text: string) => void): void {
    this.#write = write;
  }

  /** Writes what is left. */
  end(): void {
    const kept = this.#overflow.slice(-OVERFLOW_LINES);
    const dropped = this.#overflowed - kept.length;
    if (dropped > 0) this.#pending += `--------- instr left out ${dropped} lines: this log is over 5 MB\n`;
    for (const line of kept) this.#pending += `${line}\n`;
    this.#overflow = [];
    this.#overflowed = 0;
    this.#flush();
  }

  #flush(): void {
    if (!this.#write || !this.#pending) return;
    const text = this.#pending;
    this.#pending = "";
    this.#write(text);
  }
}
