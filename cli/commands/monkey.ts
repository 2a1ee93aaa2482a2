import { randomInt } from "node:crypto";
import { monkeyTest } from "../../runner/commands/monkey.js";
import { readOptions } from "../../runner/options/definition.js";
import { UsageError } from "../../src/model/errors.js";
import { MONKEY_OPTIONS } from "../command-options.js";
import type { Invocation } from "../invocation.js";
import { loadReporters } from "../reporters.js";

export default async function monkey({ flags, settings, cli, signal }: Invocation): Promise<number> {
  const { package: packageName, events, throttle, seed = randomInt(1, 2 ** 31) } = readOptions(MONKEY_OPTIONS, flags);
  if (!packageName) throw new UsageError("monkey needs an app.", "Give its application id with --package.");
  const reporters = await loadReporters(cli.reporter);
  return (await monkeyTest({ packageName, events, seed, throttleMs: throttle }, settings, reporters, signal)).exitCode;
}
