import { type TestId, WHOLE_CLASS } from "../model/test.js";

export interface ReportedFailure {
  /** Absent when the runner did not say whose failure it was. */
  test?: TestId;
  stack: string;
}

export interface Summary {
  /** How many failures it claims, which is more than it lists when it was cut. */
  failureCount: number;
  failures: ReportedFailure[];
  /** The runner itself threw. */
  fatal?: string;
  elapsedMs?: number;
}

const LIST_HEADING = /^There (?:was|were) (\d+) (?:failure|error)s?:$/;
/** `method(Class)`, a class or `[parameter]`. Cucumber has a feature's title for the class. */
const ENTRY = /^(\d+)\) (?:(\[.*\]|[\p{L}_$][\p{L}\p{N}_$.]*)|(.*)\((.+)\))$/u;
const TOTALS = /^Tests run: \d+, +Failures: (\d+)(?:, +Errors: (\d+))?/;

/** Reads JUnit's closing text, the only place where older runners show a class's set-up or tear-down failure. */
export function parseSummary(text: string): Summary {
  const summary: Summary = { failureCount: 0, failures: [] };
  let listed = 0;
  let listLength = 0;
  let current: ReportedFailure | undefined;
  for (const line of text.split("\n")) {
    const heading = listed === listLength && LIST_HEADING.exec(line);
    const entry = listed < listLength && ENTRY.exec(line);
    const totals = TOTALS.exec(line);
    if (heading) {
      [listed, listLength, current] = [0, Number(heading[1]), undefined];
      summary.failureCount += listLength;
    } else if (entry && Number(entry[1]) === listed + 1) {
      listed++;
      const name = entry[3] === undefined || entry[3] === "null" ? WHOLE_CLASS : entry[3];
      current = { test: { className: entry[2] ?? entry[4] ?? "", name }, stack: "" };
      summary.failures.push(current);
    } else if (line === "FAILURES!!!") {
      current = undefined;
      summary.failureCount ||= 1;
    } else if (current) current.stack += `${line}\n`;
    else if (totals) summary.failureCount = Math.max(summary.failureCount, Number(totals[1]) + Number(totals[2] ?? 0));
    else if (line.startsWith("Time: ")) summary.elapsedMs = parseSeconds(line.slice("Time: ".length));
    else if (
      /^(Fatal exception when (running tests|setting up)|Test run aborted due to unexpected exception)/.test(line)
    ) {
      summary.fatal = text.slice(text.indexOf(line)).trim();
    }
  }
  for (const failure of summary.failures) failure.stack = failure.stack.trimEnd();
  return summary;
}

/** The time is printed in the device's locale. Its last separator is the decimal one: `1,234.5`, `24,137`, `٠٫٥`. */
function parseSeconds(text: string): number | undefined {
  const ascii = text.trim().replace(/[^\P{Nd}0-9]/gu, (digit) => String(digitValue(digit)));
  const [, whole = "", fraction = "0"] = /^(.*?)(?:[.,٫](\d+))?$/u.exec(ascii) ?? [];
  const seconds = Number(`${whole.replace(/\D/g, "") || Number.NaN}.${fraction}`);
  return Number.isFinite(seconds) ? Math.round(seconds * 1000) : undefined;
}

/** Each script's digits are ten consecutive code points. */
function digitValue(digit: string): number {
  const codePoint = digit.codePointAt(0) ?? 0;
  let value = 0;
  while (value < 9 && /\p{Nd}/u.test(String.fromCodePoint(codePoint - value - 1))) value++;
  return value;
}
