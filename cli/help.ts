import yargs, { type Argv } from "yargs";
import { flagOf } from "../runner/options/definition.js";
import { OPTION_GROUPS } from "../runner/options/definitions.js";
import { UsageError } from "../src/model/errors.js";
import { COMMANDS, type Command, definitionsOf } from "./commands.js";
import { completionsFor, FISH_SCRIPT, SHELLS } from "./completions.js";
import { presentationOf } from "./options.js";
import { VERSION } from "./version.js";

/** Prints help, the version, a completion script or completions, as the words ask. */
export async function help([first = "help", ...rest]: readonly string[]): Promise<void> {
  // The script passes the whole line, from `instr` on.
  if (first === "--get-yargs-completions")
    return void process.stdout.write(
      completionsFor(rest.slice(1))
        .map((word) => `${word}\n`)
        .join(""),
    );
  const aboutCompletion = first === "completion" && rest.some((word) => word.startsWith("-"));
  if (first === "completion" && !aboutCompletion) {
    const shell = shellOf(rest[0]);
    if (shell === "fish") return void process.stdout.write(FISH_SCRIPT);
    // yargs picks the script by this variable.
    process.env.SHELL = shell;
  }

  const parser = yargs()
    .scriptName("instr")
    .locale("en")
    .version(VERSION)
    .alias("help", "h")
    .usage("instr <command> [options]\n\nRuns Android instrumentation tests over adb.")
    .epilogue("instr <command> --help shows a command's options, with examples.")
    .wrap(Math.min(120, process.stdout.columns || 120))
    .exitProcess(false);
  // The type definitions are a major version behind.
  (parser as Argv & { usageConfiguration(options: object): void }).usageConfiguration({ "hide-types": true });
  for (const command of Object.values<Command>(COMMANDS)) {
    parser.command(command.usage, command.summary, (builder) => describe(builder, command));
  }
  parser.completion("completion", "Print a completion script: instr completion zsh >> ~/.zshrc");
  await parser.parseAsync(aboutCompletion ? ["--help"] : first === "help" ? [...rest, "--help"] : [first, ...rest]);
}

function shellOf(given: string | undefined): string {
  if (given === undefined) return SHELLS.find((shell) => process.env.SHELL?.endsWith(shell)) ?? "bash";
  if (SHELLS.includes(given)) return given;
  throw new UsageError(`instr has no completion for "${given}".`, `Give one of ${SHELLS.join(", ")}.`);
}

function describe(builder: Argv, command: Command): Argv {
  for (const [key, definition] of Object.entries(definitionsOf({ ...command, tolerated: [] }))) {
    const { type, alias, default: byDefault } = definition;
    const { value, text } = presentationOf(definition);
    const group = Object.entries(OPTION_GROUPS).find(([, options]) => key in options && !command.own?.[key])?.[0];
    builder.option(`${byDefault === true ? "no-" : ""}${flagOf(key, definition)}`, {
      type: type === "boolean" ? type : "string",
      alias,
      group: group && `${group}:`,
      describe: value ? `${value}: ${text}` : text,
      defaultDescription: byDefault === true ? undefined : byDefault?.toString(),
    });
  }
  return builder.example(command.examples);
}
