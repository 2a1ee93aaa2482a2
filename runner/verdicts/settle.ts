import type { RunError } from "../../src/model/result.js";
import { WHOLE_CLASS } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { mapClassEvents } from "./class-events.js";
import { crashOf, cutOffReason, type Ending, errorOf, missingTestsError, type Outcome } from "./endings.js";
import type { Entry } from "./entry.js";
import { type Launch, MAX_CUT_OFFS } from "./launch.js";
import type { Ledger } from "./ledger.js";

export interface Settlement {
  /** Tests that have to run (again). */
  requeued: Entry[];
  errors: RunError[];
  /** The process died or hung outside any test, and no class has been blamed. */
  death?: RunError;
  /** The process died or hung without getting any wanted test further. */
  stalled: boolean;
  /** The class whose set-up the stall was put down to. */
  blamedClass?: string | undefined;
  /** The runner's tests are not those that were listed. */
  listingWasWrong: boolean;
}

/**
 * Turns an ended launch into verdicts. `named` says that it was given its tests by name, so that it is an answer
 * when it reports nothing of one. Every path ends a test or uses up one of its bounded chances, so nothing can loop;
 * the exceptions are a lost device and a cancelled launch, which their callers bound.
 */
export function settle(ledger: Ledger, launch: Launch, ending: Ending, named: boolean, nowMs: number): Settlement {
  const unreported = () =>
    [...launch.asked].filter((entry) => !launch.outcomes.has(entry) && !launch.cutOff.has(entry));
  const errors = mapClassEvents(launch, ending, unreported(), nowMs).map((error): RunError => {
    const quarantined =
      error.className && ledger.policy.isQuarantined?.({ className: error.className, name: WHOLE_CLASS });
    return quarantined ? { ...error, effect: "recovered" } : error;
  });
  const listingWasWrong = named && launch.discovered.length > 0;
  const settlement: Settlement = { requeued: [], errors, stalled: false, listingWasWrong };

  const error = errorOf(ending, launch.device);
  const died = ending.stop ? ending.stop.reason !== "cancelled" : ending.outcome === "crashed";
  settlement.stalled = died && launch.outcomes.size === 0 && (launch.cutOff.size === 0 || ending.stop !== undefined);
  if (settlement.stalled && named) settlement.blamedClass = narrowStall(launch, ending, nowMs);
  if (error && died && !settlement.blamedClass) {
    // A start that fails once is as tolerable as a flaky test. A crash after tests may be a tear-down's, every time,
    // so only a quarantine excuses it.
    const { retries, failOnFlaky } = ledger.policy;
    const tolerated = settlement.stalled
      ? retries > 0 && !failOnFlaky
      : [...launch.outcomes.keys()].at(-1)?.quarantined;
    settlement.death = { ...error, effect: tolerated ? "recovered" : "failed" };
  }

  if (ending.outcome === "finished" && !ending.stop) {
    dropRenamed(ledger, launch, unreported());
    const silent = unreported();
    const shortfall = (ending.announced ?? 0) - ending.reported;
    const explained = silent.length > 0 || launch.classEvents.length > 0 || ending.strayFailures.length > 0;
    if (shortfall > 0 && !explained) errors.push(missingTestsError(shortfall, ending.announced ?? 0, launch.device));
    settlement.listingWasWrong ||= named && silent.length > 0;
    for (const entry of named ? silent : []) ledger.giveUp(entry, neverReported(entry));
  }

  for (const entry of launch.asked) {
    const outcome = launch.outcomes.get(entry);
    const fromClass = launch.assigned.has(entry);
    // A pass does not cover a namesake that was cut off or never reached. In a process of their own, all will run.
    const unreached = !fromClass && ending.outcome !== "finished" && (outcome?.runs ?? Infinity) < entry.namesakes;
    const counts = outcome && (isFailure(outcome.status) || !(unreached || launch.cutOff.has(entry)));
    if (unreached && !counts) {
      entry.alone = true;
      entry.cutOffs++;
    }
    if (counts && outcome.retry) entry.retryAfter(outcome.status, launch.device, fromClass);
    else if (counts) entry.conclude(outcome.status);
    else if (entry.cutOffs >= MAX_CUT_OFFS && !entry.done) entry.giveUp(cutOffReason(ending));
    ledger.update(entry);
    if (!entry.done) settlement.requeued.push(entry);
  }
  return settlement;
}

function neverReported({ name }: Entry): string {
  const unstable = /@[\da-f]{4,8}\b/.test(name)
    ? " Its name may change between processes: give its parameters a toString()."
    : "";
  return `It was asked for, but the runner never reported it.${unstable}`;
}

/** A parameter without a toString() names its test by an address, so the test runs under another name than was listed. */
function dropRenamed(ledger: Ledger, launch: Launch, unreported: Entry[]): void {
  const stableName = ({ className, name }: Entry) => `${className}#${name.replace(/@[\da-f]+\b/g, "@")}`;
  const newcomers = new Map<string, number>();
  for (const name of launch.discovered.map(stableName)) newcomers.set(name, (newcomers.get(name) ?? 0) + 1);
  for (const entry of unreported) {
    const left = newcomers.get(stableName(entry)) ?? 0;
    if (left === 0 || entry.attempts.length > 0) continue;
    newcomers.set(stableName(entry), left - 1);
    launch.asked.delete(entry);
    ledger.forget(entry);
  }
}

/**
 * Closes in on the class whose set-up kills the process. Some runners keep the order of the classes that they are
 * given and some do not, so the first is tried alone and the rest in halves. Returns it once it has its verdict.
 */
function narrowStall(launch: Launch, ending: Ending, nowMs: number): string | undefined {
  const entries = [...launch.asked];
  const classes = new Set(entries.map(({ className }) => className));
  // Between two stalls, a listing has shown that the app itself starts.
  if (classes.size === 1 && entries.some(({ stalls }) => stalls > 0)) {
    const crash = crashOf(ending);
    const outcome: Outcome = ending.stop
      ? { status: "timedOut", message: `The class hung before its first test: ${ending.stop.message}` }
      : { ...crash, status: "crashed", message: `The class crashed before its first test: ${crash.message}` };
    launch.cutOff.clear();
    for (const entry of entries) launch.assign(entry, outcome, nowMs);
    return entries[0]?.className;
  }
  for (const entry of entries) {
    entry.stalls++;
    entry.maxClasses = entry.className === entries[0]?.className ? 1 : Math.floor(classes.size / 2);
  }
  return undefined;
}
