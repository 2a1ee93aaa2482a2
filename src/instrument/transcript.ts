import type { InstrumentationEnd, InstrumentationEvent } from "./events.js";
import { InstrumentationReader, refusalIn } from "./instrumentation.js";
import { type OutputRecord, RecordReader } from "./records.js";
import { SavedLines } from "./saved-lines.js";

export type TranscriptEvent = InstrumentationEvent | { type: "ended"; end: InstrumentationEnd };

/**
 * What a file turned out to be. `pretty` is output saved without `-r`, `prefixed` has something before each line,
 * and `mixed` has failures in one of these forms beside raw runs.
 */
export type TranscriptKind = "raw" | "mixed" | "pretty" | "prefixed" | "other";

const PRETTY_LINE = /^(?:OK \(\d+ tests?\)|FAILURES!!!|[\w$]+(?:\.[\w$]+)+:\.+)\s*$/;
const FAILURE_LINE = /FAILURES!!!|INSTRUMENTATION_STATUS_CODE: -2|INSTRUMENTATION_RESULT: shortMsg=/;

/** Reads saved output, which may hold several instrumentations and anything between them. */
export class TranscriptParser {
  readonly #emit: (event: TranscriptEvent) => void;
  readonly #records = new RecordReader((record) => this.#route(record));
  readonly #lines = new SavedLines((lines) => this.#records.push(lines));
  #reader: InstrumentationReader | undefined;
  #firstStart: { name: string; count: string | undefined } | undefined;
  #lastStart: Readonly<Record<string, string>> | undefined;
  #pastFirstTest = false;
  #wasCut = false;
  #sawRawForm = false;
  #sawPrettyLine = false;
  #sawPrefixedLine = false;
  #sawUnreadFailure = false;
  #instrumentations = 0;

  constructor(emit: (event: TranscriptEvent) => void) {
    this.#emit = emit;
  }

  /** Beside its raw runs, there is output that has a prefix or was saved without `-r`. */
  get hasUnreadRuns(): boolean {
    return this.#sawPrefixedLine || this.#sawPrettyLine;
  }

  push(chunk: Buffer | string): void {
    this.#lines.push(chunk);
  }

  end(): TranscriptKind {
    this.#lines.end();
    this.#records.end();
    this.#endInstrumentation();
    if (this.#sawPrefixedLine && this.#instrumentations === 0) return "prefixed";
    if (this.#sawPrettyLine && !this.#sawRawForm) return "pretty";
    return this.#instrumentations === 0 ? "other" : this.#sawUnreadFailure ? "mixed" : "raw";
  }

  #route(record: OutputRecord): void {
    const refuses = refusalIn(record) !== undefined;
    if (record.type === "text" && !refuses) {
      this.#sawPrettyLine ||= PRETTY_LINE.test(record.line);
      this.#sawPrefixedLine ||= record.line.includes("INSTRUMENTATION_STATUS");
      this.#sawUnreadFailure ||= this.#reader?.outcome !== "truncated" && FAILURE_LINE.test(record.line);
      this.#reader?.push(record);
      return;
    }
    const data = record.type === "cut" ? record.data : "bundle" in record ? record.bundle.resultData : {};
    // Without -r, am still prints a crash and any bundle that has no `stream` in raw form.
    this.#sawRawForm ||= data.stream !== undefined || data.test !== undefined;

    const start = record.type === "status" && record.bundle.resultCode === 1 && data.test !== undefined;
    const outcome = this.#reader?.outcome;
    const over = outcome === "truncated" ? start && this.#startsOver(data) : !(outcome === "refused" && refuses);
    if (over) this.#endInstrumentation();
    this.#wasCut = record.type === "cut";
    if (start) {
      this.#firstStart ??= { name: `${data.class}#${data.test}`, count: data.numtests };
      this.#lastStart = data;
      this.#pastFirstTest ||= data.current !== "1";
    }
    this.#reader ??= new InstrumentationReader(this.#emit);
    this.#reader.push(record);
  }

  /** A run that was cut off is followed by the first test of the next, or by a later one if that lacks its beginning. */
  #startsOver(data: Readonly<Record<string, string>>): boolean {
    if (this.#wasCut || (this.#lastStart && countsBack(this.#lastStart, data))) return true;
    const first = this.#firstStart;
    if (!first || data.current !== "1") return false;
    return this.#pastFirstTest || first.count !== data.numtests || first.name === `${data.class}#${data.test}`;
  }

  #endInstrumentation(): void {
    if (!this.#reader) return;
    this.#emit({ type: "ended", end: this.#reader.end() });
    this.#instrumentations++;
    this.#reader = this.#firstStart = this.#lastStart = undefined;
    this.#pastFirstTest = false;
  }
}

/** Within one run, AndroidJUnitRunner gives each test that starts a higher number. Other runners may not. */
function countsBack(last: Readonly<Record<string, string>>, next: Readonly<Record<string, string>>): boolean {
  const isSameTest = last.class === next.class && last.test === next.test;
  return next.id === "AndroidJUnitRunner" && !isSameTest && Number(next.current) <= Number(last.current);
}
