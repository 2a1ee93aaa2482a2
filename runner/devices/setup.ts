import type { Device } from "../../src/device/device.js";
import { ChildProgram } from "../../src/host/child-program.js";
import { within } from "../../src/host/deadline.js";
import { formatDuration } from "../../src/host/duration.js";
import type { SetupHook } from "../../src/model/device.js";
import { InstrError, messageOf } from "../../src/model/errors.js";
import type { Settings } from "../options/settings.js";

const SHOWN_LINES = 30;
const RAISE_THE_LIMIT = "Raise --setup-timeout if it needs longer.";

type SetupSettings = Pick<Settings, "setup" | "setupDevice" | "setupTimeout" | "cwd">;

/** Runs the user's own set-up for a device: the `--setup` commands in turn, then the API's hook. */
export async function runSetup(device: Device, settings: SetupSettings, signal: AbortSignal): Promise<void> {
  try {
    for (const command of settings.setup) await runCommand(command, device, settings, signal);
    if (settings.setupDevice) await runHook(settings.setupDevice, device, settings.setupTimeout, signal);
  } catch (error) {
    // If the device has gone, this throws the error that gives it another chance.
    await device.run(["echo"], { signal });
    throw error;
  }
}

async function runCommand(command: string, { link, info }: Device, settings: SetupSettings, signal: AbortSignal) {
  signal.throwIfAborted();
  const { address, name } = link.server;
  const env = {
    ...process.env,
    ANDROID_SERIAL: link.serial,
    ADB_SERVER_SOCKET: `tcp:${name}`,
    ANDROID_ADB_SERVER_ADDRESS: address.host,
    ANDROID_ADB_SERVER_PORT: String(address.port),
  };
  const program = new ChildProgram(command, [], { shell: true, cwd: settings.cwd, env });
  const { failure, timedOut } = await program.finish(settings.setupTimeout, signal);
  if (!failure && !timedOut) return;
  const how = timedOut ? `still running after ${formatDuration(settings.setupTimeout)}` : failure;
  const output = program.lines.slice(-SHOWN_LINES).map((line) => `\n  ${line}`);
  throw new InstrError(
    `--setup failed for ${info.id} (${how}): ${command}${output.join("")}`,
    timedOut ? RAISE_THE_LIMIT : `Try the command yourself, with ANDROID_SERIAL set to ${link.serial}.`,
  );
}

async function runHook(hook: SetupHook, { link, info }: Device, timeoutMs: number, runSignal: AbortSignal) {
  const overdue = new AbortController();
  const signal = AbortSignal.any([runSignal, overdue.signal]);
  const shell = (command: string) => link.shell(command, { signal, timeoutMs });
  const call = async () => {
    await hook({ info: { ...info }, adb: link.server.name, shell, signal });
    return true;
  };
  const done = await within(timeoutMs, call(), runSignal).catch((error: unknown) => {
    throw new InstrError(`setupDevice failed for ${info.id}: ${messageOf(error)}`);
  });
  if (done) return;
  overdue.abort();
  throw new InstrError(
    `setupDevice was still running for ${info.id} after ${formatDuration(timeoutMs)}.`,
    RAISE_THE_LIMIT,
  );
}
