import { groupBy } from "../../src/host/collections.js";
import { INITIALIZATION_ERROR, standsForClass, WHOLE_CLASS } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { classPairsIn, shortfallOf, unreportedIn } from "./class-events.js";
import type { Ending, Outcome } from "./endings.js";
import type { Entry } from "./entry.js";
import type { Launch } from "./launch.js";
import type { Ledger } from "./ledger.js";
import type { Root } from "./root.js";

const PASSED_OVER: Outcome = {
  status: "skipped",
  message:
    "The runner passed over its class: an assumption failed in the set-up, or a class rule chose not to run the tests.",
};

/**
 * Reads what a runner that got to its end left unsaid. Its count tells the two kinds of silence apart: a test that a
 * filter removed was never announced, and one whose class was passed over was. Returns warnings.
 */
export function settleSilence(ledger: Ledger, launch: Launch, ending: Ending, nowMs: number): string[] {
  const fromClass = [...launch.outcomes].filter(
    ([entry, outcome]) => outcome.fromClass && !standsForClass(entry),
  ).length;
  let shortfall = shortfallOf(launch, ending) - fromClass;
  const classEvents =
    classPairsIn(launch) + ending.strayFailures.length + (ending.loggedClassFailures?.failures.length ?? 0);
  const heard = new Set(launch.started.map(({ className }) => className));
  const heardRoots = new Set([...heard].flatMap((className) => launch.attribution.holdersOf(className)));
  for (const entry of launch.outcomes.keys()) heardRoots.add(launch.rootOf(entry));
  const silent = groupBy(unreportedIn(launch), ({ root }) => root);
  const { refused, missingClasses } = launch.attribution;
  // Only a root whose tests are all known can be held to the count.
  const isCounted = (root: Root) => root.isForeseen || (root.isRest && !heardRoots.has(root));
  const countIsExact = launch.parts.every(({ root }) => isCounted(root));
  const isSilent = (root: Root) =>
    !heardRoots.has(root) && !heard.has(root.className) && !missingClasses.has(root.className);
  const parts = launch.parts.filter(({ root }) => !refused.has(root));

  const strays: Entry[] = [];
  /** Tests that were passed over, if the count says so. */
  const suspects: Entry[] = [];
  for (const { root } of parts) {
    for (const entry of silent.get(root.className) ?? []) {
      // A listing passes over scanned classes that have a `suite()`, although a run has them.
      const isUnlisted = ledger.policy.listOnly && root.plan.needsScan && root.isForeseen && isSilent(root);
      if (isUnlisted || (entry.awaitsRetry && standsForSetUp(entry) && heardRoots.has(root)))
        launch.assign([entry], { status: "passed" }, nowMs);
      else if (entry.ranOn || (root.plan.insists && entry.selectable)) loseTrackOf(entry, root, ledger);
      else if (root.isForeseen ? isSilent(root) : entry.selectable) suspects.push(entry);
      else strays.push(entry);
    }
  }
  const [unknownRoot, ...others] = parts.flatMap(({ root, whole }) =>
    whole && !root.isRest && !root.isSplit && !root.isForeseen && root.finishedRuns === 0 && isSilent(root) ? root : [],
  );
  // Without the log, a failed assumption in a parameter's set-up cannot be told from a loss.
  const isTraceless = ending.loggedClassFailures === undefined && (shortfall > 0 || ending.announced === undefined);
  for (const root of isTraceless ? suspects.map((entry) => launch.rootOf(entry)) : []) root.casesListed(0);
  // A test is called skipped only if nothing else can explain the count.
  const suspected = new Set(suspects.map((entry) => launch.rootOf(entry)));
  if (
    shortfall > 0 &&
    shortfall === suspects.length &&
    launch.parts.every(({ root }) => isCounted(root) || suspected.has(root))
  ) {
    for (const entry of suspects) {
      launch.assign([entry], PASSED_OVER, nowMs);
      if (!isTraceless) launch.rootOf(entry).passedOver.set(entry, launch.kind);
    }
    shortfall = 0;
  } else if (shortfall > 0 && unknownRoot && others.length + suspects.length + classEvents === 0) {
    const whole = { className: unknownRoot.className, name: WHOLE_CLASS };
    launch.assign(launch.attribution.entriesFor(whole), PASSED_OVER, nowMs);
    shortfall = 0;
  } else for (const entry of suspects) entry.missingOn(launch.kind);
  for (const entry of strays) {
    const isInvalid = launch.rootOf(entry).find({ className: entry.className, name: INITIALIZATION_ERROR });
    if (countIsExact && !isInvalid && suspects.length === 0 && shortfall > 0) {
      entry.giveUp("It was announced, but the runner never reported it.");
      shortfall--;
    } else entry.missingOn(launch.kind);
  }
  const explained = shortfall <= 0 || classEvents > 0;
  return explained ? [] : [unexplained(launch, shortfall)];
}

/** An entry for a class's or a parameter's set-up, which the runner reports only when it fails. */
function standsForSetUp({ name }: Entry): boolean {
  return name === WHOLE_CLASS || name.startsWith("[");
}

/** A test that is known to exist did not come when it was asked for. */
function loseTrackOf(entry: Entry, root: Root, ledger: Ledger): void {
  // It may be dropped as another root's only if that root has its failure too.
  const hasFailed = ({ pending, awaitsRetry, status }: Entry) =>
    (pending && awaitsRetry) || status === "flaky" || isFailure(status);
  const hasTwin = ledger
    .entriesOf(entry.ref)
    .some((twin) => twin !== entry && !twin.absent && (!entry.awaitsRetry || hasFailed(twin)));
  if (entry.selectable) root.cannotSelect(entry);
  else if (entry.guessed && hasTwin) entry.withdraw();
  else if (entry.awaitsRetry || entry.status === "incomplete") entry.giveUp("The runner did not report it again.");
  else entry.withdraw();
}

function unexplained(launch: Launch, count: number): string {
  const suspects = launch.parts
    .filter(({ root }) => !root.isForeseen && !root.isRest)
    .map(({ root }) => root.className);
  const where = suspects.length > 0 && suspects.length <= 3 ? ` in ${suspects.join(" or ")}` : "";
  return `The runner ended normally but ran ${count} fewer test${count === 1 ? "" : "s"} than it announced${where}. A failed assumption in a class's set-up does that, and so do some custom runners.`;
}

/** Once a root is over: tests that seemed to be passed over or absent, which the rest of their class belies. */
export function lostTestsOf({ entries, listed, passedOver }: Root): Entry[] {
  if (listed + passedOver.size === 0 || entries.some(standsForClass)) return [];
  const ranOn = new Set(entries.flatMap((entry) => (entry.status !== "skipped" && entry.ranOn) || []));
  if (ranOn.size === 0) return [];
  // A listed case that never came has usually run under another name. The count shows when it has not.
  const present = entries.filter(({ absent }) => !absent);
  const ran = present.reduce((sum, { namesakes, namesakesRun }) => sum + Math.max(namesakes, namesakesRun), 0);
  const unlisted = entries.filter(({ absent }) => absent).slice(0, Math.max(0, listed - ran));
  return [...unlisted, ...[...passedOver].flatMap(([entry, kind]) => (ranOn.has(kind) ? entry : []))];
}
