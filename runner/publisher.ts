import type { RunEvent } from "../src/model/events.js";
import type { Reporter } from "../src/model/reporter.js";
import type { RunResult } from "../src/model/result.js";
import { HostLock } from "./host-lock.js";
import { Journal } from "./journal.js";
import { OutputFolder } from "./output.js";
import { Reporting } from "./reporting.js";
import { Secrets } from "./secrets.js";

export interface Destination {
  /** The output folder. */
  out: string;
  reporters: readonly Reporter[];
  secrets?: Secrets;
  onEvent?: ((event: RunEvent) => void) | undefined;
}

/**
 * Runs whatever produces a result (a run, a parse, a merge), and carries its events and its result to the outside.
 * All that leaves passes through here, so this is where secrets are masked.
 */
export async function publish(
  { out, reporters, secrets = new Secrets({}), onEvent }: Destination,
  produce: (journal: Journal, output: OutputFolder) => Promise<RunResult>,
): Promise<RunResult> {
  const output = new OutputFolder(out);
  const reporting = new Reporting(reporters, (message) => journal.warn(message));
  const deliver = (event: RunEvent) => {
    reporting.send(event);
    onEvent?.(event);
  };
  const journal: Journal = new Journal((event) => deliver(secrets.maskAll(event)));
  const claim = new HostLock(out);
  try {
    journal.begin();
    const rival = rivalFor(claim);
    if (rival)
      journal.warn(
        `Another instr (process ${rival}) is writing to ${out}, and each will replace the other's reports. Give them their own with --out.`,
      );
    const result = await reporting.finish(secrets.maskAll(await produce(journal, output)), output);
    deliver({ type: "runFinished", result });
    return result;
  } finally {
    output.close();
    claim.release();
  }
}

/** The claim only serves a warning, so a host that cannot hold one is no reason to stop. */
function rivalFor(claim: HostLock): number | undefined {
  try {
    return claim.tryAcquire();
  } catch {
    return undefined;
  }
}
