import { flagOf, type OptionDefinition } from "../runner/options/definition.js";
import { OPTION_GROUPS } from "../runner/options/definitions.js";
import { isSecretKey, MASK } from "../runner/output/secrets.js";
import { REST } from "../runner/planning/units.js";
import { quote } from "../src/host/shell-quote.js";
import type { RunResult, TestResult } from "../src/model/result.js";
import { selectorOf, type TestRef } from "../src/model/test.js";
import { CONFIG_OPTIONS, SHARED_OPTIONS } from "./options.js";
import { startedAs } from "./started-as.js";

type RerunnableTest = TestRef & Pick<TestResult, "root">;

const MAX_NAMED_TESTS = 8;
const DEFINITIONS: Record<string, OptionDefinition> = { ...SHARED_OPTIONS, ...CONFIG_OPTIONS };
const NOT_REPEATED = new Set([...Object.keys(OPTION_GROUPS["Which tests"]), "watch", "reinstall", "bail", "reporter"]);

/** `instr run` with the flags that were typed, but for the choice of tests, which `selection` replaces. */
export function runCommand(flags: Readonly<Record<string, unknown>>, selection: readonly string[]): string {
  const words = Object.entries(flags).flatMap(([key, value]) => {
    const definition = DEFINITIONS[key];
    if (!definition || NOT_REPEATED.has(key)) return [];
    const flag = flagOf(key, definition);
    if (typeof value === "boolean" || value === definition.bare) return [`--${value ? "" : "no-"}${flag}`];
    const items = [value].flat().map(String);
    if (key !== "runnerArgs") return items.flatMap((item) => [`--${flag}`, item]);
    return items
      .filter((pair) => !/^(class|package|testFile)=/.test(pair))
      .flatMap((pair) => [
        "-e",
        pair.replace(/^([^=]*)=.*/s, (whole, name) => (isSecretKey(name) ? `${name}=${MASK}` : whole)),
      ]);
  });
  return [...startedAs(), "run", ...words, ...selection].map(quoteForHost).join(" ");
}

export function classFlags(tests: readonly RerunnableTest[]): string[] {
  return [...new Set(tests.map((test) => test.root ?? selectorOf(test)))].flatMap((selector) => ["--class", selector]);
}

export function rerunCommand(
  flags: Readonly<Record<string, unknown>>,
  tests: readonly RerunnableTest[],
  { errors }: RunResult,
): string {
  // A run that is not whole may have tests that it never knew by name.
  const allNamed = errors.every(({ effect, className }) => effect !== "incomplete" && !className);
  const printable =
    allNamed &&
    tests.length <= MAX_NAMED_TESTS &&
    !tests.some(({ name, root }) => root === REST || /\p{Cc}/u.test(name) || name.includes(MASK));
  return runCommand(flags, printable ? classFlags(tests) : ["--last-failed"]);
}

function quoteForHost(word: string): string {
  if (process.platform !== "win32") return quote(word);
  return /^[\w@+:./\\#-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
}
