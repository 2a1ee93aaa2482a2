import type { RunError } from "../../src/model/result.js";
import { isFailure } from "../../src/model/verdict.js";
import type { Entry } from "../verdicts/entry.js";
import type { Launch } from "../verdicts/launch.js";

/** One process proves nothing: a test that pollutes it fails the later ones too, and they pass on any device. */
const BAD_PROCESSES = 2;
const CLEARED_TESTS = 4;

interface ProcessRecord {
  verdicts: number;
  /** Its failed tests that have since passed on another device. */
  cleared: number;
  isClean: boolean;
}

/** Finds devices on which tests keep failing that then pass on others. */
export class DeviceHealth {
  readonly #processes = new Map<string, ProcessRecord[]>();
  readonly #failures = new Map<Entry, { device: string; process: ProcessRecord }[]>();

  /** Returns whether so many of its tests failed that their retries should come soon. */
  note({ device, outcomes }: Launch): boolean {
    const process = { verdicts: 0, cleared: 0, isClean: true };
    let failed = 0;
    for (const [entry, { status }] of outcomes) {
      // A test may fail in one suite and pass in another, so it has to be known which ran it.
      if (status === "skipped" || entry.guessed) continue;
      process.verdicts++;
      const earlier = this.#failures.get(entry) ?? [];
      if (isFailure(status)) {
        failed++;
        this.#failures.set(entry, [...earlier, { device, process }]);
      } else if (earlier.length > 0) {
        this.#failures.delete(entry);
        for (const failure of earlier) if (failure.device !== device) failure.process.cleared++;
      }
    }
    // Of several processes in a row in which nothing failed, one is enough to keep.
    const own = this.#processes.get(device) ?? [];
    process.isClean = failed === 0;
    if (process.verdicts > 0 && !(process.isClean && own.at(-1)?.isClean)) own.push(process);
    this.#processes.set(device, own);
    return failed >= CLEARED_TESTS / BAD_PROCESSES && 2 * failed >= process.verdicts;
  }

  /** Why the device is to be retired, if it is. */
  diagnose(device: string): RunError | undefined {
    let [processes, cleared, verdicts] = [0, 0, 0];
    for (const process of this.#processes.get(device) ?? []) {
      if (2 * process.cleared < process.verdicts) [processes, cleared, verdicts] = [0, 0, 0];
      else [processes, cleared, verdicts] = [processes + 1, cleared + process.cleared, verdicts + process.verdicts];
      if (processes < BAD_PROCESSES || cleared < CLEARED_TESTS) continue;
      return {
        kind: "device",
        effect: "recovered",
        device,
        message: `${device} seems to be sick: ${cleared} of the ${verdicts} tests that it ran in ${processes} processes in a row failed there and then passed on another device.`,
        remedy: "Look at its failures' screenshots, and restart or replace it.",
      };
    }
    return undefined;
  }
}
