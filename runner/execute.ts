import { setMaxListeners } from "node:events";
import PQueue from "p-queue";
import { Bell } from "../src/host/deadline.js";
import { formatDuration } from "../src/host/duration.js";
import type { RunEvent } from "../src/model/events.js";
import type { Reporter } from "../src/model/reporter.js";
import type { EndReason, RunResult } from "../src/model/result.js";
import type { TestRef } from "../src/model/test.js";
import { Crew } from "./crew.js";
import { Dispatcher } from "./dispatch/dispatcher.js";
import { type Listing, Suite } from "./dispatch/suite.js";
import { FileNames } from "./evidence/names.js";
import { type Inputs, inputsOf } from "./inputs.js";
import { endReasonOf, interruptionOf, isInterrupt } from "./interruption.js";
import type { Journal } from "./journal.js";
import type { Entry } from "./ledger/entry.js";
import { Ledger } from "./ledger/ledger.js";
import type { Settings } from "./options/settings.js";
import type { OutputFolder } from "./output.js";
import { publish } from "./publisher.js";
import { Scheduler } from "./scheduler/scheduler.js";
import { saveLastRun } from "./state/last-run.js";
import { ListCache } from "./state/list-cache.js";
import { OrderRecorder } from "./state/orders.js";

const INSTALLS_AT_ONCE = 4;
const SLOW_STOP_MS = 1500;

export interface Errand {
  signal?: AbortSignal | undefined;
  reporters?: readonly Reporter[] | undefined;
  onEvent?(event: RunEvent): void;
  /** Sees each selected test, and says whether to run it. */
  takes?(test: TestRef): boolean;
  /** No test will run, so the device's screen and settings are left alone. */
  listOnly?: boolean;
  /** The tests to run, in place of the device's listing. */
  givenListing?: Listing | undefined;
  /** Keep the timings and failures for later runs. */
  remember?: boolean;
  /** A source that is newer than the APKs has not changed them. */
  justBuilt?: boolean;
  /** `clearData` is for the first process only. */
  wipesOnce?: boolean;
}

/** One run, from its settings to its result. Throws only a UsageError, and only if no test has run. */
export async function execute(settings: Settings, errand: Errand): Promise<RunResult> {
  const inputs = await inputsOf(settings);
  const destination = {
    out: settings.out,
    reporters: errand.reporters ?? [],
    secrets: inputs.secrets,
    onEvent: errand.onEvent,
  };
  return publish(destination, (journal, output) => conduct(settings, inputs, errand, journal, output));
}

async function conduct(settings: Settings, inputs: Inputs, errand: Errand, journal: Journal, output: OutputFolder) {
  const { plan, filter, sharding, store, timings, secrets } = inputs;
  const { listOnly, givenListing } = errand;
  for (const note of inputs.notes) journal.inform(note);
  for (const warning of [...(errand.justBuilt ? [] : plan.staleness), ...inputs.warnings]) journal.warn(warning);

  const over = new AbortController();
  setMaxListeners(0, over.signal);
  let endReason: EndReason = "completed";
  let outOfTime = false;
  const stop = (reason: EndReason) => {
    // Judged now: once the workers have gone, a hung tear-down or a device that never got ready leaves no trace.
    outOfTime ||= reason === "timedOut" && !over.signal.aborted && !dispatcher.complete;
    if (!over.signal.aborted || isInterrupt(reason)) endReason = reason;
    over.abort();
  };
  const takes = (test: TestRef) => (sharding?.takes(test) ?? true) && (errand.takes?.(test) ?? true);

  const order = new OrderRecorder();
  const scope = { filter, takes, matrix: settings.matrix };
  const modules = new Map(plan.modules.map((module) => [new Suite(module.name, scope), module]));
  const suites = [...modules.keys()];
  const ledger = new Ledger(inputs.policy);
  const scheduler = new Scheduler<Entry>({ isolate: settings.isolate, startMs: timings.startMs });
  const dispatcher = new Dispatcher({
    ledger,
    scheduler,
    suites,
    scope,
    allowDirect: inputs.allowDirect && !listOnly && !givenListing,
    report: journal.report,
    emit: journal.emit,
  });
  journal.listen((event) => {
    order.note(event);
    if (event.type === "testFinished" && ledger.failures >= (settings.bail ?? Infinity)) stop("bailed");
  });
  const lists = new ListCache(store);
  const crew = new Crew({
    settings,
    plan,
    modules,
    filter,
    dispatcher,
    journal,
    output,
    secrets,
    lists,
    givenListing,
    fileNames: new FileNames(),
    claims: { devices: new Map(), instrumentations: new Map() },
    installs: new PQueue({ concurrency: INSTALLS_AT_ONCE }),
    changed: new Bell(),
    signal: over.signal,
    hurried: () => isInterrupt(endReason),
    needsScreen: !listOnly,
    wipesLeft: errand.wipesOnce ? 1 : Infinity,
  });

  let slowStop: NodeJS.Timeout | undefined;
  const interrupt = () => {
    stop(endReasonOf(errand.signal));
    slowStop = setTimeout(
      () => journal.inform("Stopping the tests and restoring the devices. A second Ctrl-C skips that."),
      SLOW_STOP_MS,
    );
  };
  if (errand.signal?.aborted) interrupt();
  errand.signal?.addEventListener("abort", interrupt);
  const timer = settings.timeout < Infinity ? setTimeout(stop, settings.timeout, "timedOut") : undefined;
  let starved = false;
  try {
    await crew.work();
    starved = !over.signal.aborted && !dispatcher.complete;
  } finally {
    over.abort();
    clearTimeout(timer);
    await crew.dismiss().finally(() => {
      errand.signal?.removeEventListener("abort", interrupt);
      clearTimeout(slowStop);
    });
  }

  const whole = dispatcher.complete;
  const reason = reasonFor(endReason, settings, errand.signal);
  dispatcher.close(reason, journal.now());
  crew.errors(starved).forEach(journal.report);
  if (isInterrupt(endReason) || outOfTime || (!whole && !starved)) {
    journal.report({ kind: "interrupted", effect: "incomplete", message: reason });
  }
  const noMatch = whole && dispatcher.matching.error;
  if (noMatch) journal.report(noMatch);

  const result = journal.result(ledger.results(), endReason, {
    failOnFlaky: settings.failOnFlaky || undefined,
    shard: sharding?.describe(),
  });
  lists.forgetWrong();
  if (errand.remember && result.tests.length > 0) {
    saveLastRun(store, result, {
      partial: !suites.every(({ isListed }) => isListed),
      filtered: filter.narrows || !!sharding,
    });
    order.save(store, suites[0]?.runnerId);
    // Time spent at a breakpoint says nothing of the next run.
    if (!settings.debug) timings.update(store, result);
  }
  return result;
}

function reasonFor(endReason: EndReason, { bail, timeout }: Settings, signal: AbortSignal | undefined): string {
  if (isInterrupt(endReason)) return interruptionOf(signal).message;
  if (endReason === "bailed") return `The run stopped early, as --bail ${bail} asks.`;
  return endReason === "timedOut"
    ? `The run reached its --timeout of ${formatDuration(timeout)}.`
    : "No device was left to run it.";
}
