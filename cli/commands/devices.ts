import { survey } from "../../runner/devices/survey.js";
import { explainMissing } from "../../src/device/availability.js";
import { probeDevice } from "../../src/device/device.js";
import { findEmulator, listAvds } from "../../src/emulator/sdk.js";
import { messageOf } from "../../src/model/errors.js";
import { EXIT } from "../../src/model/verdict.js";
import type { Invocation } from "../invocation.js";
import { print, printAside, printError, printJson } from "../print.js";

export default async function devices({ settings, flags, cli, signal }: Invocation): Promise<number> {
  const [{ listed, reached, unreachable }, avds] = await Promise.all([
    survey(settings, signal),
    flags.json || cli.fake !== undefined ? [] : avdsOnThisHost(signal),
  ]);
  const rows = await Promise.all(
    listed.map(async ({ id, serial, server, state }) => {
      const probing = state === "device" ? probeDevice(server, serial, { id, signal }) : undefined;
      const probe = await probing?.catch((error: unknown) => printAside(messageOf(error)));
      const info = probe?.device.info;
      return {
        id,
        serial,
        state: probe && !probe.booted ? "booting" : state,
        model: info?.model ?? null,
        apiLevel: info?.apiLevel ?? null,
        abi: info?.abis[0] ?? null,
        fake: info?.fake ?? false,
        avd: probe?.avd ?? null,
      };
    }),
  );
  signal.throwIfAborted();
  if (flags.json) printJson(rows);
  else if (rows.length > 0) {
    const cells = rows.map((row) => [
      row.id,
      row.state,
      `${row.model ?? "-"}${row.avd ? ` (AVD ${row.avd})` : ""}${row.fake ? " (fake)" : ""}`,
      `${row.apiLevel ?? "-"}`,
      row.abi ?? "-",
    ]);
    print(tableOf([["SERIAL", "STATE", "MODEL", "API", "ABI"], ...cells]));
  } else if (reached.length > 0) {
    const { message, remedy } = explainMissing(undefined, []);
    printAside(`${message} ${remedy}`);
  }
  if (avds.length > 0) print(`${rows.length > 0 ? "\n" : ""}AVDs that --avd can start: ${avds.join(", ")}`);
  unreachable.forEach(printError);
  return unreachable.length > 0 ? EXIT.incomplete : EXIT.green;
}

async function avdsOnThisHost(signal: AbortSignal): Promise<string[]> {
  const emulator = findEmulator();
  return (emulator && (await listAvds(emulator, signal).catch((error: unknown) => printAside(messageOf(error))))) || [];
}

function tableOf(rows: string[][]): string {
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widthOf(column)))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
