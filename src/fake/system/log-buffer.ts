export type LogBufferName = "main" | "system" | "crash" | "events";

export interface LogEntry {
  /** The device's clock. */
  time: number;
  buffer: LogBufferName;
  pid: number;
  tid: number;
  level: string;
  tag: string;
  message: string;
}

export const SYSTEM_PID = 573;

const MAX_ENTRIES = 131_072;
const MAX_CHARACTERS = 32 * 1024 * 1024;
const MAX_MESSAGE_CHARACTERS = 4000;

/** logd: one ring for all buffers. Readers keep a position in it, so a slow one loses lines and costs no memory. */
export class LogBuffer {
  readonly #ring: (LogEntry | undefined)[] = [];
  readonly #waiting = new Set<() => void>();
  readonly #now: () => number;
  #first = 0;
  #end = 0;
  #characters = 0;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** The position of the oldest entry that is still held. */
  get first(): number {
    return this.#first;
  }

  get end(): number {
    return this.#end;
  }

  at(position: number): LogEntry | undefined {
    return position >= this.#first && position < this.#end ? this.#ring[position % MAX_ENTRIES] : undefined;
  }

  write(buffer: LogBufferName, pid: number, tid: number, level: string, tag: string, text: string): void {
    const message = text.slice(0, MAX_MESSAGE_CHARACTERS);
    this.#characters += message.length;
    while (this.#end - this.#first >= MAX_ENTRIES || this.#characters > MAX_CHARACTERS) this.#dropOldest();
    this.#ring[this.#end++ % MAX_ENTRIES] = { time: this.#now(), buffer, pid, tid, level, tag, message };
    if (this.#waiting.size === 0) return;
    for (const wake of this.#waiting) wake();
    this.#waiting.clear();
  }

  system(level: string, tag: string, message: string): void {
    this.write("system", SYSTEM_PID, SYSTEM_PID + 36, level, tag, message);
  }

  event(tag: string, fields: (string | number)[], pid = SYSTEM_PID): void {
    this.write("events", pid, pid === SYSTEM_PID ? pid + 36 : pid, "I", tag, `[${fields.join(",")}]`);
  }

  clear(): void {
    while (this.#first < this.#end) this.#dropOldest();
  }

  nextWrite(): Promise<void> {
    return new Promise((resolve) => this.#waiting.add(resolve));
  }

  #dropOldest(): void {
    const slot = this.#first++ % MAX_ENTRIES;
    this.#characters -= this.#ring[slot]?.message.length ?? 0;
    this.#ring[slot] = undefined;
  }
}
