import type { Definitions, OptionDefinition, ValuesOf } from "../runner/options/definition.js";
import { OPTIONS } from "../runner/options/settings.js";

/** Options of the command line that a run itself knows nothing of. */
export const CLI_OPTIONS = {
  reporter: { type: "strings", value: "NAME|PATH", text: "Add a reporter: ndjson, github, allure or a module's path" },
  build: { type: "boolean", text: "Build the APKs with the Gradle wrapper first" },
  gradleArgs: {
    type: "strings",
    flag: "gradle-arg",
    value: "ARG",
    text: "An argument for Gradle under --build, as in --gradle-arg=--offline",
  },
  watch: { type: "boolean", text: "Run again whenever an APK changes, or with --build a source file" },
  fake: {
    type: "path",
    value: "SCENARIO",
    bare: "sample",
    text: "Use fake devices: a scenario's, or the built-in sample",
  },
} as const satisfies Definitions;

/** These say where the other options come from, so no file can hold them. */
export const CONFIG_OPTIONS = {
  config: { type: "path", value: "FILE", text: "The config file; by default the nearest instr.config.yaml or .json" },
  preset: { type: "string", value: "NAME", text: "Apply this preset of the config file" },
} as const satisfies Definitions;

/** What a config file and the environment may set. */
export const SHARED_OPTIONS = { ...OPTIONS, ...CLI_OPTIONS };
export type SharedKey = keyof typeof SHARED_OPTIONS;

/** How help and the reference show an option. One that is on by default is shown by its `--no-` form. */
export function presentationOf({ type, text, value, choices, bare, default: byDefault }: OptionDefinition) {
  const name = value ?? choices?.join("|") ?? (type === "count" ? "N" : type === "duration" ? "DURATION" : undefined);
  return {
    value: name && bare !== undefined ? `[${name}]` : name,
    text: byDefault === true ? `Do not ${text.replace(/^./, (first) => first.toLowerCase())}` : text,
  };
}

export type CliValues = ValuesOf<typeof CLI_OPTIONS>;
