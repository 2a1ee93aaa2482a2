import { methodOf } from "../../src/instrument/patterns.js";
import { standsForClass, type TestId, WHOLE_CLASS } from "../../src/model/test.js";
import { isWithin, unreportedIn } from "./class-events.js";
import { crashOf, died, type Ending, type Outcome } from "./endings.js";
import type { Entry } from "./entry.js";
import type { Launch } from "./launch.js";
import type { Root } from "./root.js";

export const LOAD_FAILURE = /ClassNotFoundException|NoClassDefFoundError|LinkageError|IncompatibleClassChangeError/;
/** With this many of a wrapper's classes dying before any of its tests has run, the fault is the wrapper's. */
const MAX_BLAMED_MEMBERS = 2;

/** Whether the process died or hung with nothing to show for any test that it was asked for. */
export function isStall(launch: Launch, ending: Ending): boolean {
  // A root that ran its finished tests again and then died has other ways to try first.
  const reranInVain = launch.parts.some(({ root, whole }) => whole && launch.lastActive.includes(root));
  return died(ending) && launch.outcomes.size === 0 && !launch.chargedATest && !reranInVain;
}

/**
 * Closes in on the root whose set-up kills the process. Some runners keep the order of the classes that they are
 * given and some do not, so the first is tried alone and the rest in halves. Returns it once it has been blamed.
 */
export function narrowStall(launch: Launch, ending: Ending, nowMs: number): Root | undefined {
  const units = launch.parts.map(({ root, entries }) => (entries.length > 0 ? entries : [root]));
  const suspects = launch.parts.filter(({ root }) => root.size > 0 || launch.parts.length === 1);
  const [only, other] = launch.parts;
  const { stack = "" } = crashOf(ending);
  // A scan passes over a class that cannot be loaded, but naming it ends the runner.
  if (only && !other && only.root.plan.scanned && !only.root.needsScan && LOAD_FAILURE.test(stack)) {
    launch.attribution.refused.set(only.root, stack);
    return only.root;
  }
  // Between two stalls, a probe has shown that the app itself starts.
  if (only && !other && units.flat().some(({ stalls }) => stalls > 0)) {
    blame(only.root, launch, ending, nowMs);
    return only.root;
  }
  for (const [index, members] of units.entries()) {
    for (const unit of members) unit.stalled(index === 0 ? 1 : Math.max(1, suspects.length >> 1));
  }
  return undefined;
}

/** Gives the death to the tests that it kept from running, and gives the root up unless it can go on without them. */
function blame(root: Root, launch: Launch, ending: Ending, nowMs: number): void {
  launch.cutOff.clear();
  const unreported = unreportedIn(launch);
  const culprit = culpritWithin(root, unreported);
  const victims = culprit ? unreported.filter((entry) => isWithin(entry, culprit)) : unreported;
  const canBeLeftOut = culprit && (hasUnknownCases(root, culprit) || victims.some((each) => !standsForClass(each)));
  const givesUp = !canBeLeftOut && !root.isRest;
  if (givesUp) root.giveUp();

  const outcome = outcomeOfSetUp(ending);
  for (const entry of victims) launch.assign([entry], outcome, nowMs);
  // Where no test is known by name, the class is an entry itself.
  const subject = canBeLeftOut ? culprit : givesUp && { className: root.className, name: WHOLE_CLASS };
  if (subject && victims.length === 0) launch.assign(launch.attribution.entriesFor(subject), outcome, nowMs);
}

function outcomeOfSetUp(ending: Ending): Outcome {
  if (ending.stop)
    return { status: "timedOut", message: `The class hung before its first test: ${ending.stop.message}` };
  const crash = crashOf(ending);
  return { ...crash, status: "crashed", message: `The class crashed before its first test: ${crash.message}` };
}

/** The member or parameter whose set-up is to blame. Nothing if it is the root's own. */
function culpritWithin(root: Root, unreported: readonly Entry[]): TestId | undefined {
  const anyRan = root.entries.some(({ ranOn, kills }) => ranOn && !kills);
  const next = root.isForeseen || root.isSplit ? nextParameter(root, unreported, anyRan) : nextMember(root, unreported);
  const isOneTooMany = next && !anyRan && !unreported[0]?.ranOn && root.blameMember() >= MAX_BLAMED_MEMBERS;
  return isOneTooMany ? undefined : next;
}

/** Once a case has run, the class's own set-up works, and it is that of the parameter which was to come next. */
function nextParameter({ plan }: Root, [next]: readonly Entry[], anyRan: boolean): TestId | undefined {
  const label = next?.name.slice(methodOf(next.name).length);
  return next && label && anyRan && plan.style === "parameterized" ? { ...next.ref, name: label } : undefined;
}

/** The class in a wrapper that was to come next. One whose cases are unknown has no entries until it has started. */
function nextMember(root: Root, unreported: readonly Entry[]): TestId | undefined {
  const waiting = new Set(unreported.map(({ className }) => className));
  const heard = new Set(root.entries.map(({ className }) => className));
  const unheard = root.plan.methods.flatMap(({ className }) => (heard.has(className) ? [] : className));
  const className =
    root.plan.classes.slice(1).find((name) => waiting.has(name) || unheard.includes(name)) ?? unreported[0]?.className;
  return className === undefined ? undefined : { className, name: WHOLE_CLASS };
}

function hasUnknownCases({ plan }: Root, member: TestId): boolean {
  return member.className !== plan.name && plan.methods.some(({ className }) => className === member.className);
}
