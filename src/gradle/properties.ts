import { homedir } from "node:os";
import { join } from "node:path";
import { textOrNothing } from "./files.js";

const RUNNER_ARGUMENT = "android.testInstrumentationRunnerArguments.";
const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r", f: "\f" };

export function gradleUserHome(): string {
  return process.env.GRADLE_USER_HOME || join(homedir(), ".gradle");
}

function unescaped(text: string): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, code: string | undefined, character: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[character] ?? character),
  );
}

/** Java's properties format. */
function readProperties(path: string): [string, string][] {
  const entries = textOrNothing(path)
    .replace(/\r\n?/g, "\n")
    .matchAll(/^[ \t\f]*(?:[#!].*|((?:\\[\s\S]|[^\\\n])+))/gm);
  return [...entries].flatMap(([, entry = ""]): [string, string][] => {
    const [, key, value = ""] = /^((?:\\.|[^\\=:\s])+)\s*[=:]?\s*(.*)/.exec(entry.replace(/\\\n[ \t\f]*/g, "")) ?? [];
    return key ? [[unescaped(key), unescaped(value)]] : [];
  });
}

/** The `-Pkey=value` of a command line in all its spellings, or with `D` its system properties. */
export function propertiesIn(args: readonly string[], letter: "P" | "D" = "P"): [string, string][] {
  const flag = new RegExp(`^(?:-${letter}|--${letter === "P" ? "project" : "system"}-prop=?)(.*)`, "s");
  return args.flatMap((arg, index): [string, string][] => {
    const rest = flag.exec(arg)?.[1];
    const [, key, value = ""] = /^([^=]+)(?:=(.*))?/s.exec(rest === "" ? (args[index + 1] ?? "") : (rest ?? "")) ?? [];
    return key ? [[key, value]] : [];
  });
}

/** The runner arguments that Gradle properties set. They outrank those of any script. */
export function runnerArgsFromProperties(root: string, gradleArgs: readonly string[]): Record<string, string> {
  const lowestFirst = [
    ...Object.entries(process.env).map(([name, value = ""]) => [name.split("ORG_GRADLE_PROJECT_")[1] ?? "", value]),
    ...[root, gradleUserHome()].flatMap((folder) => readProperties(join(folder, "gradle.properties"))),
    ...propertiesIn(gradleArgs),
  ];
  return Object.fromEntries(
    lowestFirst.flatMap(([key = "", value = ""]) =>
      key.startsWith(RUNNER_ARGUMENT) ? [[key.slice(RUNNER_ARGUMENT.length), value]] : [],
    ),
  );
}
