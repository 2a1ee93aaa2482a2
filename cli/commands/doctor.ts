import { diagnose } from "../../runner/commands/doctor.js";
import { EXIT } from "../../src/model/verdict.js";
import type { Invocation } from "../invocation.js";
import { print, printJson } from "../print.js";

const MARKS = { ok: "✓", warning: "!", problem: "✖" };

export default async function doctor({ settings, cli, flags, signal }: Invocation): Promise<number> {
  const findings = await diagnose({ ...settings, gradleArgs: cli.gradleArgs }, signal);
  signal.throwIfAborted();
  if (flags.json) printJson(findings);
  else
    for (const { level, message, remedy } of findings)
      print(`${MARKS[level]} ${message}${remedy ? `\n  ${remedy}` : ""}`);
  const problems = findings.filter(({ level }) => level === "problem").length;
  if (!flags.json) print(problems > 0 ? `\nProblems found: ${problems}` : "\nReady to run tests.");
  return problems > 0 ? EXIT.incomplete : EXIT.green;
}
