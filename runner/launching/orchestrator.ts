import { WHOLE_CLASS } from "../../src/model/test.js";
import { type Ending, finished } from "../verdicts/endings.js";
import type { LaunchSession } from "./context.js";
import { listingRequest, runListing } from "./listing.js";
import type { ProcessRequest } from "./process.js";

/**
 * What the end of a launch through Orchestrator means. It ends an empty selection with the code of a crash, and in the
 * very same words if the app dies while it lists the tests, so the runner itself is asked which it was.
 */
export async function orchestratedEnding(
  session: LaunchSession,
  request: ProcessRequest,
  given: Ending,
): Promise<Ending> {
  // Each test has a process of its own, and the log's account is that of the last.
  const ending = { ...given, loggedClassFailures: undefined };
  const { shortMsg, stream = "" } = ending.result.resultData;
  const foundNothing =
    ending.outcome === "crashed" && ending.reported === 0 && !shortMsg && /^OK \(0 tests\)/m.test(stream);
  if (!foundNothing || ending.stop) return ending;

  const listed = await runListing(session, { ...listingRequest(request), argsInFiles: request.argsInFiles });
  if (finished(listed.ending) && listed.tests.every(({ name }) => name === WHOLE_CLASS))
    return { ...ending, outcome: "finished", message: undefined };
  const { stack, cause = ending.cause } = listed.ending;
  return { ...ending, message: "Orchestrator could not list the tests.", stack, cause };
}
