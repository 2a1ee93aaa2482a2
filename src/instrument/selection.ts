import { groupBy } from "../host/collections.js";
import { selectorOf, standsForClass, type TestId } from "../model/test.js";

/** Runner arguments that pick some tests, and the tests that they pick. */
export interface Selection<T> {
  args: Map<string, string>;
  /** The content of the file to push and name in `testFile`. */
  testFile?: string;
  tests: T[];
}

export interface SelectionLimits {
  /** Room on the command line for the values. */
  maxBytes: number;
  testFileWorks: boolean;
  /** How many tests the runner has in a class, so that a whole class can be named at once. */
  classSize(className: string): number;
}

/** Runners before 1.5 split `class` at every comma; later ones throw on a bracket that is never closed. */
export function fitsClassArgument(selector: string): boolean {
  const [, method = "", ...more] = selector.split("#");
  return more.length === 0 && !/[,\r\n\0]/.test(selector) && !/[[(]/.test(method.replace(/\[[^\]]*\]|\([^)]*\)/g, ""));
}

/**
 * Selects as many of the tests as one launch can, and always at least one: an empty selection would run everything.
 * The `class` argument costs no round trip, so the file is only for lists that it cannot carry.
 */
export function selectTests<T extends TestId>(tests: readonly T[], limits: SelectionLimits): Selection<T> {
  if (tests.length === 0) throw new Error("An empty selection would run every test.");
  const groups = groupsOf(tests, limits.classSize);
  const inline = takeWhileFitting(
    groups.filter(({ selector }) => fitsClassArgument(selector)),
    limits.maxBytes,
    ({ selector }) => selector,
  );
  // A line without `#` or a capital letter would be read as a package.
  const fileLines = groups.filter(({ selector }) => !/[\r\n\0]/.test(selector) && /[#\p{Lu}]/u.test(selector));
  if (limits.testFileWorks && fileLines.length > inline.length) {
    const testFile = fileLines.map(({ selector }) => `${selector}\n`).join("");
    return { args: new Map(), testFile, tests: fileLines.flatMap((group) => group.tests) };
  }
  if (inline.length > 0) {
    const args = new Map([["class", inline.map(({ selector }) => selector).join(",")]]);
    return { args, tests: inline.flatMap((group) => group.tests) };
  }
  return selectByPattern(groups[0]?.tests[0]?.className ?? "", tests, limits.maxBytes);
}

interface Group<T> {
  selector: string;
  tests: T[];
}

function groupsOf<T extends TestId>(tests: readonly T[], classSize: SelectionLimits["classSize"]): Group<T>[] {
  const byClass = groupBy(tests, ({ className }) => className);
  return [...byClass].flatMap(([className, members]): Group<T>[] =>
    members.length === classSize(className) || members.some(standsForClass)
      ? [{ selector: className, tests: members }]
      : members.map((test) => ({ selector: selectorOf(test), tests: [test] })),
  );
}

/** A Java regular expression for exactly this text, with nothing in it that a tokeniser or a shell would touch. */
export function literalPattern(text: string): string {
  return text.replace(/\W/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** The last resort for names that neither the argument nor a file can carry. */
function selectByPattern<T extends TestId>(className: string, all: readonly T[], maxBytes: number): Selection<T> {
  const patternOf = (test: T) => literalPattern(test.name);
  const members = all.filter((test) => test.className === className);
  const tests = takeWhileFitting(members, maxBytes - Buffer.byteLength(className) - "#(?:)$".length, patternOf);
  const args = new Map([
    ["class", className],
    ["tests_regex", `#(?:${tests.map(patternOf).join("|")})$`],
  ]);
  return { args, tests };
}

function takeWhileFitting<T>(items: readonly T[], maxBytes: number, textOf: (item: T) => string): T[] {
  let bytes = 0;
  const overflow = items.findIndex((item) => {
    const text = textOf(item);
    // One byte for the separator, and three for each quote that has to be escaped.
    bytes += Buffer.byteLength(text) + 1 + 3 * (text.split("'").length - 1);
    return bytes > maxBytes;
  });
  return items.slice(0, overflow < 0 ? items.length : Math.max(1, overflow));
}
