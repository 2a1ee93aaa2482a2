import type { TestFilter } from "../planning/filter.js";
import { unmatchedNames } from "../planning/unmatched.js";
import type { Launch } from "../verdicts/launch.js";
import type { RunAssignment } from "./assignment.js";
import type { Listing } from "./test-module.js";

/** A direct launch that named every test is as good as a listing. After any other, a real one has to follow. */
export function listingFrom({ suite, launch }: RunAssignment, filter: TestFilter): Listing | undefined {
  if (!namedEveryTest(launch)) return undefined;
  const wholeClasses = launch.classEvents.filter(({ setUp }) => setUp).map(({ execution }) => execution.test);
  const tests = [...launch.discovered.map(({ ref }) => ref), ...wholeClasses];
  // To the runner, `C#m` is not every case of `m`, so a name that matched nothing gets a second look.
  if (unmatchedNames(filter, tests, suite.missingClasses).some((name) => name.includes("#"))) return undefined;
  return { tests, missingClasses: [], wholeClasses: false };
}

function namedEveryTest({ ending, executions, classEvents, discovered }: Launch): boolean {
  if (!ending || (ending.announced === undefined && ending.outcome !== "finished")) return false;
  // An ignored class counts as one test, and no listing has its methods either.
  const ignored = classEvents.filter(({ execution }) => execution.result.resultCode === -3).length;
  // A test can run twice, so in a process that ended early only distinct names show that none is left.
  const named = ending.outcome === "finished" ? executions + ending.unfinished.length : discovered.length;
  return named + ignored >= (ending.announced ?? 0);
}
