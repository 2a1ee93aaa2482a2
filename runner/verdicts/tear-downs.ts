import { died, type Ending, finished } from "./endings.js";
import { type Entry, MAX_CUT_OFFS } from "./entry.js";
import type { Launch } from "./launch.js";
import type { Root } from "./root.js";

/** Whether a failed tear-down would have come to light. Runners before 1.7 tell of it only in the summary and the log. */
export function tearDownsWereHeard(ending: Ending): boolean {
  // The legacy runner runs JUnit 3, which has none.
  if (finished(ending) || ending.runnerId === "InstrumentationTestRunner") return true;
  return ending.outcome !== "truncated" && ending.outcome !== "aborted" && ending.loggedClassFailures !== undefined;
}

/** The process was stopped or lost between tests, where a tear-down may have been running. */
function endedBetweenTests(ending: Ending): boolean {
  return !finished(ending) && !died(ending) && ending.unfinished.length === 0;
}

/** The roots whose tear-down the end of the run may have stopped. Their tests keep their passes, but only for this run. */
export function abandonedTearDowns({ lastActive }: Launch, ending: Ending): Root[] {
  const endsRun = ending.stop && !ending.stop.handsOver && endedBetweenTests(ending);
  return endsRun ? lastActive.filter(({ plan }) => plan.hasTearDown) : [];
}

/**
 * The tests of each class whose tear-down may have failed unheard, or been stopped before it could fail. It may check
 * what any of them left behind.
 */
export function unverifiedTearDowns(launch: Launch, ending: Ending): Set<Entry> {
  const heard = tearDownsWereHeard(ending);
  const mayHaveCutOne = endedBetweenTests(ending) && (!ending.stop || ending.stop.handsOver);
  if (heard && !mayHaveCutOne) return new Set();

  const { lastActive, outcomes } = launch;
  const lastClass = launch.started.at(-1)?.className;
  const cameLast = (entry: Entry) => {
    const root = launch.rootOf(entry);
    return lastActive.includes(root) && (!root.isRest || entry.className === lastClass);
  };
  const underWay = new Set(
    [...launch.asked].flatMap((entry) => (!outcomes.has(entry) && cameLast(entry) ? entry.root : [])),
  );
  const isUnverified = (entry: Entry) => {
    const { hasTearDown, style } = launch.rootOf(entry).plan;
    // At its last chance it has only its own class beside it, and only a cut tear-down can still hide anything.
    if (!hasTearDown || (entry.cutOffs >= MAX_CUT_OFFS - 1 && !mayHaveCutOne)) return false;
    // A class that did not get to its end has not been torn down, but its earlier parameters have.
    return cameLast(entry) ? !underWay.has(entry.root) || style === "parameterized" : !heard;
  };
  return new Set([...outcomes].flatMap(([entry, { fromClass }]) => (!fromClass && isUnverified(entry) ? entry : [])));
}
