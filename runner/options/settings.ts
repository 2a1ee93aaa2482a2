import { resolve } from "node:path";
import { type Address, defaultAddress, formatAddress, parseAddress } from "../../src/adb/address.js";
import type { EmulatorFleet } from "../../src/emulator/fleet.js";
import { nearest } from "../../src/host/suggest.js";
import { checkOrchestratorFlags } from "../../src/instrument/command.js";
import type { SetupHook } from "../../src/model/device.js";
import { UsageError } from "../../src/model/errors.js";
import type { Reporter } from "../../src/model/reporter.js";
import { type InputsOf, readOptions, type ValuesOf } from "./definition.js";
import { OPTION_GROUPS } from "./definitions.js";

export const OPTIONS = {
  ...OPTION_GROUPS["What to run"],
  ...OPTION_GROUPS["Which tests"],
  ...OPTION_GROUPS.Devices,
  ...OPTION_GROUPS["Failures and isolation"],
  ...OPTION_GROUPS["am instrument"],
  ...OPTION_GROUPS.Evidence,
};

/** The flags of `instr run` in camel case; docs/reference.md describes each. */
export interface RunOptions extends InputsOf<typeof OPTIONS> {
  /** Interrupts the run. Its result is still delivered, with exit code 130, or 143 if the reason is "SIGTERM". */
  signal?: AbortSignal | undefined;
  /** None by default. See `instr/reporters`. */
  reporters?: readonly Reporter[] | undefined;
  /** Where relative paths start, and where `.instr/` is kept. */
  cwd?: string | undefined;
  /** Called for each device before its tests, and again when it returns. If it throws, the device is left out. */
  setupDevice?: SetupHook | undefined;
}

export type Settings = ReturnType<typeof settingsOf>;

/** Process start-up counts as silence, and is slow on a cold emulator whatever the tests' own pace. */
const IDLE_ALLOWANCE_MS = 10_000;
const MAX_EMULATORS = 64;

/** Checks the options and puts them in the form that a run uses. Durations of `Infinity` mean no limit. */
export function settingsOf(options: RunOptions) {
  const { signal: _signal, reporters: _reporters, cwd: givenCwd, setupDevice, ...input } = options;
  for (const key of Object.keys(input).filter((name) => !Object.hasOwn(OPTIONS, name))) {
    const [near] = nearest(key, Object.keys(OPTIONS));
    throw new UsageError(`There is no option "${key}".`, near ? `Did you mean "${near}"?` : "See docs/reference.md.");
  }
  const values = readOptions(OPTIONS, {
    ...input,
    devices: input.devices ?? (process.env.ANDROID_SERIAL || undefined),
  });
  const cwd = resolve(givenCwd ?? ".");
  const at = (path: string) => resolve(cwd, path);
  const limit = (ms: number | undefined) => (values.debug || !ms ? Infinity : ms);
  if (values.user !== undefined && !/^(\d+|current)$/.test(values.user)) {
    throw invalid("user", values.user, "a user's number, or current");
  }
  if (setupDevice !== undefined && typeof setupDevice !== "function") {
    throw new UsageError("setupDevice is not a function.", "Give a command as `setup`.");
  }
  if (values.orchestrator.length > 0) checkOrchestratorFlags(values);
  // Orchestrator's wipe before each test would take the files that the earlier ones wrote in the app's storage.
  if (values.clearData && values.orchestrator.length > 0) values.runnerArgs.useTestStorageService ??= "true";
  for (const target of values.connect) parseAddress(target, "--connect");
  return {
    ...values,
    cwd,
    setupDevice,
    /** False where `isolate` or `clearData` has its value only by default. */
    isolateGiven: (input.isolate ?? undefined) !== undefined,
    clearDataGiven: (input.clearData ?? undefined) !== undefined,
    avd: avdsOf(values.avd),
    /** Those of `avd`, when they were started ahead of the run. */
    emulators: undefined as EmulatorFleet | undefined,
    setupTimeout: values.setupTimeout || Infinity,
    app: values.app.map(at),
    test: values.test.map(at),
    orchestrator: values.orchestrator.map(at),
    out: at(values.out),
    timings: values.timings && at(values.timings),
    quarantine: values.quarantine && at(values.quarantine),
    adb: serversOf(values.adb),
    shard: values.shard === undefined ? undefined : shardOf(values.shard),
    apiLevel: apiRangeOf(values.apiLevel),
    push: values.push.map((pair) => pushOf(pair, cwd)),
    reverse: values.reverse.map(portsOf),
    testTimeout: limit(values.testTimeout),
    idleTimeout: limit(values.idleTimeout ?? (values.testTimeout && values.testTimeout + IDLE_ALLOWANCE_MS)),
    timeout: limit(values.timeout),
  } satisfies Record<
    keyof ValuesOf<typeof OPTIONS> | "cwd" | "setupDevice" | "isolateGiven" | "clearDataGiven" | "emulators",
    unknown
  >;
}

function serversOf(given: readonly string[]): Address[] {
  const addresses = given.length > 0 ? given.map((text) => parseAddress(text, "--adb")) : [defaultAddress()];
  return [...new Map(addresses.map((address) => [formatAddress(address), address])).values()];
}

function invalid(flag: string, value: string, wanted: string): UsageError {
  return new UsageError(`--${flag} is "${value}", which is not valid.`, `Give ${wanted}.`);
}

function avdsOf(given: readonly string[]): { name: string; count: number }[] {
  const avds = given.map((text) => {
    const [, name, count = "1"] = /^(\w[\w.-]*)(?::([1-9]\d*))?$/.exec(text) ?? [];
    if (!name) throw invalid("avd", text, "a name from `emulator -list-avds`, and perhaps a count: Pixel_7:3");
    return { name, count: Number(count) };
  });
  const total = avds.reduce((sum, { count }) => sum + count, 0);
  if (total <= MAX_EMULATORS) return avds;
  throw new UsageError(
    `--avd asks for ${total} emulators.`,
    `Start ${MAX_EMULATORS} at most, or use --shard on more machines.`,
  );
}

function shardOf(text: string): { index: number; total: number } {
  const [index = 0, total = 0] = /^\d{1,4}\/\d{1,4}$/.test(text) ? text.split("/").map(Number) : [];
  if (index < 1 || index > total) throw invalid("shard", text, "a part and the number of parts, from 1/8 to 8/8");
  return { index, total };
}

function apiRangeOf(text: string | undefined): { min: number; max: number } {
  if (text === undefined) return { min: 0, max: Infinity };
  const [, min, open, max = min] = /^(\d+)(?:(\+)|-(\d+))?$/.exec(text) ?? [];
  if (!(Number(min) <= Number(max))) throw invalid("api-level", text, "34, 28-33 or 30+");
  return { min: Number(min), max: open ? Infinity : Number(max) };
}

function pushOf(pair: string, cwd: string): { local: string; remote: string } {
  // The last colon, because a Windows path has one of its own.
  const [, local, remote] = /^(.+):(\/.*)$/.exec(pair) ?? [];
  if (!local || !remote) throw invalid("push", pair, "LOCAL:REMOTE, such as fixtures:/data/local/tmp/fixtures");
  return { local: resolve(cwd, local), remote };
}

function portsOf(text: string): { devicePort: number; hostPort: number } {
  const [, device, host = device] = /^(?:tcp:)?(\d+)(?::(?:tcp:)?(\d+))?$/.exec(text) ?? [];
  const [devicePort, hostPort] = [Number(device), Number(host)];
  if ([devicePort, hostPort].every((port) => port > 0 && port < 65_536)) return { devicePort, hostPort };
  throw invalid("reverse", text, "a port, or DEVICE_PORT:HOST_PORT");
}
