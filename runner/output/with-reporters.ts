import { HostLock } from "../../src/host/host-lock.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunEvent } from "../../src/model/events.js";
import type { Reporter } from "../../src/model/reporter.js";
import type { RunResult } from "../../src/model/result.js";
import { OutputFolder } from "./output-folder.js";
import { ReporterMultiplexer } from "./reporter-multiplexer.js";
import { RunRecorder } from "./run-recorder.js";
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
export async function withReporters(
  { out, reporters, secrets = new Secrets({}), onEvent }: Destination,
  produce: (recorder: RunRecorder, output: OutputFolder) => Promise<RunResult>,
): Promise<RunResult> {
  const output = new OutputFolder(out);
  output.withdrawLastReports();
  const multiplexer = new ReporterMultiplexer(reporters, (message) => recorder.warn(message));
  const deliver = (event: RunEvent) => {
    multiplexer.send(event);
    onEvent?.(event);
  };
  const recorder: RunRecorder = new RunRecorder((event) => deliver(secrets.maskAll(event)));
  const claim = new HostLock(out);
  try {
    recorder.begin();
    const rival = rivalFor(claim);
    if (rival)
      recorder.warn(
        `Another instr (process ${rival}) is writing to ${out}, and each will replace the other's reports. Give them their own with --out.`,
      );
    const result = await multiplexer.finish(secrets.maskAll(await produce(recorder, output)), output);
    deliver({ type: "runFinished", result });
    return result;
  } catch (error) {
    if (error instanceof UsageError) output.restoreLastReports();
    throw error;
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
