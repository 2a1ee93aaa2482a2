import { type Call, CommandError } from "./command.js";

/** Options and the first API level that has each. A trailing `=` stands for each value that one takes. */
export type OptionTable = Record<string, number>;

/** Options that every API level has, separated by spaces. */
export function always(names: string): OptionTable {
  return Object.fromEntries(names.split(" ").map((name) => [name, 1]));
}

export class Options {
  /** In the order given. */
  readonly given: { name: string; values: string[] }[] = [];
  readonly operands: string[] = [];

  has(name: string): boolean {
    return this.given.some((option) => option.name === name);
  }

  all(name: string): string[] {
    return this.given.filter((option) => option.name === name).flatMap((option) => option.values);
  }

  value(name: string): string | undefined {
    return this.all(name).at(-1);
  }
}

export interface OptionRules {
  /** The error for an option that is unknown, or too new for the device. */
  unknown?: (name: string) => Error;
  /** As with getopt, `-rf` means `-r -f`, and options may follow operands. */
  getopt?: boolean;
  /** This option takes the next word as its value, unless that begins with a dash. */
  optionalValue?: string;
}

export function parseOptions({ args, phone }: Call, table: OptionTable, rules: OptionRules = {}): Options {
  const arities = new Map<string, number>();
  for (const [key, since] of Object.entries(table)) {
    const option = key.replace(/=+$/, "");
    if (phone.api >= since) arities.set(option, key.length - option.length);
  }
  const options = new Options();
  const rest = [...args];
  for (let word = rest.shift(); word !== undefined && word !== "--"; word = rest.shift()) {
    if (!word.startsWith("-") || word === "-") {
      options.operands.push(word);
      if (rules.getopt) continue;
      break;
    }
    const name = rules.getopt && !arities.has(word) ? unglue(word, rest, arities) : word;
    const arity = arities.get(name);
    if (arity === undefined) throw rules.unknown?.(name) ?? new CommandError(`Error: Unknown option: ${name}`);
    if (rest.length < arity) throw new CommandError(`Error: Argument expected after "${name}"`);
    const takesNext = name === rules.optionalValue && !rest[0]?.startsWith("-");
    options.given.push({ name, values: rest.splice(0, takesNext ? 1 : arity) });
  }
  options.operands.push(...rest);
  return options;
}

/** Returns the first option in a word such as `-rf` or `--pid=12`, and puts the remainder back. */
function unglue(word: string, rest: string[], arities: Map<string, number>): string {
  const [, head, tail = ""] = /^(--[^=]+)=(.*)$/s.exec(word) ?? /^(-[^-])(.+)$/s.exec(word) ?? [];
  if (head) rest.unshift(arities.get(head) ? tail : `-${tail}`);
  return head ?? word;
}
