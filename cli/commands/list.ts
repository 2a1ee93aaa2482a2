import { listSelected } from "../../runner/commands/list.js";
import { selectorOf } from "../../src/model/test.js";
import { EXIT } from "../../src/model/verdict.js";
import { buildIfAsked } from "../build-if-asked.js";
import type { Invocation } from "../invocation.js";
import { print, printJson, printNotice, printProblem } from "../print.js";

export default async function list(invocation: Invocation): Promise<number> {
  const { settings, flags, signal } = invocation;
  await buildIfAsked(invocation);
  const { tests, result } = await listSelected(settings, { signal, onEvent: printNotice });
  if (flags.json) printJson(tests);
  else if (tests.length > 0) print([...new Set(tests.map(selectorOf))].join("\n"));
  if (result.exitCode !== EXIT.green) result.errors.forEach(printProblem);
  return result.exitCode;
}
