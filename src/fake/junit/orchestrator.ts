import { RESULT_CANCELED, RESULT_OK } from "../screen/activities.js";
import type { ActiveInstrumentation, Bundle, InstrumentationCode, Watcher } from "../system/activity-manager.js";
import { parseComponent } from "../system/names.js";
import { ResultPrinter, STATUS } from "./result-printer.js";
import { trace } from "./stacks.js";
import { runTests } from "./test-run.js";

const OWN_KEYS = [
  "targetInstrumentation",
  "isolated",
  "clearPackageData",
  "coverageFilePath",
  "orchestratorInstrumentationArgs",
];
const SELECTING_KEYS = ["class", "package", "testFile"];
const ON_CREATE_FRAME = "androidx.test.orchestrator.AndroidTestOrchestrator.onCreate(AndroidTestOrchestrator.java:171)";
const ON_START_FRAME = "androidx.test.orchestrator.AndroidTestOrchestrator.onStart(AndroidTestOrchestrator.java:187)";
const CLASS_FAILURE = /^\d+\) ([^\n(]+)\n(.*\n(?:\t.*\n)*)/gm;
const NOT_GRANTED = "java.lang.IllegalStateException: Permission requested but not granted!";

/** Android Test Orchestrator: lists the tests, runs each in a process of its own, and prints one stream. */
export const orchestrate: InstrumentationCode = async (active) => {
  const { app, args, watcher } = active;
  await app.sleep(app.phone.processStartMs);
  const problem = misuse(active);
  if (problem) {
    app.crash(trace(problem, [ON_CREATE_FRAME]));
    return app.hang();
  }
  const { startup } = app.installed.spec;
  if (startup && app.phone.tally.happens(startup)) {
    const stack = startup.stack ?? trace(startup.message ?? NOT_GRANTED, [ON_START_FRAME]);
    return { code: RESULT_OK, results: { stream: `Fatal exception when setting up.\n${stack}` } };
  }
  const forwarded = new Map([...args].filter(([key]) => !OWN_KEYS.includes(key)));
  const tests: string[] = [];
  await runTarget(active, new Map([...forwarded, ["log", "true"], ["coverage", "false"]]), (code, bundle) => {
    if (code === STATUS.start) tests.push(bundle.test === null ? `${bundle.class}` : `${bundle.class}#${bundle.test}`);
  });
  const printer = new ResultPrinter({ watcher, version: 6 });
  printer.runStarted(tests.length);
  if (tests.length === 0) return { code: RESULT_CANCELED, results: { stream: printer.summary() } };

  if (args.get("isolated") === "false") await relay(active, forwarded, printer);
  else {
    for (const key of SELECTING_KEYS) forwarded.delete(key);
    for (const test of tests) {
      if (args.get("clearPackageData") === "true") clearPackageData(active);
      const own = new Map([...forwarded, ["class", test]]);
      if (args.has("coverageFilePath")) own.set("coverageFile", `${args.get("coverageFilePath")}${test}.ec`);
      await relay(active, own, printer, test);
    }
  }
  return { code: RESULT_OK, results: { stream: printer.summary() } };
};

function misuse({ args, hasShellExecutor }: ActiveInstrumentation): string | undefined {
  if (!args.has("targetInstrumentation"))
    return "java.lang.IllegalArgumentException: You must provide a target instrumentation.";
  if (!hasShellExecutor) return "java.lang.IllegalArgumentException: Cannot connect to the shell executor";
  if (args.has("coverageFile") && args.has("coverageFilePath")) {
    return "java.lang.IllegalStateException: Can't use a custom coverage file name with coverageFilePath";
  }
  return undefined;
}

function targetOf({ args }: ActiveInstrumentation) {
  return parseComponent(args.get("targetInstrumentation") ?? "");
}

function clearPackageData(active: ActiveInstrumentation): void {
  const { packages } = active.app.phone;
  const { packageName } = targetOf(active);
  for (const name of [packages.get(packageName)?.instrumentations[0]?.target ?? "", packageName]) {
    const installed = packages.get(name);
    if (installed) packages.clearData(installed, active.user);
  }
}

/** Resolves with the instrumentation's result code and summary. */
function runTarget(active: ActiveInstrumentation, args: Map<string, string>, status: Watcher["status"]) {
  const { app, user, watcher: outer } = active;
  const flags = ["-w", "-r", ...(active.args.get("orchestratorInstrumentationArgs")?.split(",") ?? [])];
  const ended = new Promise<{ code: number; summary: string }>((resolve) => {
    const finished = (code: number, results: Bundle = {}) => resolve({ code, summary: String(results.stream) });
    const watcher: Watcher = {
      get alive() {
        return app.alive && outer.alive;
      },
      status: (code, bundle) => app.alive && status(code, bundle),
      finished,
      drained: () => outer.drained(),
    };
    const request = { component: targetOf(active), args, flags, user, watcher };
    if (active.activityManager.startInstrumentation(request, runTests)) finished(RESULT_CANCELED);
  });
  return app.wait(ended);
}

/** Passes one process's results on. A crash is a failure, unless the process has already had one. */
async function relay(active: ActiveInstrumentation, args: Map<string, string>, printer: ResultPrinter, test = "") {
  let running = false;
  let failed = false;
  let heardOfClass = false;
  const { code, summary } = await runTarget(active, args, (status, bundle) => {
    if (status === STATUS.inProgress) active.watcher.status(status, bundle);
    else if (status === STATUS.start) {
      running = true;
      heardOfClass ||= bundle.test === null;
      printer.started(String(bundle.class), bundle.test === null ? null : String(bundle.test));
    } else if (running && !String(bundle.stream).startsWith("\nProcess crashed")) {
      running = false;
      failed ||= status === STATUS.failure;
      printer.ended(status, String(bundle.stack ?? ""));
    }
  });
  for (const [, className = "", stack = ""] of heardOfClass ? [] : summary.matchAll(CLASS_FAILURE))
    printer.classFailed(className, STATUS.failure, stack);
  if (code === RESULT_OK) return;
  const stack = `Test instrumentation process crashed. Check ${test}.txt for details\n`;
  if (running) printer.ended(STATUS.failure, stack);
  else if (test && !failed) printer.failedOutsideTest(test.replace(/^([^#]*)#(.*)/s, "$2($1)"), stack);
}
