import { type TestId, WHOLE_CLASS } from "../model/test.js";
import type { LogLine } from "./log-line.js";

export type TestMarker = { kind: "started" | "finished"; test: TestId } | { kind: "runStarted" };

const TEST_KINDS = ["started", "finished"] as const;

/** The lines with which the runner brackets each test and the run. */
export function testMarkerOf(line: LogLine): TestMarker | undefined {
  // Failures are logged at level E under the same tag, and their text may look like anything.
  if (line.tag !== "TestRunner" || line.level !== "I") return undefined;
  const { message } = line;
  if (message.startsWith("run started: ")) return { kind: "runStarted" };
  const kind = TEST_KINDS.find((word) => message.startsWith(`${word}: `));
  const test = kind && testOf(message.slice(kind.length + 2));
  return kind && test && { kind, test };
}

/** JUnit displays a test as `method(Class)` and a whole class by its name. */
function testOf(displayName: string): TestId | undefined {
  const open = displayName.endsWith(")") ? openingOfLastGroup(displayName) : -1;
  if (open >= 0) return { className: displayName.slice(open + 1, -1), name: displayName.slice(0, open) };
  // Anything else is the first line of a name that holds a line break.
  return /^[\p{L}\p{N}_$.]+$/u.test(displayName) ? { className: displayName, name: WHOLE_CLASS } : undefined;
}

/** Cucumber puts a feature's title, which may hold parentheses of its own, in place of the class. */
function openingOfLastGroup(text: string): number {
  let depth = 0;
  for (let index = text.length - 1; index >= 0; index--) {
    if (text[index] === ")") depth++;
    else if (text[index] === "(" && --depth === 0) return index;
  }
  return text.lastIndexOf("(");
}
