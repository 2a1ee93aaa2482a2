import yargsParser from "yargs-parser";
import { flagOf, isList, type OptionDefinition } from "../runner/options/definition.js";
import { nearest } from "../src/host/suggest.js";
import { UsageError } from "../src/model/errors.js";
import { COMMANDS, type Command, definitionsOf } from "./commands.js";

export interface ParsedArguments {
  command: Command;
  positionals: string[];
  /** What was typed, by option key. */
  flags: Record<string, unknown>;
}

const CONFIGURATION = {
  "camel-case-expansion": false,
  "dot-notation": false,
  "nargs-eats-options": true,
  "parse-numbers": false,
  "parse-positional-numbers": false,
  "strip-aliased": true,
};

/** Whether the words ask about instr (help, version, completion) and not for a command. */
export function asksForHelp(args: readonly string[]): boolean {
  const beforeNames = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  return (
    /^(help|completion|--get-yargs-completions)$/.test(args[0] ?? "help") ||
    beforeNames.some((word) => /^(--help|-h|--version)$/.test(word))
  );
}

/** Uses yargs' parser alone: yargs itself lays out its help on every start, which takes longer than a short run. */
export function parseArguments([name = "", ...args]: readonly string[]): ParsedArguments {
  const command = new Map<string, Command>(Object.entries(COMMANDS)).get(name);
  if (!command) {
    const [near] = name.startsWith("-") ? [`run ${name}`] : nearest(name, Object.keys(COMMANDS));
    throw new UsageError(
      `"${name}" is not a command.`,
      near ? `Did you mean \`instr ${near}\`?` : "To run tests: `instr run`. See `instr --help`.",
    );
  }
  const seeHelp = `See \`instr ${name} --help\`.`;
  const options = new Map(
    Object.entries(definitionsOf(command)).map(([key, definition]) => [flagOf(key, definition), { key, definition }]),
  );
  const flagsWhere = (isSwitch: boolean) =>
    [...options].flatMap(([flag, { definition }]) => ((definition.type === "boolean") === isSwitch ? flag : []));
  const { _: words, ...typed } = yargsParser(args.map(disambiguate), {
    configuration: CONFIGURATION,
    // Its value is a flag itself.
    narg: options.has("gradle-arg") ? { "gradle-arg": 1 } : {},
    boolean: flagsWhere(true),
    string: flagsWhere(false),
    // The parser compares every entry with every other, so only flags that have an alias get one.
    alias: Object.fromEntries(
      [...options].flatMap(
        ([
          flag,
          {
            definition: { alias },
          },
        ]) => (alias ? [[flag, alias]] : []),
      ),
    ),
  });

  const flags: Record<string, unknown> = {};
  for (const [flag, value] of Object.entries<unknown>(typed)) {
    const option = options.get(flag);
    if (!option) {
      const [near] = nearest(flag, options.keys());
      throw new UsageError(
        `\`instr ${name}\` has no option ${flag.length > 1 ? "--" : "-"}${flag}.`,
        near ? `Did you mean --${near}?` : seeHelp,
      );
    }
    flags[option.key] = typedValue(option.definition, value);
  }

  const positionals = words.map(String);
  const [, opening, wanted, many] = /([<[])(\w+)(\.\.)?/.exec(command.usage) ?? [];
  const surplus = positionals[many ? positionals.length : wanted ? 1 : 0];
  if (surplus !== undefined) throw new UsageError(`\`instr ${name}\` does not expect "${surplus}".`, seeHelp);
  if (opening === "<" && positionals.length === 0)
    throw new UsageError(`\`instr ${name}\` needs its ${wanted}.`, `For example: ${command.examples[0]?.[0]}`);
  return { command, positionals, flags };
}

/** Both flags may go without a value, and then what follows them is a name. */
function disambiguate(word: string, index: number, words: readonly string[]): string {
  const next = words[index + 1] ?? "";
  if (word === "--bail" && !/^\d+$/.test(next)) return "--bail=";
  return word === "--fake" && (next.startsWith("-") || !/[\\/]|\.(ya?ml|json)$/i.test(next)) ? "--fake=" : word;
}

function typedValue(definition: OptionDefinition, value: unknown): unknown {
  if (isList(definition)) return [value].flat();
  const last = [value].flat().at(-1);
  return last === "" ? (definition.bare ?? last) : last;
}
