import { posix } from "node:path";
import { type AppData, runAs } from "../../src/device/private-files.js";
import { commandLine } from "../../src/host/shell-quote.js";
import type { Ending } from "../verdicts/endings.js";
import type { Collector } from "./collector.js";

/** A JaCoCo execution file starts with a header block and its magic number. */
const JACOCO_HEADER = Buffer.from([0x01, 0xc0, 0xc0]);

/** Fetches the coverage that a process wrote as it ended, before the next process overwrites it. */
export function collectCoverage(
  collector: Collector,
  app: AppData,
  ending: Ending,
  path: string,
  tests: string,
): Promise<void> {
  const { context, device } = collector;
  if (ending.outcome !== "finished") {
    context.recorder.warn(`The coverage of ${tests} on ${device.info.id} is lost: the process did not get to its end.`);
    return Promise.resolve();
  }
  return collector.gather("coverage", async () => {
    const { coverageFilePath, stream = "" } = ending.result.resultData;
    // The runner names the file even when it could not write it.
    if (!coverageFilePath || /Failed to generate .*coverage/i.test(stream)) {
      throw new Error("the runner wrote none. Build with enableAndroidTestCoverage = true.");
    }
    // With test storage, the runner names a file there.
    const file = posix.resolve("/sdcard/googletest/internal_use", coverageFilePath);
    const shared = /^\/(sdcard|storage|data\/local\/tmp)\//.test(file);
    const bytes = await device.link.exec(commandLine([...(shared ? [] : runAs(app)), "cat", file]));
    // Errors come in the same stream as the file.
    if (!bytes.subarray(0, 3).equals(JACOCO_HEADER))
      throw new Error(bytes.subarray(0, 200).toString().trim() || "the file is empty");
    context.output.write(path, bytes);
    collector.record(undefined, { kind: "coverage", path, label: `Coverage of ${tests}` });
  });
}
