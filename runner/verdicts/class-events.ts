import { groupBy } from "../../src/host/collections.js";
import type { RunError } from "../../src/model/result.js";
import { WHOLE_CLASS } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { type Ending, type Outcome, outcomeOf, strayError } from "./endings.js";
import type { Entry } from "./entry.js";
import type { Launch } from "./launch.js";

/** Gives what happened to a class before its first test to its tests. Whatever is left over is a run error. */
export function mapClassEvents(launch: Launch, ending: Ending, unreported: Entry[], nowMs: number): RunError[] {
  const { strayFailures, loggedClassFailures = [] } = ending;
  if (launch.classEvents.length + strayFailures.length + loggedClassFailures.length === 0) return [];
  const reportedClasses = new Set([...launch.outcomes.keys()].map(({ className }) => className));
  const waiting = groupBy(unreported, ({ className }) => className);
  const givenClasses = new Set<string>();
  const giveToClass = (className: string, outcome: Outcome, result = ending.result): boolean => {
    if (givenClasses.has(className)) return false;
    const members = waiting.get(className) ?? [];
    waiting.delete(className);
    // Where no listing named its tests, the class is an entry itself.
    const whole =
      members.length === 0 && !reportedClasses.has(className) && launch.admit({ className, name: WHOLE_CLASS });
    for (const entry of whole ? [whole] : members) launch.assign(entry, outcome, nowMs, result);
    givenClasses.add(className);
    return members.length > 0 || !!whole;
  };

  const errors: RunError[] = [];
  for (const { execution, setUp } of launch.classEvents) {
    const given = setUp && giveToClass(execution.test.className, outcomeOf(execution), execution.result);
    if (!given && isFailure(execution.status)) {
      errors.push(strayError({ test: execution.test, stack: execution.stack ?? "" }, launch.device));
    }
  }
  for (const failure of strayFailures) {
    const { test, stack } = failure;
    const wasSetUp = test?.name === WHOLE_CLASS && !reportedClasses.has(test.className) && waiting.has(test.className);
    if (wasSetUp) giveToClass(test.className, outcomeOf({ status: "failed", stack }));
    else errors.push(strayError(failure, launch.device));
  }
  // A failed set-up needs no such rescue: its tests are still to run.
  for (const { className, stack } of loggedClassFailures) {
    if (!reportedClasses.has(className) || errors.some((error) => error.className === className)) continue;
    errors.push(strayError({ test: { className, name: WHOLE_CLASS }, stack }, launch.device));
  }
  return errors;
}
