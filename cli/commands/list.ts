import { type ListedTest, listSelected } from "../../runner/commands/list.js";
import { selectorOf } from "../../src/model/test.js";
import { buildIfAsked } from "../build-if-asked.js";
import type { Invocation } from "../invocation.js";
import { print, printJson, printNotice, printProblem } from "../print.js";

const MARKS = {
  cases: "only a device can name its cases",
  tests: "only a device can name its tests",
  exists: "only a device can tell whether it runs",
};

export default async function list(invocation: Invocation): Promise<number> {
  const { flags, signal } = invocation;
  const settings = await buildIfAsked(invocation);
  const { tests, errors, exitCode } = await listSelected(settings, { signal, onEvent: printNotice });
  if (flags.json) printJson(tests);
  else if (tests.length > 0) print([...new Set(tests.map(lineOf))].join("\n"));
  errors.forEach(printProblem);
  return exitCode;
}

function lineOf(test: ListedTest): string {
  const notes = [test.reason, test.needsDevice && MARKS[test.needsDevice]].filter(Boolean);
  return selectorOf(test) + (notes.length > 0 ? `  # ${notes.join("; ")}` : "");
}
