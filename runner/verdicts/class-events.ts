import { groupBy } from "../../src/host/collections.js";
import type { Execution } from "../../src/instrument/events.js";
import type { RunError } from "../../src/model/result.js";
import { keyOf, type TestId, WHOLE_CLASS } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { type Ending, finished, outcomeOf, strayError } from "./endings.js";
import type { Entry } from "./entry.js";
import type { Launch } from "./launch.js";

/** Something that happened to a class, or to one parameter of it, outside its tests. */
type ClassEvent = Pick<Execution, "test" | "status" | "stack"> & { after: number; result?: Execution["result"] };

/** The entries that a launch was asked for and said nothing of. */
export function unreportedIn(launch: Launch): Entry[] {
  return [...launch.asked].filter((entry) => entry.pending && !launch.outcomes.has(entry) && !launch.cutOff.has(entry));
}

/** The statuses for a whole class that are not in the runner's count, which has only those of ignored classes. */
export function classPairsIn({ classEvents }: Launch): number {
  return classEvents.filter(({ execution }) => execution.result.resultCode !== -3).length;
}

/** How many of the tests that the runner announced it has not reported. */
export function shortfallOf(launch: Launch, { announced = 0, reported }: Ending): number {
  return announced - (reported - classPairsIn(launch));
}

/**
 * Entries whose test ran, but less often than its roots call for. A status does not say which root ran a test, so a
 * failed set-up shows only in these and in the runner's count.
 */
function shortOfRuns(launch: Launch, ending: Ending): Entry[] {
  if (!finished(ending) || shortfallOf(launch, ending) <= 0) return [];
  // Of the roots that are only guessed to hold a class, one run is all that can be expected.
  const isHeld = (entry: Entry) => launch.rootOf(entry).plan.classes.includes(entry.className);
  return [...launch.outcomes].flatMap(([entry, { runs, expectedRuns }]) =>
    runs < expectedRuns && isHeld(entry) ? entry : [],
  );
}

/** Gives what happened to a class before its first test to its tests. Whatever is left over is a run error. */
export function mapClassEvents(launch: Launch, ending: Ending, nowMs: number): RunError[] {
  const { strayFailures } = ending;
  const logged = ending.loggedClassFailures?.failures ?? [];
  if (launch.classEvents.length + strayFailures.length + logged.length === 0) return [];
  const short = shortOfRuns(launch, ending);
  const shortKeys = new Set(short.map(({ className, name }) => keyOf({ className, name })));
  const unserved = new Set([...unreportedIn(launch), ...short]);
  const waiting = groupBy(unserved, ({ className }) => className);
  const given = new Set<string>();
  const errors: RunError[] = [];

  /** Returns whether any entry got the outcome. */
  const give = (event: ClassEvent, subject: TestId, orItself: boolean): boolean => {
    if (given.has(keyOf(subject))) return false;
    given.add(keyOf(subject));
    const members =
      waiting.get(subject.className)?.filter((each) => isWithin(each, subject) && unserved.has(each)) ?? [];
    for (const entry of members) unserved.delete(entry);
    const tests = [...groupBy(members, ({ name }) => name).values()];
    // Where its tests are not known by name, the class or the parameter is an entry itself.
    const receivers = tests.length === 0 && orItself ? [launch.attribution.entriesFor(subject)] : tests;
    for (const entries of receivers) launch.assign(entries, outcomeOf(event), nowMs, event.result);
    return receivers.some(({ length }) => length > 0);
  };
  const take = (event: ClassEvent) => {
    const subjects = subjectsOf(launch, event);
    const isAwaited = (each: TestId) =>
      !given.has(keyOf(each)) && waiting.get(each.className)?.some((entry) => isWithin(entry, each));
    const subject = subjects.length === 1 ? subjects[0] : subjects.find(isAwaited);
    if (!subject) {
      if (isFailure(event.status)) errors.push(unownedError(launch, event, subjects));
      return;
    }
    const ranBefore = launch.started
      .slice(0, event.after)
      .filter(holds(launch, subject))
      .some((test) => !shortKeys.has(keyOf(test)));
    const interrupted = launch.interrupted.some(holds(launch, subject));
    // Where its tests are not known, an interruption may have kept some from running.
    const knowsTests = launch.attribution.holdersOf(subject.className).every(({ plan }) => plan.tests.length > 0);
    const taken = (!ranBefore || interrupted) && give(event, subject, !interrupted || !knowsTests);
    if (taken || interrupted || !isFailure(event.status)) return;
    errors.push(strayError({ test: subject, stack: event.stack ?? "" }, launch.device));
  };

  for (const { execution, after } of launch.classEvents) take({ ...execution, after });
  for (const failure of strayFailures) {
    const { test, stack } = failure;
    if (test?.name === WHOLE_CLASS) take({ test, stack, status: "failed", after: launch.started.length });
    else errors.push(strayError(failure, launch.device));
  }
  const told = new Set(
    [...launch.classEvents.map(({ execution }) => execution), ...strayFailures].map(
      ({ test }) => test?.name === WHOLE_CLASS && test.className,
    ),
  );
  for (const { className, status, stack } of logged) {
    if (!told.has(className))
      take({ test: { className, name: WHOLE_CLASS }, stack, status, after: launch.started.length });
  }
  return errors;
}

/** The class. For `@BeforeParam` and `@AfterParam`, each class that it may be, with the parameter's label as the name. */
function subjectsOf(launch: Launch, { test, stack = "" }: ClassEvent): TestId[] {
  const owners = test.className.startsWith("[") ? launch.attribution.ownersOfParameter(stack, launch.started) : [];
  return owners.length > 0 ? owners.map((className) => ({ className, name: test.className })) : [test];
}

/** Blaming one of the classes at a guess would let a quarantine or a rerun miss the true one. */
function unownedError(launch: Launch, { test, stack = "" }: ClassEvent, subjects: readonly TestId[]): RunError {
  const classNames = subjects.map(({ className }) => className);
  for (const root of classNames.flatMap((className) => launch.attribution.holdersOf(className))) root.suspect();
  const owner = classNames.length <= 3 ? classNames.join(" or ") : "a parameterized class";
  const error = strayError({ test: { className: owner, name: test.className }, stack }, launch.device);
  return { ...error, className: undefined, remedy: "Run with --isolate class to see whose it is." };
}

export function isWithin(test: TestId, subject: TestId): boolean {
  return test.className === subject.className && (subject.name === WHOLE_CLASS || test.name.endsWith(subject.name));
}

/** Whether a test is the subject's own, or that of a class which it wraps. */
function holds(launch: Launch, subject: TestId): (test: TestId) => boolean {
  const root = launch.parts.find((part) => part.root.className === subject.className)?.root;
  const members = new Set(subject.name === WHOLE_CLASS ? root?.plan.classes : []);
  return (test) =>
    isWithin(test, subject) ||
    (subject.name === WHOLE_CLASS &&
      (members.has(test.className) || test.className.startsWith(`${subject.className}$`)));
}
