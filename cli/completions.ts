import { flagOf } from "../runner/options/definition.js";
import { COMMANDS, type Command, definitionsOf } from "./commands.js";

export const SHELLS = ["bash", "zsh", "fish"];

/** yargs has scripts for the other two. */
export const FISH_SCRIPT = `function __instr_completions
    instr --get-yargs-completions (commandline -opc) (commandline -ct) | string match -rv '^$'
end
complete -c instr -f -n '__instr_completions >/dev/null' -a '(__instr_completions)'
`;

const REPORTERS = ["ndjson", "github", "allure"];

/** What may stand for the last of the words after `instr`. With nothing to offer, the shell offers files. */
export function completionsFor(words: readonly string[]): string[] {
  const [current = "", previous] = words.toReversed();
  const fitting = (candidates: readonly string[]) => candidates.filter((candidate) => candidate.startsWith(current));
  if (words.length <= 1) return fitting([...Object.keys(COMMANDS), "completion"]);
  const command = new Map<string, Command>(Object.entries(COMMANDS)).get(words[0] ?? "");
  if (!command) return words[0] === "completion" ? fitting(SHELLS) : [];

  const options = Object.entries(definitionsOf({ ...command, tolerated: [] })).map(([key, definition]) => ({
    flag: `--${definition.default === true ? "no-" : ""}${flagOf(key, definition)}`,
    values: key === "reporter" ? REPORTERS : definition.choices,
  }));
  if (current.startsWith("-")) return fitting([...options.map(({ flag }) => flag), "--help"]);
  return fitting(options.find(({ flag }) => flag === previous)?.values ?? []);
}
