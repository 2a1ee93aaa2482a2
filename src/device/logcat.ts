import { randomUUID } from "node:crypto";
import { ChangeNotifier } from "../host/deadline.js";
import { LineSplitter } from "../host/lines.js";
import { type LogLine, millisBetween, parseLogLine } from "../logcat/log-line.js";
import type { Device } from "./device.js";

/** How long a lagging log is waited for. */
export const LOG_LAG_MS = 10_000;
const TAG = "instr";
const ATTACH_TIMEOUT_MS = 5000;
/** The backlog covers what is logged while logcat starts. */
const LOGCAT = "logcat -v threadtime -T 1000 -b main -b system -b crash -b events";
const MAX_RESTARTS = 10;

/**
 * Follows a device's log from now on, without clearing it. Lines can lag by seconds, so "now" is a mark written
 * into the log itself: what comes before it is old, and when it comes, everything before it has been read.
 */
export class LogcatStream {
  readonly #device: Device;
  readonly #onLine: (line: LogLine, text: string) => void;
  readonly #abort = new AbortController();
  readonly #changed = new ChangeNotifier();
  readonly #id = randomUUID().slice(0, 8);
  #marksWritten = 0;
  #lastMarkRead = -1;
  /** The device's clock at the start. It lets lines through if the first mark is lost. */
  #startTime: string | undefined;
  #current = false;
  #lastLine: { time: string; text: string } | undefined;
  /** After a restart: the last line that was read before it. */
  #replayedUntil: { time: string; text: string } | undefined;
  #ended = false;
  #gaveUp = false;
  #failure: unknown;

  constructor(device: Device, onLine: (line: LogLine, text: string) => void) {
    this.#device = device;
    this.#onLine = onLine;
  }

  /** Resolves once whatever the device logs next is sure to be read. */
  async start(signal?: AbortSignal): Promise<void> {
    void this.#follow();
    await this.#changed.until(() => this.#ended || this.#current || !!this.#startTime, ATTACH_TIMEOUT_MS, signal);
  }

  /** The stream has stopped by itself; `failure` may say why. */
  get ended(): boolean {
    return this.#ended;
  }

  async whenEnded(): Promise<void> {
    await this.#changed.until(() => this.#ended, Infinity);
  }

  get failure(): unknown {
    return this.#failure;
  }

  /** Waits until all that has been logged so far is read. A log that failed to do so once is not waited for again. */
  async catchUp(timeoutMs: number): Promise<boolean> {
    if (this.#ended || (this.#gaveUp && this.#lastMarkRead < this.#marksWritten)) return false;
    const mark = ++this.#marksWritten;
    await this.#device.link.shell(this.#markCommand(mark), { timeoutMs });
    await this.#changed.until(() => this.#ended || this.#lastMarkRead >= mark, timeoutMs);
    this.#gaveUp = this.#lastMarkRead < mark;
    return !this.#gaveUp;
  }

  stop(): void {
    this.#abort.abort();
  }

  /** logd drops a reader that falls behind, so logcat is started again, and its backlog fills the gap. */
  async #follow(): Promise<void> {
    const limits = { signal: this.#abort.signal, timeoutMs: Infinity };
    let command = `${this.#markCommand(0)}; date '+%m-%d %H:%M:%S'; ${LOGCAT}`;
    try {
      for (let start = 0; start <= MAX_RESTARTS; start++) {
        const lines = new LineSplitter((text) => this.#read(text));
        await this.#device.link.stream(command, { stdout: (chunk) => lines.push(chunk) }, limits);
        this.#replayedUntil = this.#lastLine;
        command = LOGCAT;
      }
    } catch (error) {
      if (!this.#abort.signal.aborted) this.#failure = error;
    }
    this.#ended = true;
    this.#changed.notify();
  }

  #markCommand(mark: number): string {
    return `log -t ${TAG} ${this.#id}:${mark}`;
  }

  #read(text: string): void {
    const line = parseLogLine(text);
    if (!line) {
      if (this.#startTime || !/^\d\d-\d\d \d\d:\d\d:\d\d$/.test(text)) return;
      this.#startTime = `${text}.999`;
      this.#changed.notify();
    } else if (line.tag === TAG && line.message.startsWith(this.#id)) {
      this.#lastMarkRead = Math.max(this.#lastMarkRead, Number.parseInt(line.message.split(":")[1] ?? "0", 10));
      this.#current = true;
      this.#changed.notify();
    } else {
      this.#current ||= this.#startTime !== undefined && millisBetween(this.#startTime, line.time) > 0;
      if (!this.#current || this.#isReplayed(line, text)) return;
      this.#lastLine = { time: line.time, text };
      this.#onLine(line, text);
    }
  }

  #isReplayed({ time }: LogLine, text: string): boolean {
    const last = this.#replayedUntil;
    if (!last) return false;
    const isNewer = millisBetween(last.time, time) > 0;
    if (isNewer || text === last.text) this.#replayedUntil = undefined;
    return !isNewer;
  }
}
