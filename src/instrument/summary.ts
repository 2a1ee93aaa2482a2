import { keyOf, type TestId, WHOLE_CLASS } from "../model/test.js";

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
const ENTRY = /^(\d+)\) (.+)$/s;
/** A class, `[parameter]` or `method(Class)`. A numbered line in a failure's message seldom looks like these. */
const USUAL_TITLE = /^(?:\[.*\]|[\p{L}_$][\p{L}\p{N}_$.]*|.*\(.+\))$/su;
/** A class with spaces, an old Orchestrator's `Class#method`, or the first line of a `[parameter]`. */
const RARE_TITLE = /^(?:\w+\.[\w$. \P{ASCII}-]+(?:#.+)?|\[.*)$/su;
/** The heading or a stack's last line, after which even a rare title is believed. */
const BEFORE_TITLE = /^(?:\tat |\t\.\.\. |There (?:was|were) \d)/;
const TOTALS = /^Tests run: \d+, +Failures: (\d+)(?:, +Errors: (\d+))?/;

/**
 * Reads JUnit's closing text, the only place where older runners show a class's set-up or tear-down failure.
 * `failedKeys` are the tests that it is known to list.
 */
export function parseSummary(text: string, failedKeys: ReadonlySet<string> = new Set()): Summary {
  const summary: Summary = { failureCount: 0, failures: [] };
  let listed = 0;
  let listLength = 0;
  let current: ReportedFailure | undefined;
  const isTitle = (title: string, before = "") =>
    USUAL_TITLE.test(title) ||
    failedKeys.has(keyOf(testOfTitle(title))) ||
    (RARE_TITLE.test(title) && BEFORE_TITLE.test(before));
  const lines = text.split("\n");
  for (const [index, line] of lines.entries()) {
    const heading = listed === listLength && LIST_HEADING.exec(line);
    const [, number, title = ""] = (listed < listLength && ENTRY.exec(line)) || [];
    const totals = TOTALS.exec(line);
    if (heading) {
      [listed, listLength, current] = [0, Number(heading[1]), undefined];
      summary.failureCount += listLength;
    } else if (Number(number) === listed + 1 && isTitle(title, lines[index - 1])) {
      listed++;
      current = { test: testOfTitle(title), stack: "" };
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

/** What a summary would make of a test: of a name with a line break, it reads the first line. */
export function asInSummary(test: TestId): TestId {
  const end = test.name.indexOf("\n");
  return end < 0 ? test : testOfTitle(test.name.slice(0, end));
}

/** Cucumber has a feature's title for the class, and an old Orchestrator writes `Class#method`. */
function testOfTitle(title: string): TestId {
  const { className = title, name = "null" } =
    (/^(?<name>.*)\((?<className>.+)\)$/s.exec(title) ?? /^(?<className>[\w$.]+)#(?<name>.+)$/s.exec(title))?.groups ??
    {};
  return { className, name: name === "null" ? WHOLE_CLASS : name };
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
