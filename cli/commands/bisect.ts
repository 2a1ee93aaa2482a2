import { type BisectReport, bisect } from "../../runner/commands/bisect.js";
import { withEmulators } from "../../runner/devices/emulators.js";
import { selectorOf } from "../../src/model/test.js";
import { EXIT } from "../../src/model/verdict.js";
import { buildIfAsked } from "../build-if-asked.js";
import { classFlags, runCommand } from "../command-line.js";
import type { Invocation } from "../invocation.js";
import { print, printAside } from "../print.js";

export default async function bisectCommand(invocation: Invocation): Promise<number> {
  const { positionals, signal } = invocation;
  const settings = await buildIfAsked(invocation);
  const report = await withEmulators(settings, signal, (booted) =>
    bisect(positionals[0] ?? "", booted, { signal, onProgress: printAside }),
  );
  printAside(`${report.launches} launches\n`);
  print(conclusionOf(report, invocation));
  return report.diagnosis.kind === "polluted" ? EXIT.green : EXIT.failed;
}

function conclusionOf({ victim, diagnosis, selection, device }: BisectReport, { flags, settings }: Invocation): string {
  const name = selectorOf(victim);
  const withCleanData = "Bisect again with --clear-data, which wipes the app's data before each launch.";
  // One device and one process, whatever the config file says.
  const again = {
    ...flags,
    devices: device,
    ...(settings.isolate !== "none" && { isolate: "none" }),
    ...(settings.retries > 0 && { retries: 0 }),
  };
  switch (diagnosis.kind) {
    case "failsAlone":
      return `${name} fails alone too, so no earlier test in its process is to blame.${settings.clearData ? "" : `\nOne may have left something in the app's data. ${withCleanData}`}`;
    case "pollutedData":
      return `${name} passed alone at first and now fails alone: an earlier test leaves something behind that outlives the process.\n${settings.clearData ? "It is outside the app's data: a shared file, a setting or a server." : withCleanData}`;
    case "flaky":
      return `${name} is flaky: the same tests made it pass once and fail once.\nMeasure it: ${runCommand(again, [...classFlags([victim]), "--repeat", "20"])}`;
    case "notReproduced":
      return `${name} now passes, alone and after the same tests. It is flaky or has been fixed${settings.clearData ? ", or it failed on data that an earlier run had left" : ""}.`;
    case "polluted": {
      const words = selection?.classes.flatMap((each) => ["--class", each]) ?? [];
      if (selection?.pattern) words.push("-e", `tests_regex=${selection.pattern}`);
      if (settings.shard) words.push("--shard", "1/1");
      const polluters = diagnosis.polluters.map((test) => `  ${selectorOf(test)}`).join("\n");
      return `${name} passes alone, and fails after:\n${polluters}\n\nTo reproduce it:\n  ${runCommand(again, words)}`;
    }
  }
}
