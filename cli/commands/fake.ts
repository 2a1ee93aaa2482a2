import { once } from "node:events";
import { readOptions } from "../../runner/options/definition.js";
import { serveDevices, startFake } from "../../src/fake/index.js";
import { UsageError } from "../../src/model/errors.js";
import { EXIT } from "../../src/model/verdict.js";
import { FAKE_OPTIONS } from "../command-options.js";
import type { Invocation } from "../invocation.js";
import { print, printAside } from "../print.js";

export default async function fake({ positionals: [scenario], flags, signal }: Invocation): Promise<number> {
  const { port, server } = readOptions(FAKE_OPTIONS, flags);
  if (port && port > 65_535) throw new UsageError(`--port is ${port}, which is not valid.`, "Give a port up to 65535.");
  const fleet = server ? await startFake(scenario, { port }) : await serveDevices(scenario, { port });
  if ("address" in fleet) print(`instr run --adb ${fleet.address}`);
  else print(fleet.devices.map(({ address }) => `adb connect ${address}`).join("\n"));
  printAside("Serving fake devices. Press Ctrl-C to stop.");
  if (!signal.aborted) await once(signal, "abort");
  await fleet.close();
  return EXIT.green;
}
