import { dirname, resolve } from "node:path";
import { flagOf, type OptionDefinition, readOption } from "../runner/options/definition.js";
import { OPTIONS, settingsOf } from "../runner/options/settings.js";
import { TestFilter } from "../runner/planning/filter.js";
import { type DataFile, readDataFile } from "../src/host/data-file.js";
import { isRecord } from "../src/host/guards.js";
import { nearest } from "../src/host/suggest.js";
import { UsageError } from "../src/model/errors.js";
import { SHARED_OPTIONS } from "./options.js";

type Layer = Record<string, unknown>;

const MAX_CONFIG_BYTES = 256 * 1024;
const DEFINITIONS: [string, OptionDefinition][] = Object.entries(SHARED_OPTIONS);

/** The file's own options, then those of the preset. All presets are checked, so that CI's mistakes show at home. */
export function readConfig(path: string, preset: string | undefined): Layer[] {
  // `version: 1.10` has to reach the runner as written, and `timeout: 90` must not pass for milliseconds.
  const file = readDataFile(path, "config file", { numbersAsText: true, maxBytes: MAX_CONFIG_BYTES });
  const { presets = {}, $schema: _, version = "1", ...own } = mappingAt(file, path, [], file.value);
  if (withoutZeroFraction(version) !== "1")
    throw new UsageError(`${placeOf(file, path, ["version"])}: this instr knows only version 1.`, "Update instr.");
  const base = layerOf(file, path, [], own);
  const layers = new Map(
    Object.entries(mappingAt(file, path, ["presets"], presets)).map(([name, values]) => {
      const keyPath = ["presets", name];
      return [name, layerOf(file, path, keyPath, mappingAt(file, path, keyPath, values))];
    }),
  );
  if (preset === undefined) return [base];
  const chosen = layers.get(preset);
  if (chosen) return [base, chosen];
  const known = [...layers.keys()].join(", ");
  throw new UsageError(
    `${path} has no preset "${preset}".`,
    known ? `Its presets: ${known}.` : "Add it under `presets`.",
  );
}

function placeOf(file: DataFile, path: string, keyPath: string[]): string {
  return `${path}:${file.lineOf(keyPath) ?? 1}`;
}

function mappingAt(file: DataFile, path: string, keyPath: string[], value: unknown): Layer {
  if (value === null || value === undefined) return {};
  if (isRecord(value)) return value;
  throw new UsageError(
    `${placeOf(file, path, keyPath)}: ${keyPath.join(".") || "the config"} has to be keys with values.`,
    "Write it like `retries: 2`.",
  );
}

function layerOf(file: DataFile, path: string, parents: string[], values: Layer): Layer {
  const layer: Layer = {};
  for (const [name, value] of Object.entries(values)) {
    const place = placeOf(file, path, [...parents, name]);
    const [key, definition] = DEFINITIONS.find((entry) => spellingsOf(...entry).includes(name)) ?? [];
    if (!key || !definition) {
      const [near] = nearest(
        name.replace(/^(no-|--)/, ""),
        DEFINITIONS.map((entry) => flagOf(...entry)),
      );
      const suggestion = name.startsWith("no-") ? `${near}: false` : near;
      throw new UsageError(
        `${place}: there is no option "${name}".`,
        near
          ? `Did you mean "${suggestion}"?`
          : "The keys are the flags of `instr run`, but for --config and --preset.",
      );
    }
    if (key in layer) throw new UsageError(`${place}: ${name} is set twice, under two spellings.`, "Keep one.");
    if (value === null) continue;
    const given = definition.type === "count" ? withoutZeroFraction(value) : value;
    const read = readOption(definition, given === true ? (definition.bare ?? given) : given, `${place}: ${name}`);
    layer[key] = Array.isArray(read)
      ? read.map((item) => anchored(key, definition, item, path))
      : anchored(key, definition, read, path);
    if (key in OPTIONS) checkMeaning(key, layer[key], place);
  }
  return layer;
}

/** Programs that write JSON may give a whole number as `2.0`. */
function withoutZeroFraction(value: unknown): unknown {
  return typeof value === "string" ? value.replace(/^(\d+)\.0+$/, "$1") : value;
}

/** A shard or a pattern is more than text, and is judged by the code that uses it. */
function checkMeaning(key: string, value: unknown, place: string): void {
  try {
    new TestFilter(settingsOf({ [key]: value, adb: "localhost" }));
  } catch (error) {
    throw error instanceof UsageError
      ? new UsageError(`${place}: ${error.message.replace(/^--/, "")}`, error.remedy)
      : error;
  }
}

/** The flag, and the API's name for it. */
export function spellingsOf(key: string, definition: OptionDefinition): string[] {
  return [...new Set([flagOf(key, definition), key, ...(definition.alias ? [definition.alias] : [])])];
}

/** A path in the file starts at the file, wherever instr is run from. */
function anchored(key: string, { type, bare }: OptionDefinition, value: unknown, configPath: string): unknown {
  if (typeof value !== "string" || value === bare) return value;
  const from = (path: string) => resolve(dirname(configPath), path);
  if (key === "push") return value.replace(/^.+(?=:\/)/, from);
  return type === "path" || type === "paths" || (key === "reporter" && /[./\\]/.test(value)) ? from(value) : value;
}
