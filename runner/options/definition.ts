import { MAX_TIMER_MS } from "../../src/host/deadline.js";
import { parseDuration } from "../../src/host/duration.js";
import { UsageError } from "../../src/model/errors.js";

export interface OptionDefinition {
  type: keyof Inputs<string>;
  text: string;
  /** When it is not the key in kebab case. */
  flag?: string;
  alias?: string;
  /** What the docs call its value. */
  value?: string;
  choices?: readonly string[];
  default?: string | number | boolean;
  min?: number;
  /** The value of a flag that is given none. */
  bare?: string | number;
}

/** What a caller may give. Durations are text such as `90s`, or milliseconds. */
interface Inputs<Choice> {
  boolean: boolean;
  string: string;
  path: string;
  strings: string | readonly string[];
  paths: string | readonly string[];
  choice: Choice;
  choices: Choice | readonly Choice[];
  count: number;
  duration: string | number;
  map: Readonly<Record<string, string | number | boolean>>;
}

interface Values<Choice, Unset> {
  boolean: boolean;
  string: string | Unset;
  path: string | Unset;
  strings: string[];
  paths: string[];
  choice: Choice | Unset;
  choices: Choice[];
  count: number | Unset;
  duration: number | Unset;
  map: Record<string, string>;
}

export type Definitions = Readonly<Record<string, OptionDefinition>>;
type ChoiceOf<D> = D extends { choices: readonly (infer Choice)[] } ? Choice : never;

export type InputsOf<T extends Definitions> = {
  -readonly [K in keyof T]?: Inputs<ChoiceOf<T[K]>>[T[K]["type"]] | undefined;
};
export type ValuesOf<T extends Definitions> = {
  [K in keyof T]: Values<ChoiceOf<T[K]>, T[K] extends { default: unknown } ? never : undefined>[T[K]["type"]];
};

export function flagOf(key: string, definition: OptionDefinition): string {
  return definition.flag ?? key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

export function isList({ type }: OptionDefinition): boolean {
  return type === "strings" || type === "paths" || type === "choices" || type === "map";
}

/** Checks every value and fills in the defaults. */
export function readOptions<T extends Definitions>(definitions: T, input: Readonly<Record<string, unknown>>) {
  const entries = Object.entries(definitions).map(([key, definition]) => [
    key,
    readOption(definition, input[key] ?? definition.default, `--${flagOf(key, definition)}`),
  ]);
  return Object.fromEntries(entries) as ValuesOf<T>;
}

/** Reads one value, whether it was typed, stored or passed in. `name` says where it is from, for an error. */
export function readOption(definition: OptionDefinition, input: unknown, name: string): unknown {
  const { type, choices = [], min = 0 } = definition;
  const wrong = (value: unknown, wanted: string) =>
    new UsageError(
      `${name} ${value === "" ? "has no value" : `is ${JSON.stringify(value)}, which is not valid`}.`,
      `Give ${wanted}.`,
    );
  const text = (value: unknown) => {
    const word = typeof value === "number" ? String(value) : value;
    if (choices.length > 0 && !choices.some((choice) => choice === word))
      throw wrong(value, `one of ${choices.join(", ")}`);
    // An unset shell variable must not widen a selection unnoticed.
    if (typeof word !== "string" || word === "" || word.includes("\0")) throw wrong(value, `one ${definition.value}`);
    return word;
  };

  if (type === "map") return readMap(input ?? {}, name);
  if (isList(definition)) return [input ?? []].flat().map(text);
  if (type === "boolean") {
    if (/^(true|1)$/.test(String(input))) return true;
    if (/^(false|0)$/.test(String(input ?? false))) return false;
    throw wrong(input, "true or false");
  }
  if (input === undefined) return undefined;
  if (type === "count") {
    if (/^\d{1,15}$/.test(String(input)) && Number(input) >= min) return Number(input);
    throw wrong(input, `a whole number from ${min} up`);
  }
  if (type === "duration") {
    const ms = typeof input === "number" ? input : parseDuration(String(input));
    if (ms !== undefined && ms >= 0) return Math.min(ms, MAX_TIMER_MS);
    throw wrong(input, "a duration with a unit, such as 500ms, 90s or 5m");
  }
  return text(input);
}

/** Errors here show no value, which may be a secret. */
function readMap(input: unknown, name: string): Record<string, string> {
  const wrong = () => new UsageError(`${name} takes keys with values.`, "Write each as -e key=value.");
  const pairs = [input].flat().flatMap((item): [string, unknown][] => {
    if (typeof item === "object" && item !== null) return Object.entries(item);
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(String(item)) ?? [];
    if (key === undefined) throw wrong();
    return [[key, value]];
  });
  if (pairs.some(([key, value]) => !key || typeof value === "object" || `${key}${value}`.includes("\0"))) throw wrong();
  return Object.fromEntries(pairs.flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]])));
}
