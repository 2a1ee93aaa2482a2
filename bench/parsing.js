import { closeSync, openSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { ddmlib, instr } from "./contenders.js";
import { duration, race, times } from "./figures.js";
import { folder } from "./processes.js";
import { instantTests } from "./suites.js";

/** Tests that each send 40 custom statuses, as screenshot and benchmark libraries do. One in 100 fails. */
function writeTranscript(tests, bytesPerStatus) {
  const path = join(folder(), "transcript.txt");
  const file = openSync(path, "w");
  const bundle = (code, data) =>
    `${Object.entries(data)
      .map(([key, value]) => `INSTRUMENTATION_STATUS: ${key}=${value}\n`)
      .join("")}INSTRUMENTATION_STATUS_CODE: ${code}\n`;
  const chatter = bytesPerStatus
    ? bundle(2, { stream: `${"x".repeat(79)}\n`.repeat(bytesPerStatus / 80) }).repeat(40)
    : "";
  const stack = `java.lang.AssertionError: no\n${"\tat org.junit.runners.ParentRunner.run(ParentRunner.java:413)\n".repeat(40)}`;
  for (const [index, { className, name }] of instantTests(tests).entries()) {
    const keys = { class: className, current: index + 1, id: "AndroidJUnitRunner", numtests: tests };
    const end =
      index % 100 === 0
        ? bundle(-2, { ...keys, stack, stream: `\nError in ${name}(${className}):\n${stack}`, test: name })
        : bundle(0, { ...keys, stream: ".", test: name });
    writeSync(file, bundle(1, { ...keys, stream: "", test: name }) + chatter + end);
  }
  writeSync(file, "INSTRUMENTATION_RESULT: stream=\n\nTime: 1\n\nINSTRUMENTATION_CODE: -1\n");
  closeSync(file);
  return path;
}

export async function parsing(row) {
  const verdicts = 10_000;
  const path = writeTranscript(verdicts, 400);
  const { ours, peer } = await race(3, {
    ours: () => instr(["parse", path], { verdicts }),
    peer: () => ddmlib("parse", [path], { verdicts }),
  });
  const { peakMb } = await instr(["parse", path], { verdicts, memory: true });
  row(
    `Parsing ${Math.round(statSync(path).size / 1e6)} MB of output, 10,000 tests`,
    `${duration(ours)}, ${Math.round(peakMb)} MB`,
    `${times(ours / peer)} ddmlib (${duration(peer)})`,
  );
}
