import { readOptions } from "../runner/options/definition.js";
import { OPTIONS, settingsOf } from "../runner/options/settings.js";
import { UsageError } from "../src/model/errors.js";
import { findConfig } from "./config-search.js";
import { environmentLayer, misspeltVariables } from "./environment.js";
import { CLI_OPTIONS, CONFIG_OPTIONS, SHARED_OPTIONS } from "./options.js";
import type { ParsedArguments } from "./parser.js";
import { printWarning } from "./print.js";

type Layer = Record<string, unknown>;

const SOURCES = ["app", "test", "instrumentation", "module", "variant"];

/** Puts the options together, with flags over the environment over the config file, and runs the command. */
export async function invoke(
  { command, positionals, flags: typed }: ParsedArguments,
  signal: AbortSignal,
): Promise<number> {
  const keys: readonly string[] = [...command.shared, ...(command.tolerated ?? [])];
  const flags = withNames(typed, command.usage.includes("[names..]") ? positionals : []);
  const ownFlags = pick(flags, keys);
  if (keys.length > 0) misspeltVariables().forEach(printWarning);
  const lower = keys.length > 0 ? [...(await configLayers(flags)), environmentLayer(SHARED_OPTIONS)] : [];
  let values = [...lower.map((layer) => pick(layer, keys)), ownFlags].reduce(overlay, {});

  const cli = readOptions(CLI_OPTIONS, values);
  const loading = command.load();
  const fake = cli.fake === undefined ? undefined : await startFake(cli.fake);
  try {
    if (fake) {
      // What the project says about real devices does not hold for these, nor its APKs for the built-in sample.
      const real = [
        "devices",
        "adb",
        "connect",
        "avd",
        "setup",
        ...(cli.fake === CLI_OPTIONS.fake.bare ? SOURCES : []),
      ];
      values = Object.fromEntries(Object.entries(values).filter(([key]) => !real.includes(key) || key in ownFlags));
      values = { devices: [], discover: cli.fake !== CLI_OPTIONS.fake.bare, ...values, adb: fake.address };
    }
    const settings = settingsOf(pick({ devices: [], ...values }, Object.keys(OPTIONS)));
    return await (await loading).default({ positionals, flags, settings, cli, signal });
  } finally {
    await fake?.close();
  }
}

async function startFake(scenario: string) {
  const fake = await import("../src/fake/index.js");
  return fake.startFake(scenario === CLI_OPTIONS.fake.bare ? undefined : scenario);
}

/** `--app base.apk split.apk` leaves the splits among the names. */
function withNames(flags: Layer, names: readonly string[]): Layer {
  const add = (key: string, more: string[]) => more.length > 0 && { [key]: [flags[key] ?? [], more].flat() };
  const apks = names.filter((name) => /\.apk$/i.test(name));
  if (apks[0] && !flags.app)
    throw new UsageError(
      `${apks[0]} needs a flag.`,
      "Give APKs with --app, --test or --orchestrator, one flag for each.",
    );
  return {
    ...flags,
    ...add("app", apks),
    ...add(
      "match",
      names.filter((name) => !apks.includes(name)),
    ),
  };
}

function pick(layer: Layer, keys: readonly string[]): Layer {
  return Object.fromEntries(Object.entries(layer).filter(([key]) => keys.includes(key)));
}

function overlay(lower: Layer, higher: Layer): Layer {
  const namesApks = "test" in higher;
  const namesBuild = "module" in higher || "variant" in higher;
  const outdated = namesApks ? ["module", "variant"] : namesBuild ? ["app", "test"] : [];
  const kept = Object.fromEntries(Object.entries(lower).filter(([key]) => !outdated.includes(key)));
  const runnerArgs = [lower.runnerArgs ?? [], higher.runnerArgs ?? []].flat();
  return { ...kept, ...higher, ...(runnerArgs.length > 0 && { runnerArgs }) };
}

async function configLayers(flags: Layer): Promise<Layer[]> {
  const { config = findConfig(), preset } = readOptions(CONFIG_OPTIONS, {
    ...environmentLayer(CONFIG_OPTIONS),
    ...flags,
  });
  if (config) return (await import("./config-file.js")).readConfig(config, preset);
  if (preset)
    throw new UsageError(
      `There is no config file to take the preset "${preset}" from.`,
      "Create instr.config.yaml, or give --config.",
    );
  return [];
}
