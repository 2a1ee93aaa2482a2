import type { Selection } from "../../src/instrument/selection.js";
import type { TestId } from "../../src/model/test.js";
import type { Listing } from "../planning/listing-outline.js";
import type { Ending } from "../verdicts/endings.js";
import type { LaunchSession } from "./context.js";
import { InstrumentedProcess, lossAfter, type ProcessRequest } from "./process.js";
import { withSelection } from "./selecting.js";

/** Arguments that would only make a listing wait or write files. */
const RUN_ONLY_KEYS = ["debug", "delay_msec", "coverage", "coverageFile"];

export function listingRequest({
  instrumentation,
  args,
}: Pick<ProcessRequest, "instrumentation" | "args">): ProcessRequest {
  const kept = [...args].filter(([key]) => !RUN_ONLY_KEYS.includes(key));
  return { instrumentation, args: new Map([...kept, ["log", "true"]]), listing: true, legacy: false };
}

/** Starts the runner with `-e log true`, under which it names tests instead of running them. */
export async function runListing(
  session: LaunchSession,
  request: ProcessRequest,
): Promise<{ tests: TestId[]; ending: Ending }> {
  const { recorder, signal } = session.context;
  const { id } = session.device.info;
  const startMs = recorder.now();
  const tests: TestId[] = [];
  const process = new InstrumentedProcess(session, request);
  const ending = await process.run({
    onEvent(event) {
      const isMissing = event.type === "testEnded" && event.execution.stack?.includes("ClassNotFoundException");
      if (event.type === "testEnded" && !isMissing) tests.push(event.execution.test);
    },
  });
  recorder.span(id, "list", startMs);
  signal.throwIfAborted();
  const loss = lossAfter(process, ending, id);
  if (loss) throw loss;
  return { tests, ending };
}

/** Nothing if the listing died, or its selection does not fit the command line. */
export async function listTests(
  session: LaunchSession,
  request: ProcessRequest,
  selection: Selection,
): Promise<Listing | undefined> {
  const selected = await withSelection(session, request, selection);
  if (!selected) return undefined;
  const { tests, ending } = await runListing(session, selected);
  return ending.outcome === "finished" && !ending.stop ? { tests, runnerId: ending.runnerId } : undefined;
}
