import { headlineOf } from "../../src/instrument/events.js";
import type { RunError } from "../../src/model/result.js";
import { selectorOf, WHOLE_CLASS } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { mapClassEvents } from "./class-events.js";
import { cutOffReason, died, type Ending, errorOf, finished } from "./endings.js";
import { type Entry, MAX_CUT_OFFS } from "./entry.js";
import type { Launch } from "./launch.js";
import type { Ledger } from "./ledger.js";
import { settleInterruptedRoots } from "./resume.js";
import type { Root } from "./root.js";
import { settleSilence } from "./silence.js";
import { isStall, LOAD_FAILURE, narrowStall } from "./stalls.js";
import { abandonedTearDowns, unverifiedTearDowns } from "./tear-downs.js";

export interface Settlement {
  errors: RunError[];
  warnings: string[];
  /** The process died or hung outside any test, and no class has been blamed. */
  death: RunError | undefined;
  /** The process died or hung without getting any wanted test further. */
  stalled: boolean;
  /** The root whose set-up the stall was put down to. */
  blamed: Root | undefined;
}

/**
 * Turns an ended launch into verdicts. Every path ends a unit or uses up one of its bounded chances, so nothing can
 * loop; the exceptions are a lost device and a cancelled launch, which their callers bound.
 */
export function settle(ledger: Ledger, launch: Launch, ending: Ending, nowMs: number): Settlement {
  const errors = mapClassEvents(launch, ending, nowMs).map((error) => underQuarantine(ledger, error));
  const warnings: string[] = [];
  const stalled = isStall(launch, ending);
  const blamed = stalled ? narrowStall(launch, ending, nowMs) : undefined;
  const error = errorOf(ending, launch.device);
  if (error && blamed?.isRest && launch.outcomes.size === 0) errors.push(giveUpRest(blamed, error));
  const death = error && died(ending) && !blamed ? judgeDeath(ledger, launch, error, stalled) : undefined;

  if (finished(ending)) warnings.push(...settleSilence(ledger, launch, ending, nowMs));
  const booked = settleEntries(ledger, launch, ending);
  warnings.push(...booked.filter(hidesNamesakes).map(namesakesWarning));
  const gotFurther = booked.length > 0 || launch.chargedATest;
  if (finished(ending)) finishRoots(launch);
  else errors.push(...settleInterruptedRoots(launch, ending, gotFurther));
  warnings.push(...leaveRefusedToScan(launch));
  return { errors, warnings, death, stalled, blamed };
}

function underQuarantine({ policy }: Ledger, error: RunError): RunError {
  const isExcused = error.className && policy.isQuarantined?.({ className: error.className, name: WHOLE_CLASS });
  return isExcused ? { ...error, effect: "recovered" } : error;
}

function giveUpRest(rest: Root, error: RunError): RunError {
  rest.giveUp();
  const remedy = "The stack may name the class. Leave it out with --not-class to run the others.";
  return { ...error, effect: "incomplete", message: `Some tests may not have run. ${error.message}`, remedy };
}

/**
 * A start that fails once is as tolerable as a flaky test. A crash after tests may be a tear-down's, every time, so
 * only a quarantine excuses it.
 */
function judgeDeath(ledger: Ledger, launch: Launch, error: RunError, stalled: boolean): RunError {
  const { retries, failOnFlaky } = ledger.policy;
  const tolerated = stalled ? retries > 0 && !failOnFlaky : isQuarantinedDeath(ledger, launch);
  for (const root of tolerated ? [] : launch.lastActive) root.suspect();
  return { ...error, effect: tolerated ? "recovered" : "failed" };
}

/** Whether the quarantine covers all that may have ended the process: its last test, and any tear-down around that. */
function isQuarantinedDeath({ policy }: Ledger, { started, lastActive }: Launch): boolean {
  const last = started.at(-1);
  const withTearDown = lastActive.filter(({ plan }) => plan.hasTearDown);
  const wholes = withTearDown.map((root) => ({
    className: root.isRest ? (last?.className ?? "") : root.className,
    name: WHOLE_CLASS,
  }));
  return !!last && (wholes.length > 0 ? wholes : [last]).every((test) => policy.isQuarantined?.(test));
}

function hidesNamesakes({ kills, namesakes, namesakesRun }: Entry): boolean {
  return kills && Math.max(namesakes, namesakesRun) > 1;
}

function namesakesWarning(entry: Entry): string {
  return `Several tests are called ${selectorOf(entry)}. The runner tells them apart by name alone, so those after the one that ended its process may not have run.`;
}

/** Returns the entries whose runs have been booked. */
function settleEntries(ledger: Ledger, launch: Launch, ending: Ending): Entry[] {
  for (const root of abandonedTearDowns(launch, ending)) root.suspect();
  const unverified = unverifiedTearDowns(launch, ending);
  const opaqueRoots = finished(ending) ? [] : launch.parts.filter(({ root, whole }) => whole && root.opaque);
  const booked: Entry[] = [];
  for (const entry of launch.asked) {
    // A runner that ignores a selection can run a test on two devices at once, and the other may have ended first.
    if (entry.done && !isFailure(entry.status) && isFailure(launch.outcomes.get(entry)?.status ?? "passed"))
      entry.reopen();
    if (!entry.pending || !settleEntry(entry, launch, ending, unverified.has(entry), ledger)) continue;
    booked.push(entry);
    if (opaqueRoots.some(({ root }) => root.className !== entry.root)) entry.passedBesideOpaqueRoot();
  }
  return booked;
}

/** Returns whether its run has been booked, or has used up an excuse. */
function settleEntry(entry: Entry, launch: Launch, ending: Ending, unverified: boolean, ledger: Ledger): boolean {
  const outcome = launch.outcomes.get(entry);
  if (outcome?.excused) return true;
  // A pass does not cover a namesake that was cut off or never reached. In a process of their own, all will run.
  const unreached = outcome && !outcome.fromClass && !finished(ending) && outcome.runs < outcome.expectedRuns;
  const counts = outcome && (isFailure(outcome.status) || !(unreached || unverified || launch.cutOff.has(entry)));
  if (outcome && !counts && !launch.cutOff.has(entry)) {
    if (unreached) entry.keepApart();
    entry.cutOff();
  }
  if (counts) entry.ranTimes(outcome.runs);
  if (counts && outcome.retry) {
    entry.retryAfter(outcome.status, launch.device, { withItsClass: outcome.fromClass, free: outcome.free });
    // A case that has run has shown its name, and need not take its class along again.
    const root = launch.rootOf(entry);
    const independent = root.plan.style === "parameterized" || (root.plan.style === "plain" && root.plan.split);
    const byName = independent && !root.unselectable && !outcome.fromClass && ledger.policy.repeat === 1;
    if (byName && entry.className === root.className) root.setSelectable(entry, true);
  } else if (counts) entry.conclude(outcome.status);
  else if (entry.cutOffs >= MAX_CUT_OFFS) entry.giveUpAsCause(cutOffReason(ending));
  return !!counts || entry.done;
}

function finishRoots(launch: Launch): void {
  const { attribution, started, parts } = launch;
  const heard = new Set(started.map(({ className }) => className));
  // A wrapper that nobody foresaw has been narrowed along with its members.
  const narrowedAWrapper = parts.some(
    ({ root, entries }) =>
      root.isSplit &&
      attribution.rerunClasses.has(root.className) &&
      (entries.length < root.entries.length || root.plan.leftOut.length > 0),
  );
  for (const { root, whole } of parts) {
    if (!whole) continue;
    // Some runners cannot be filtered by the names that they report.
    const namesFailed =
      root.plan.only.length > 0 &&
      !root.unselectable &&
      root.entries.every(({ absent }) => absent) &&
      (root.plan.style === "custom" || root.plan.style === "unknown") &&
      !heard.has(root.className) &&
      !attribution.missingClasses.has(root.className);
    const wasNarrowed = narrowedAWrapper && (root.isRest || root.isCustom);
    if (namesFailed) root.cannotSelect();
    else if (wasNarrowed) root.keepApart();
    else root.ranToEnd(launch.kind);
  }
}

/** Returns a warning for each class that the scan will pass over. */
function leaveRefusedToScan({ attribution }: Launch): string[] {
  for (const root of attribution.refused.keys()) root.leaveToScan();
  return [...attribution.refused]
    .filter(([, stack]) => LOAD_FAILURE.test(stack))
    .map(([root, stack]) => `${root.className} cannot be loaded, so the runner passes over it: ${headlineOf(stack)}`);
}
