import { groupBy } from "../host/collections.js";
import { INITIALIZATION_ERROR, type TestId } from "../model/test.js";

// Regular expressions for `tests_regex`, which the runner looks for in each test's `Class#method`.

/** A test, or a method `withCases`: with every case that a runner makes of it. */
export interface TestName extends TestId {
  withCases?: boolean | undefined;
}

/** What may follow a method's name in the name of a case: `m[0]`, `m(17, false) [0]`. */
const CASE = "[\\[(]";
const CASE_START = new RegExp(CASE);
/** Syntax that Java reads differently from JavaScript, or refuses. */
const JAVASCRIPT_ONLY = /\\[^\W_dDwWsSbBnrt]|\\_|\[\^?\]|\[[^\]]*(\[|&&)|\{(?!\d+(,\d*)?\})|\(\?</;

export function methodOf(name: string): string {
  return name.split(CASE_START, 1)[0] ?? name;
}

export function covers({ className, name, withCases }: TestName, test: TestId): boolean {
  if (className !== test.className) return false;
  return (
    name === test.name || (!!withCases && test.name.startsWith(name) && CASE_START.test(test.name[name.length] ?? ""))
  );
}

/** Exactly this text, in printable ASCII without quotes, so that no tokeniser or shell touches it. */
export function literalPattern(text: string): string {
  return text.replace(/\W/g, (unit) =>
    /[.$[\]()#:= -]/.test(unit) ? `\\${unit}` : `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The text in any case. Spelt out, since Java, Android and JavaScript fold case differently. */
export function fragmentPattern(fragment: string): string {
  const eitherCase = (letter: string) => {
    const forms = [...new Set([letter, letter.toLowerCase(), letter.toUpperCase()])].filter((f) => f.length === 1);
    return forms.length > 1 ? `[${literalPattern(forms.join(""))}]` : literalPattern(letter);
  };
  return Array.from(fragment, eitherCase).join("");
}

/** Whether a JavaScript pattern means the same to the runner. */
export function isPortable(pattern: string): boolean {
  return !JAVASCRIPT_ONLY.test(pattern.replace(/\\\W/g, "x"));
}

/** Every test but these. */
export function withoutPattern(tests: readonly TestName[]): string {
  return `^(?!${perClass(tests, (names) => names)})`;
}

/** In these tests' classes only them, and whatever stands for the class as a whole. Other classes are left alone. */
export function onlyPattern(tests: readonly TestName[]): string {
  return `^(?!${perClass(tests, (names) => `(?!${names}|null$|${INITIALIZATION_ERROR}$)`)})`;
}

export function allOf(patterns: readonly string[]): string | undefined {
  if (patterns.length < 2) return patterns[0];
  return `^${patterns.map((pattern) => `(?=[\\s\\S]*?(?:${pattern}))`).join("")}`;
}

function perClass(tests: readonly TestName[], wrap: (names: string) => string): string {
  // The status stream does not show whether a line break in a name had a carriage return.
  const nameOf = ({ name, withCases }: TestName) =>
    name.split("\n").map(literalPattern).join("\\r*\\n") + (withCases ? `(?:$|${CASE})` : "$");
  return Array.from(
    groupBy(tests, ({ className }) => className),
    ([className, members]) => `${literalPattern(className)}#${wrap(`(?:${members.map(nameOf).join("|")})`)}`,
  ).join("|");
}
