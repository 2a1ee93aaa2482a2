import type { TestResult } from "../../src/model/result.js";
import { decidingAttempt } from "../../src/model/verdict.js";
import { groupsOf } from "./collections.js";
import { explanationOf, headlineOf } from "./describe.js";
import { exceptionClassOf, ownFrames } from "./stack.js";
import { firstLine } from "./text.js";

/** Object hashes, addresses and process ids differ between two occurrences of one fault. */
const IDENTITY = /(?<=[@{])[0-9a-f]{5,}\b|\b0x[0-9a-f]+|\b[pt]id[ :=]{1,2}\d+/gi;
const COMPARED_LENGTH = 500;

/** Tests with one cause; the first stands for them all. */
export type Cause = [TestResult, ...TestResult[]];

/** The largest group first, with tests that have no verdict after those that failed. */
export function groupByCause(tests: Iterable<TestResult>): Cause[] {
  const rank = ([test]: Cause) => Number(test.status === "incomplete");
  return groupsOf(tests, causeKeyOf).sort((a, b) => rank(a) - rank(b) || b.length - a.length);
}

function causeKeyOf(test: TestResult): string {
  const explanation = explanationOf(test);
  const { stack = "" } = explanation;
  const headline = headlineOf(explanation);
  const exception = exceptionClassOf(stack);
  const rootAt = stack.lastIndexOf("\nCaused by: ");
  const root = rootAt < 0 ? "" : firstLine(stack.slice(rootAt));
  // "expected true" says nothing of the cause unless it comes from the same line.
  const vague = exception !== undefined && (/Assert|Comparison/.test(exception) || headline === exception);
  const [frame] = vague ? ownFrames(stack, test.className) : [];
  const place = frame ? `${frame.className}:${frame.line}` : "";
  return [test.status, headline, root, place, decidingAttempt(test)?.hint ?? ""]
    .map((part) => part.slice(0, COMPARED_LENGTH).replace(IDENTITY, ""))
    .join("\n");
}
