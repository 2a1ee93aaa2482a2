import yargs, { type Argv } from "yargs";
import { type Definitions, flagOf, isList, type OptionDefinition } from "../runner/options/definition.js";
import { OPTION_GROUPS } from "../runner/options/definitions.js";
import { nearest } from "../src/host/suggest.js";
import { UsageError } from "../src/model/errors.js";
import { COMMANDS, type Command } from "./commands.js";
import { CONFIG_OPTIONS, presentationOf, SHARED_OPTIONS, type SharedKey } from "./options.js";
import { VERSION } from "./version.js";

export interface ParsedArguments {
  command: Command;
  positionals: string[];
  /** What was typed, by option key. */
  flags: Record<string, unknown>;
}

/** yargs drops a lone dash from a list of positionals. */
const DASH = "\0-";
const BUILT_IN = ["_", "$0", "--", "help", "h", "version"];

/** Undefined when yargs has done all there is to do: help, the version or completion. */
export async function parseArguments(args: readonly string[]): Promise<ParsedArguments | undefined> {
  let parsed: ParsedArguments | undefined;
  const parser = yargs()
    .scriptName("instr")
    .locale("en")
    .version(VERSION)
    .alias("help", "h")
    .usage("instr <command> [options]\n\nRuns Android instrumentation tests over adb.")
    .epilogue("instr <command> --help shows a command's options, with examples.")
    .usageConfiguration({ "hide-types": true })
    .wrap(Math.min(120, process.stdout.columns || 120))
    .parserConfiguration({
      "camel-case-expansion": false,
      "dot-notation": false,
      "greedy-arrays": false,
      "parse-numbers": false,
      "parse-positional-numbers": false,
      "strip-aliased": true,
      "populate--": true,
    })
    .exitProcess(false)
    .fail((message, error) => {
      throw error instanceof UsageError
        ? error
        : new UsageError(`${message ?? error.message}.`, `See \`instr ${args[0]} --help\`.`);
    });
  for (const [name, command] of Object.entries<Command>(COMMANDS)) {
    parser.command(
      command.usage,
      command.summary,
      (builder) => describe(builder, command),
      (argv) => {
        parsed = interpret(name, command, argv);
      },
    );
  }
  parser.completion("completion", "Print a completion script for bash or zsh");

  const [first = "--help"] = args;
  if (!(first in COMMANDS) && !/^(completion|help|--help|-h|--version|--get-yargs-completions)$/.test(first)) {
    const [near] = nearest(first, Object.keys(COMMANDS));
    throw new UsageError(
      `"${first}" is not a command.`,
      near ? `Did you mean \`instr ${near}\`?` : "To run tests: `instr run`. See `instr --help`.",
    );
  }
  await parser.parseAsync(args.length > 0 ? args.map(disambiguate) : [first]);
  return parsed;
}

function disambiguate(word: string, index: number, words: readonly string[]): string {
  // Both flags may go without a value, and then what follows them is a name.
  const next = words[index + 1] ?? "";
  if (word === "--bail" && !/^\d+$/.test(next)) return "--bail=";
  if (word === "--fake" && !/[\\/]|\.(ya?ml|json)$/i.test(next)) return "--fake=";
  return word === "-" ? DASH : word;
}

function definitionsOf({ shared, tolerated = [], own }: Command): Definitions {
  const picked = Object.fromEntries([...shared, ...tolerated].map((key) => [key, SHARED_OPTIONS[key]]));
  return { ...picked, ...(shared.length > 0 && CONFIG_OPTIONS), ...own };
}

function describe(builder: Argv, command: Command): Argv {
  for (const [key, definition] of Object.entries(definitionsOf(command))) {
    const { type, alias, bare, default: byDefault } = definition;
    const flag = flagOf(key, definition);
    const group = Object.entries(OPTION_GROUPS).find(([, options]) => key in options && !command.own?.[key])?.[0];
    const hidden = command.tolerated?.includes(key as SharedKey) && !command.shared.includes(key as SharedKey);
    const { value, text } = presentationOf(definition);
    const shown = { group: group && `${group}:`, hidden, describe: value ? `${value}: ${text}` : text };
    if (byDefault === true) {
      builder.option(flag, { type: "boolean", hidden: true });
      builder.option(`no-${flag}`, { ...shown, type: "boolean" });
    } else if (type === "boolean") builder.option(flag, { ...shown, type });
    else
      builder.option(flag, {
        ...shown,
        type: "string",
        alias,
        requiresArg: bare === undefined,
        defaultDescription: byDefault?.toString(),
      });
  }
  return builder.example(command.examples);
}

function interpret(name: string, command: Command, argv: Record<string, unknown> & { _: unknown[] }): ParsedArguments {
  const definitions = Object.entries(definitionsOf(command));
  const keyOfFlag = new Map(definitions.map(([key, definition]) => [flagOf(key, definition), { key, definition }]));
  const positional = /[<[](\w+)/.exec(command.usage)?.[1] ?? "";
  const flags: Record<string, unknown> = {};
  for (const [flag, value] of Object.entries(argv)) {
    const known = keyOfFlag.get(flag);
    if (known && value !== undefined) flags[known.key] = typedValue(known.definition, value);
    else if (!known && flag !== positional && !BUILT_IN.includes(flag) && value !== undefined) {
      const [near] = nearest(flag, keyOfFlag.keys());
      throw new UsageError(
        `\`instr ${name}\` has no option ${flag.length > 1 ? "--" : "-"}${flag}.`,
        near ? `Did you mean --${near}?` : `See \`instr ${name} --help\`.`,
      );
    }
  }
  const positionals = [argv[positional] ?? [], argv._.slice(1), argv["--"] ?? []]
    .flat()
    .map((word) => (word === DASH ? "-" : String(word)));
  const room = command.usage.includes("..") ? Infinity : positional ? 1 : 0;
  if (positionals.length > room)
    throw new UsageError(`\`instr ${name}\` does not expect "${positionals[room]}".`, `See \`instr ${name} --help\`.`);
  return { command, positionals, flags };
}

function typedValue(definition: OptionDefinition, value: unknown): unknown {
  if (isList(definition)) return [value].flat();
  const last = [value].flat().at(-1);
  return last === "" ? (definition.bare ?? last) : last;
}
