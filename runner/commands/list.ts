import type { RunError } from "../../src/model/result.js";
import { keyOf, type TestRef, WHOLE_CLASS } from "../../src/model/test.js";
import { EXIT } from "../../src/model/verdict.js";
import type { ChangedChoice } from "../changes/module-changes.js";
import { survey } from "../devices/survey.js";
import { selectionError } from "../dispatch/matching.js";
import { setUpDispatch } from "../dispatch/set-up.js";
import type { TestModule } from "../dispatch/test-module.js";
import type { Settings } from "../options/settings.js";
import { RunRecorder } from "../output/run-recorder.js";
import { inputsOf } from "../planning/inputs.js";
import { REST } from "../planning/units.js";
import { type RunRequest, runUnreported } from "../run-tests.js";

export interface ListedTest extends TestRef {
  /** What only a device can tell: its `cases`, the class's `tests`, or whether it `exists` there. */
  needsDevice?: "cases" | "tests" | "exists";
  /** With `--changed`: why it is selected. */
  reason?: string | undefined;
}

export interface TestList {
  tests: ListedTest[];
  errors: RunError[];
  exitCode: number;
}

/** Filters that the APK's code does not let the host apply. */
const DEVICE_FILTERS = ["filter", "numShards", "notTestFile", "tests_regex"];

/** The tests that a run with these settings would run. A device is asked only for what the APK does not show. */
export async function listSelected(
  settings: Settings,
  request: Pick<RunRequest, "signal" | "onEvent">,
): Promise<TestList> {
  const inputs = await inputsOf(settings, true);
  const recorder = new RunRecorder((event) => request.onEvent?.(event));
  const modules = [...setUpDispatch(settings, inputs, recorder, true).modules.keys()];
  const allRead = modules.every(({ outline }) => outline);
  if (allRead) for (const module of modules) module.divideWithoutDevice();
  const foreseen = inputs.secrets.maskAll(
    modules.flatMap((module, index) => foreseenIn(module, inputs.modules[index]?.changes?.choiceFor([]))),
  );
  const isExact =
    foreseen.every(({ needsDevice }) => !needsDevice) && !DEVICE_FILTERS.some((key) => key in settings.runnerArgs);

  // Reasons go by the code's own units.
  if (allRead && (isExact || settings.changed || (await survey(settings, request.signal)).online.length === 0)) {
    for (const note of inputs.notes) recorder.inform(note);
    for (const warning of [
      ...inputs.plan.staleness,
      ...inputs.warnings,
      ...inputs.plan.unbuilt.map(({ message, remedy }) => `${message} ${remedy}`),
    ])
      recorder.warn(warning);
    if (!isExact && !settings.changed)
      recorder.inform("No device is online, so this is what the test APK's code shows.");
    const error = selectionError(modules, !!inputs.sharding || settings.changed);
    return { tests: distinct(foreseen), errors: error ? [error] : [], exitCode: error ? EXIT.incomplete : EXIT.green };
  }

  const runnerArgs = { ...settings.runnerArgs, log: "true" };
  const once = {
    retries: 0,
    repeat: 1,
    bail: undefined,
    failedFirst: false,
    clearData: false,
    orchestrator: [],
    debug: false,
    changed: false,
  };
  const result = await runUnreported(
    { ...settings, ...once, runnerArgs, push: [], reverse: [] },
    { ...request, listOnly: true },
  );
  const listed = result.tests.map(({ className, name, module, deviceKind }) => ({
    className,
    name,
    module,
    deviceKind,
  }));
  // A wrapper's set-up runs in a listing too, and may fail there.
  const errors = result.errors.filter(({ effect }) => effect === "incomplete");
  const isInterrupted = result.endReason === "interrupted" || result.endReason === "terminated";
  const exitCode = isInterrupted ? result.exitCode : errors.length > 0 ? EXIT.incomplete : EXIT.green;
  return { tests: listed, errors, exitCode };
}

function foreseenIn(
  { name: module, outline, filter, division: { roots } }: TestModule,
  changed?: ChangedChoice,
): ListedTest[] {
  const classes = new Map(outline?.classes.map((each) => [each.name, each]));
  return roots.flatMap((root) => {
    const exact = root.tests.map(({ className, name, condition }): ListedTest => {
      const isSure = !condition && !root.classes.some((each) => classes.get(each)?.filtersMembers);
      return { className, name, module, ...(!isSure && { needsDevice: "exists" }) };
    });
    const open = root.insists
      ? []
      : root.classes.flatMap((className): ListedTest[] => {
          const { style = "unknown", hasSuiteMethod = false } = classes.get(className) ?? {};
          if (style === "parameterized") {
            const methods = root.methods.filter((method) => method.className === className);
            return methods.map(({ name }) => ({ className, name, module, needsDevice: "cases" }));
          }
          const isOpen = style === "custom" || style === "unknown" || (hasSuiteMethod && filter.classes.all.length > 0);
          return isOpen ? [{ className, name: WHOLE_CLASS, module, needsDevice: "tests" }] : [];
        });
    if (!changed) return [...exact, ...open];
    const all = root.name === REST ? [{ className: REST, name: WHOLE_CLASS, module }] : [...exact, ...open];
    return all.map((test) => ({ ...test, reason: changed.reasonFor(root, test) }));
  });
}

function distinct(tests: readonly ListedTest[]): ListedTest[] {
  return [...new Map(tests.map((test) => [keyOf(test), test])).values()];
}
