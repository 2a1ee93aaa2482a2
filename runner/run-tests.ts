import { setMaxListeners } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import PQueue from "p-queue";
import { ChangeNotifier } from "../src/host/deadline.js";
import { formatDuration } from "../src/host/duration.js";
import type { RunEvent } from "../src/model/events.js";
import type { Reporter } from "../src/model/reporter.js";
import type { EndReason, RunResult } from "../src/model/result.js";
import { WorkerPool } from "./devices/worker-pool.js";
import { exclusionWarnings, unmatchedNames, unrepeatedWarnings } from "./dispatch/matching.js";
import { setUpDispatch } from "./dispatch/set-up.js";
import type { TestModule } from "./dispatch/test-module.js";
import { FileNames } from "./evidence/names.js";
import { endReasonOf, interruptionOf, isInterrupt } from "./interruption.js";
import type { Settings } from "./options/settings.js";
import type { OutputFolder } from "./output/output-folder.js";
import type { RunRecorder } from "./output/run-recorder.js";
import { withReporters } from "./output/with-reporters.js";
import { classesIn, type Inputs, inputsOf } from "./planning/inputs.js";
import type { Plan } from "./planning/plan.js";
import { OrderRecorder } from "./state/orders.js";
import { rememberRun } from "./state/remember.js";

const INSTALLS_AT_ONCE = 4;
const SLOW_STOP_MS = 1500;

export interface RunRequest {
  signal?: AbortSignal | undefined;
  reporters?: readonly Reporter[] | undefined;
  onEvent?(event: RunEvent): void;
  /** Hears how many tests there may be: from the APKs before any work on them, then from each count. */
  onSize?(tests: number): void;
  /** The runner only names the tests, so they need no isolation and the device's screen is left alone. */
  listOnly?: boolean;
  /** Keep the timings and failures for later runs. */
  remember?: boolean;
  /** A source that is newer than the APKs has not changed them. */
  justBuilt?: boolean;
  /** `clearData` is for the first process only. */
  wipesOnce?: boolean;
}

/** One run, from its settings to its result. Throws only a UsageError, and only if no test has run. */
export async function runTests(settings: Settings, request: RunRequest): Promise<RunResult> {
  const inputs = await inputsOf(settings, request.listOnly);
  request.onSize?.(classesIn(inputs).reduce((sum, { methods }) => sum + methods.length, 0));
  const destination = {
    out: settings.out,
    reporters: request.reporters ?? [],
    secrets: inputs.secrets,
    onEvent: request.onEvent,
  };
  return withReporters(destination, (recorder, output) => runOnDevices(settings, inputs, request, recorder, output));
}

/** A run whose result is for instr itself: it leaves no report, and gathers only what explains a crash. */
export async function runUnreported(settings: Settings, request: RunRequest): Promise<RunResult> {
  const out = mkdtempSync(join(tmpdir(), "instr-"));
  try {
    return await runTests({ ...settings, out, screenshots: false, video: "off", coverage: false, pull: [] }, request);
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}

async function runOnDevices(
  settings: Settings,
  inputs: Inputs,
  request: RunRequest,
  recorder: RunRecorder,
  output: OutputFolder,
) {
  const { plan, sharding, store, secrets } = inputs;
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

  const order = new OrderRecorder();
  const { dispatcher, ledger, modules } = setUpDispatch(settings, inputs, recorder, request.listOnly);
  const testModules = [...modules.keys()];
  recorder.listen((event) => {
    order.note(event);
    if (event.type === "testsCounted") request.onSize?.(event.total);
  });
  let wiped = false;
  const workers = new WorkerPool({
    settings: withBuildsStorage(settings, plan),
    plan,
    modules,
    dispatcher,
    recorder,
    output,
    secrets,
    store,
    fileNames: new FileNames(),
    identities: new Map(),
    foundInstrumentations: new Map(),
    installs: new PQueue({ concurrency: INSTALLS_AT_ONCE }),
    changed: new ChangeNotifier(),
    signal: over.signal,
    hurried: () => isInterrupt(endReason),
    needsScreen: !request.listOnly,
    wipesBefore(module) {
      // Orchestrator does its own wiping.
      const asked = (settings.clearData || !!modules.get(module)?.clearData) && settings.orchestrator.length === 0;
      const wipes = asked && !request.listOnly && !(request.wipesOnce && wiped);
      wiped ||= wipes;
      return wipes;
    },
    onFailure: () => ledger.failures >= (settings.bail ?? Infinity) && stop("bailed"),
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
  const partial = testModules.filter(({ outline, partitions }) => partitions.length === 0 || (!outline && !whole));
  dispatcher.close(reason);
  workers.errors(starved).forEach(recorder.report);
  if (isInterrupt(endReason) || outOfTime || (!whole && !starved)) {
    recorder.report({ kind: "interrupted", effect: "incomplete", message: reason });
  }
  const noMatch = whole && dispatcher.selectionError;
  if (noMatch) recorder.report(noMatch);
  // Whoever names tests, and gets all of them, does not miss the other modules.
  const foundAllNamed = whole && !noMatch && settings.class.length + settings.match.length > 0;
  for (const { message, remedy } of plan.unbuilt) {
    if (foundAllNamed) recorder.warn(`${message} ${remedy}`);
    else recorder.report({ kind: "build", effect: "incomplete", message, remedy });
  }
  for (const warning of whole ? selectionWarnings(settings, inputs, testModules) : []) recorder.warn(warning);

  // Only where the shards run all of the selection between them can `merge` tell that a name matches nothing.
  const shardsCoverAll = whole && !noMatch && !settings.changed && !settings.lastFailed;
  const result = recorder.result(ledger.results(), endReason, {
    failOnFlaky: settings.failOnFlaky || undefined,
    shard: sharding?.describe(shardsCoverAll ? unmatchedNames(testModules, false) : []),
    unaffected: settings.changed ? testModules.reduce((sum, { unaffected }) => sum + unaffected, 0) : undefined,
  });
  const unbuilt = foundAllNamed ? [] : plan.unbuilt.map(({ module }) => module);
  if (request.remember)
    await rememberRun({ settings, inputs, result, modules: testModules, ledger, order, partial, unbuilt });
  return result;
}

function selectionWarnings(settings: Settings, inputs: Inputs, modules: readonly TestModule[]): string[] {
  const rerunsAllFailures = settings.lastFailed && !settings.shard && !settings.changed && settings.module.length === 0;
  const onRecord = inputs.modules.flatMap(({ lastFailures }) => lastFailures?.classNames ?? []);
  const failedClasses = rerunsAllFailures ? [...new Set(onRecord)] : [];
  return [...exclusionWarnings(modules, inputs.quarantine), ...unrepeatedWarnings(modules, failedClasses)];
}

/** Test outputs are collected from wherever the build tells the tests to put them. */
function withBuildsStorage(settings: Settings, { modules }: Plan): Settings {
  const valuesOf = (key: string) => [...new Set(modules.map(({ runnerArgs }) => new Map(runnerArgs).get(key)))];
  const [folder, ...otherFolders] = valuesOf("additionalTestOutputDir");
  const runnerArgs = {
    ...(valuesOf("useTestStorageService").includes("true") && { useTestStorageService: "true" }),
    ...(folder && otherFolders.length === 0 && { additionalTestOutputDir: folder }),
    ...settings.runnerArgs,
  };
  return { ...settings, runnerArgs };
}

function reasonFor(endReason: EndReason, { bail, timeout }: Settings, signal: AbortSignal | undefined): string {
  if (isInterrupt(endReason)) return interruptionOf(signal).message;
  if (endReason === "bailed") return `The run stopped early, as --bail ${bail} asks.`;
  return endReason === "timedOut"
    ? `The run reached its --timeout of ${formatDuration(timeout)}.`
    : "No device was left to run it.";
}
