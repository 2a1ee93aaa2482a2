import type { ActivityResult } from "../model/activity.js";

/** One thing that `am instrument -r` printed. */
export type OutputRecord =
  | { type: "status"; bundle: ActivityResult }
  | { type: "result"; bundle: ActivityResult }
  | { type: "aborted"; message: string }
  /** A bundle whose code line never came. */
  | { type: "cut"; data: Readonly<Record<string, string>> }
  | { type: "text"; line: string };

export const MAX_VALUE_CHARS = 1024 * 1024;
const MAX_BUNDLE_CHARS = 8 * MAX_VALUE_CHARS;
const MAX_BUNDLE_KEYS = 10_000;
const CUT_MARK = "\n[cut: the value is over instr's size limit]";
/** A test's identity survives whatever else fills its bundle. */
const IDENTITY_KEYS = new Set(["class", "test", "current", "numtests"]);

const STATUS_PREFIX = "INSTRUMENTATION_STATUS: ";
const STATUS_KEY = /INSTRUMENTATION_STATUS: [^=\n]*=/y;
const ANY_PREFIX = /INSTRUMENTATION_/y;
const PROTOCOL_LINE = /^INSTRUMENTATION_(?:(STATUS|RESULT): ([^=]*)=|(STATUS_CODE|CODE): (-?\d+)\s*$|ABORTED: )/;
const FAILURE_HEADING = /^(?:Error in |Failure in |Process crashed |There (?:was|were) \d+ )/;

/**
 * Groups lines into bundles.
 *
 * Nothing is escaped, so a failure message can hold lines that look like the protocol. A stack ends in a newline,
 * which puts a blank line before the next real one. Without that blank line, which edited transcripts lack too,
 * a line inside failure text counts as protocol only if it could be this bundle's own.
 */
export class RecordReader {
  readonly #onRecord: (record: OutputRecord) => void;
  #kind: "STATUS" | "RESULT" | undefined;
  #data: Record<string, string> = {};
  #key = "";
  #value = "";
  #valueIsCut = false;
  #bundleChars = 0;
  #bundleKeys = 0;
  #afterBlank = false;
  #inFailureText = false;
  #sawImitation = false;

  constructor(onRecord: (record: OutputRecord) => void) {
    this.#onRecord = onRecord;
  }

  /** Takes whole lines, each ending in a newline. */
  push(lines: string): void {
    for (let start = 0; start < lines.length; ) {
      let end = lines.indexOf("\n", start);
      STATUS_KEY.lastIndex = ANY_PREFIX.lastIndex = start;
      // The first two branches are short cuts for nearly all lines: a plain key, and the rest of a status value.
      if (!this.#inFailureText && STATUS_KEY.test(lines)) {
        const valueAt = STATUS_KEY.lastIndex;
        this.#open("STATUS", lines.slice(start + STATUS_PREFIX.length, valueAt - 1), lines.slice(valueAt, end));
      } else if (this.#kind === "STATUS" && this.#value !== "" && !ANY_PREFIX.test(lines)) {
        const next = lines.indexOf("\nINSTRUMENTATION_", end);
        end = next < 0 ? lines.length - 1 : next;
        this.#append(lines.slice(start, end));
      } else this.#pushLine(lines.slice(start, end));
      this.#afterBlank = end === start || lines[end - 1] === "\n";
      start = end + 1;
    }
  }

  #pushLine(line: string): void {
    const match = PROTOCOL_LINE.exec(line);
    if (match && this.#inFailureText && this.#isImitation(match)) {
      this.#sawImitation = true;
      this.#append(line);
    } else if (match) {
      if (this.#afterBlank) this.#inFailureText = this.#sawImitation = false;
      this.#read(line, match);
    } else if (this.#kind) this.#append(line);
    else this.#onRecord({ type: "text", line });
  }

  end(): void {
    if (this.#kind) this.#onRecord({ type: "cut", data: this.#takeBundle() });
  }

  #read(line: string, [prefix, kind, key = "", codeKind, code]: RegExpExecArray): void {
    if (kind === "STATUS" || kind === "RESULT") this.#open(kind, key, line.slice(prefix.length));
    else if (codeKind) {
      const type = codeKind === "CODE" ? "result" : "status";
      if (this.#kind !== (type === "result" ? "RESULT" : "STATUS")) this.end();
      this.#onRecord({ type, bundle: { resultCode: Number(code), resultData: this.#takeBundle() } });
    } else {
      this.end();
      this.#onRecord({ type: "aborted", message: line.slice(prefix.length) });
    }
  }

  #open(kind: "STATUS" | "RESULT", key: string, value: string): void {
    // A bundle has each key once, so a second is the next bundle's.
    if (this.#kind === kind && !this.#has(key)) this.#storeValue();
    else this.end();
    this.#kind = kind;
    this.#key = key;
    this.#value = value;
    this.#valueIsCut = false;
    if (key === "stack") this.#inFailureText = true;
  }

  #has(key: string): boolean {
    return this.#key === key || Object.hasOwn(this.#data, key);
  }

  #isImitation([, kind, key, codeKind, code]: RegExpExecArray): boolean {
    if (this.#kind === "RESULT") return !this.#afterBlank && codeKind !== "CODE" && kind !== "RESULT";
    const lacksTest = this.#has("class") && !this.#has("test");
    if (this.#afterBlank) return codeKind === "STATUS_CODE" && lacksTest && code !== "-2";
    if (this.#sawImitation) return true;
    if (kind === "STATUS") return this.#has(key ?? "");
    if (codeKind !== "STATUS_CODE" || lacksTest) return true;
    // A listener's own bundle may carry a stack under any code.
    if (!this.#has("class") && !this.#has("numtests") && !this.#has("id")) return false;
    const stack = this.#key === "stack" ? this.#value : (this.#data.stack ?? "");
    return code === "-4" ? !stack.includes("Assumption") : code !== "-1" && code !== "-2";
  }

  #append(line: string): void {
    const mayBeHeading = this.#key === "stream" && (this.#value === "" || this.#kind === "RESULT");
    if (mayBeHeading && FAILURE_HEADING.test(line)) this.#inFailureText = true;
    if (this.#kind === "RESULT" && line === "FAILURES!!!") this.#inFailureText = false;
    if (this.#valueIsCut) return;
    this.#value += `\n${line}`;
    if (this.#value.length <= MAX_VALUE_CHARS) return;
    this.#value = this.#value.slice(0, MAX_VALUE_CHARS) + CUT_MARK;
    this.#valueIsCut = true;
  }

  #storeValue(): void {
    this.#bundleChars += this.#key.length + this.#value.length;
    const fits = this.#bundleChars <= MAX_BUNDLE_CHARS && ++this.#bundleKeys <= MAX_BUNDLE_KEYS;
    if (fits || IDENTITY_KEYS.has(this.#key)) this.#data[this.#key] = this.#value;
  }

  #takeBundle(): Record<string, string> {
    if (this.#kind) this.#storeValue();
    const data = this.#data;
    this.#data = {};
    this.#kind = undefined;
    this.#bundleChars = this.#bundleKeys = 0;
    this.#inFailureText = this.#sawImitation = false;
    return data;
  }
}
