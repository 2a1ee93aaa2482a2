import type { Settings } from "../options/settings.js";
import type { RunRecorder } from "../output/run-recorder.js";
import { classesIn, type Inputs, needsOutline } from "../planning/inputs.js";
import type { Module } from "../planning/plan.js";
import { Scheduler } from "../scheduling/scheduler.js";
import { Ledger } from "../verdicts/ledger.js";
import { Dispatcher } from "./dispatcher.js";
import type { Unit } from "./partition.js";
import { TestModule } from "./test-module.js";

/** Puts together the parts of a run that decide: its ledger, scheduler, modules and dispatcher. */
export function setUpDispatch(
  settings: Settings,
  inputs: Inputs,
  recorder: Pick<RunRecorder, "emit" | "report" | "warn">,
  listOnly = false,
) {
  const { retries, maxRetries, repeat, failOnFlaky, isolate, matrix } = settings;
  const { quarantine, sharding, estimateMs, timings } = inputs;
  const warn = (message: string) => recorder.warn(message);
  const ledger = new Ledger({
    retries,
    maxRetries,
    repeat,
    failOnFlaky,
    listOnly,
    isQuarantined: (test) => quarantine.covers(test),
  });
  const quickClasses = new Set(classesIn(inputs).flatMap(({ name, looksQuick }) => (looksQuick ? name : [])));
  const scheduler = new Scheduler<Unit>({ isolate, startMs: timings.startMs, quickClasses });
  const modules = new Map<TestModule, Module>();
  for (const selected of inputs.modules) {
    const { module, filter, outline, lastFailures } = selected;
    const testModule = new TestModule({
      name: module.name,
      filter,
      outline,
      needsOutline: needsOutline(settings, selected),
      choices: settings.lastFailed && lastFailures ? [lastFailures] : [],
      urgent: settings.failedFirst ? lastFailures : undefined,
      sharding,
      affected: selected.changes?.choiceFor,
      isolate: listOnly ? "none" : (module.isolate ?? isolate),
      matrix,
      ledger,
      estimateMs,
      enqueue: (units) => scheduler.add(units),
      warn,
    });
    modules.set(testModule, module);
  }
  const { emit, report } = recorder;
  const dispatcher = new Dispatcher({
    ledger,
    scheduler,
    modules: [...modules.keys()],
    matrix,
    mayBeEmpty: !!sharding || settings.changed,
    waitsForKinds: settings.changed,
    emit,
    report,
    warn,
  });
  return { dispatcher, ledger, modules };
}
