import type { RunEvent } from "../src/model/events.js";
import type { Reporter } from "../src/model/reporter.js";
import type { RunResult } from "../src/model/result.js";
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
  try {
    journal.begin();
    const result = await reporting.finish(secrets.maskAll(await produce(journal, output)), output);
    deliver({ type: "runFinished", result });
    return result;
  } finally {
    output.close();
  }
}
