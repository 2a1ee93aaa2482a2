import { setMaxListeners } from "node:events";
import PQueue from "p-queue";
import { ChangeNotifier } from "../src/host/deadline.js";
import { formatDuration } from "../src/host/duration.js";
import type { RunEvent } from "../src/model/events.js";
import type { Reporter } from "../src/model/reporter.js";
import type { EndReason, RunResult } from "../src/model/result.js";
import type { TestRef } from "../src/model/test.js";
import { WorkerPool } from "./devices/worker-pool.js";
import { Dispatcher } from "./dispatch/dispatcher.js";
import { type Listing, TestModule } from "./dispatch/test-module.js";
import { FileNames } from "./evidence/names.js";
import { endReasonOf, interruptionOf, isInterrupt } from "./interruption.js";
import type { Settings } from "./options/settings.js";
import type { OutputFolder } from "./output/output-folder.js";
import type { RunRecorder } from "./output/run-recorder.js";
import { withReporters } from "./output/with-reporters.js";
import { type Inputs, inputsOf } from "./planning/inputs.js";
import { Scheduler } from "./scheduling/scheduler.js";
import { saveLastRun } from "./state/last-run.js";
import { ListCache } from "./state/list-cache.js";
import { OrderRecorder } from "./state/orders.js";
import type { Entry } from "./verdicts/entry.js";
import { Ledger } from "./verdicts/ledger.js";

const INSTALLS_AT_ONCE = 4;
const SLOW_STOP_MS = 1500;

export interface RunRequest {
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
export async function runTests(settings: Settings, request: RunRequest): Promise<RunResult> {
  const inputs = await inputsOf(settings);
  const destination = {
    out: settings.out,
    reporters: request.reporters ?? [],
    secrets: inputs.secrets,
    onEvent: request.onEvent,
  };
  return withReporters(destination, (recorder, output) => runOnDevices(settings, inputs, request, recorder, output));
}

async function runOnDevices(
  settings: Settings,
  inputs: Inputs,
  request: RunRequest,
  recorder: RunRecorder,
  output: OutputFolder,
) {
  const { plan, filter, sharding, store, timings, secrets } = inputs;
  const { listOnly, givenListing } = request;
  for (const note of inputs.notes) recorder.inform(note);
  for (const warning of [...(request.justBuilt ? [] : plan.staleness), ...inputs.warnings]) recorder.warn(warning);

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
  const takes = (test: TestRef) => (sharding?.takes(test) ?? true) && (request.takes?.(test) ?? true);

  const order = new OrderRecorder();
  const scope = { filter, takes, matrix: settings.matrix };
  const modules = new Map(plan.modules.map((module) => [new TestModule(module.name, scope), module]));
  const suites = [...modules.keys()];
  const ledger = new Ledger(inputs.policy);
  const scheduler = new Scheduler<Entry>({ isolate: settings.isolate, startMs: timings.startMs });
  const dispatcher = new Dispatcher({
    ledger,
    scheduler,
    suites,
    scope,
    allowDirect: inputs.allowDirect && !listOnly && !givenListing,
    report: recorder.report,
    emit: recorder.emit,
  });
  recorder.listen((event) => {
    order.note(event);
    if (event.type === "testFinished" && ledger.failures >= (settings.bail ?? Infinity)) stop("bailed");
  });
  const lists = new ListCache(store);
  const workers = new WorkerPool({
    settings,
    plan,
    modules,
    filter,
    dispatcher,
    recorder,
    output,
    secrets,
    lists,
    givenListing,
    fileNames: new FileNames(),
    claims: { devices: new Map(), instrumentations: new Map() },
    installs: new PQueue({ concurrency: INSTALLS_AT_ONCE }),
    changed: new ChangeNotifier(),
    signal: over.signal,
    hurried: () => isInterrupt(endReason),
    needsScreen: !listOnly,
    wipesLeft: request.wipesOnce ? 1 : Infinity,
  });

  let slowStop: NodeJS.Timeout | undefined;
  const interrupt = () => {
    stop(endReasonOf(request.signal));
    slowStop = setTimeout(
      () => recorder.inform("Stopping the tests and restoring the devices. A second Ctrl-C skips that."),
      SLOW_STOP_MS,
    );
  };
  if (request.signal?.aborted) interrupt();
  request.signal?.addEventListener("abort", interrupt);
  const timer = settings.timeout < Infinity ? setTimeout(stop, settings.timeout, "timedOut") : undefined;
  let starved = false;
  try {
    await workers.work();
    starved = !over.signal.aborted && !dispatcher.complete;
  } finally {
    over.abort();
    clearTimeout(timer);
    await workers.stop().finally(() => {
      request.signal?.removeEventListener("abort", interrupt);
      clearTimeout(slowStop);
    });
  }

  const whole = dispatcher.complete;
  const reason = reasonFor(endReason, settings, request.signal);
  dispatcher.close(reason, recorder.now());
  workers.errors(starved).forEach(recorder.report);
  if (isInterrupt(endReason) || outOfTime || (!whole && !starved)) {
    recorder.report({ kind: "interrupted", effect: "incomplete", message: reason });
  }
  const noMatch = whole && dispatcher.matching.error;
  if (noMatch) recorder.report(noMatch);

  const result = recorder.result(ledger.results(), endReason, {
    failOnFlaky: settings.failOnFlaky || undefined,
    shard: sharding?.describe(),
  });
  lists.forgetWrong();
  if (request.remember && result.tests.length > 0) {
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
