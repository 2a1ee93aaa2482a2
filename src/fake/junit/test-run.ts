import type { Execution } from "../handle.js";
import type { ClassSpec, FailureSpec, FaultSpec, Outcome, TestSpec } from "../scenario/scenario.js";
import { toMs } from "../scenario/values.js";
import { RESULT_OK } from "../screen/activities.js";
import type { ActiveInstrumentation, Bundle, InstrumentationCode } from "../system/activity-manager.js";
import type { App } from "../system/app.js";
import { strike } from "../system/faults.js";
import { longName } from "../system/names.js";
import { parseArguments, type RunnerArguments, versionOf } from "./arguments.js";
import { writeCoverage } from "./outputs.js";
import { ResultPrinter, STATUS } from "./result-printer.js";
import { countTests, INITIALIZATION_ERROR, type SelectedClass, select } from "./selection.js";
import { applicationCrashStack, frameOf, RunnerStartError, stackOf, startupStack, trace } from "./stacks.js";
import { nextOutcome, Pace, playBody } from "./test-body.js";

/** Instant tests run in bursts of this many, between which output is sent and other devices get a turn. */
const BURST = 250;
/** Lets what was printed reach the host before a fault cuts the link, and the link's end reach `am` after it. */
const FAULT_MARGIN_MS = 25;
const ON_CREATE_FRAME = "androidx.test.runner.AndroidJUnitRunner.onCreate(AndroidJUnitRunner.java:302)";

/** AndroidJUnitRunner and the legacy InstrumentationTestRunner. */
export const runTests: InstrumentationCode = async (active) => {
  const { app, watcher, testPackage, component } = active;
  const version = versionOf(active);
  app.logsLifecycle = version !== "legacy";
  await app.sleep(app.phone.processStartMs);
  const beforeTests = new ResultPrinter({ watcher, version });
  const failure = app.startupFailure(testPackage.spec.startup);
  if (failure) await die(app, beforeTests, failure.outcome, failure, applicationCrashStack(app.owner, failure));
  try {
    const args = parseArguments(active);
    return { code: RESULT_OK, results: await new TestRun(active, args).run(select(active, args)) };
  } catch (error) {
    if (!(error instanceof RunnerStartError)) throw error;
    const doing = `Exception thrown in onCreate() of ComponentInfo{${longName(component)}}`;
    return die(app, beforeTests, "crash", {}, startupStack(doing, trace(error.message, [ON_CREATE_FRAME])));
  }
};

/** Never returns: the process ends, or hangs until something ends it. */
function die(app: App, printer: ResultPrinter, how: Outcome, failure: FailureSpec, stack: string): Promise<never> {
  if (how === "crash" && !failure.silent) printer.crashed(stack);
  app.suffer(how, failure, stack);
  return app.hang();
}

class TestRun {
  readonly #active: ActiveInstrumentation;
  readonly #app: App;
  readonly #args: RunnerArguments;
  readonly #printer: ResultPrinter;
  readonly #pace: Pace;
  readonly #logOnly: boolean;
  readonly #legacy: boolean;
  #sincePause = 0;

  constructor(active: ActiveInstrumentation, args: RunnerArguments) {
    const { app, watcher } = active;
    const version = versionOf(active);
    this.#active = active;
    this.#app = app;
    this.#args = args;
    this.#pace = new Pace(app);
    this.#logOnly = args.isOn("log");
    this.#legacy = version === "legacy";
    const log = this.#logOnly ? undefined : (level: string, message: string) => app.log(level, "TestRunner", message);
    this.#printer = new ResultPrinter({ watcher, version, log, suggestsSizes: args.isOn("suiteAssignment") });
  }

  async run(selection: SelectedClass[]): Promise<Bundle> {
    if (this.#args.isOn("debug")) await this.#waitForDebugger();
    if (this.#args.isOn("count")) return { id: "InstrumentationTestRunner", numtests: countTests(selection) };
    if (this.#args.delayMs > 0) await this.#pace.spend(this.#args.delayMs);
    this.#printer.runStarted(countTests(selection));
    if (!this.#logOnly) await this.#faultsBetweenTests(0);
    for (const selected of selection) await this.#runClass(selected);
    const summary = this.#printer.summary();
    const coverage = this.#args.isOn("coverage") ? writeCoverage(this.#active) : undefined;
    return { ...coverage, stream: summary + (coverage?.stream ?? "") };
  }

  async #waitForDebugger(): Promise<void> {
    this.#app.log("I", "System.out", "Sending WAIT chunk");
    await this.#app.sleep(toMs(this.#app.phone.spec.debuggerAttachesAfterMs, Infinity));
    this.#app.log("I", "System.out", "Debugger has connected");
  }

  async #runClass(selected: SelectedClass): Promise<void> {
    const { spec } = selected;
    if ("brokenBy" in selected) {
      this.#printer.started(spec.name, INITIALIZATION_ERROR);
      return this.#printer.ended(STATUS.failure, selected.brokenBy);
    }
    if ("ignored" in selected) {
      const version = versionOf(this.#active);
      return this.#logOnly && version !== 7 ? this.#list(spec, null) : this.#printer.ignored(spec.name, null);
    }
    const ready = await this.#runHook(spec, "beforeClass");
    for (const member of ready && "members" in selected ? selected.members : []) await this.#runClass(member);
    for (const test of ready && "tests" in selected ? selected.tests : []) {
      if (this.#logOnly) this.#list(spec, test.name);
      else await this.#runTest(spec.name, test);
      if (++this.#sincePause >= BURST) await this.#pause();
    }
    await this.#runHook(spec, "afterClass");
  }

  #list(spec: ClassSpec, name: string | null): void {
    this.#printer.started(spec.name, name);
    this.#printer.ended(STATUS.ok);
  }

  async #pause(): Promise<void> {
    this.#sincePause = 0;
    await this.#app.wait(this.#active.watcher.drained());
    await this.#app.sleep(0);
  }

  /** Returns whether the hook passed. */
  async #runHook(spec: ClassSpec, name: "beforeClass" | "afterClass"): Promise<boolean> {
    const given = spec[name];
    // A listing runs a suite's own set-up and tear-down.
    if (!given || (this.#logOnly && !spec.suite)) return true;
    const hook: Exclude<typeof given, string> = typeof given === "string" ? { outcome: given } : given;
    if (this.#active.watcher.alive && !this.#app.phone.tally.happens(hook)) return true;
    const frame = frameOf(spec.name, name);
    this.#app.busyIn = frame;
    if (hook.outcome === "crash" || hook.outcome === "hang") {
      return die(this.#app, this.#printer, hook.outcome, hook, stackOf("crash", hook, frame));
    }
    const code = hook.outcome === "fail" ? STATUS.failure : STATUS.assumption;
    this.#printer.classFailed(spec.name, code, stackOf(hook.outcome, hook, frame));
    return false;
  }

  async #runTest(className: string, test: TestSpec): Promise<void> {
    const app = this.#app;
    const { phone, pid } = app;
    const { watcher } = this.#active;
    const { name } = test;
    const scripted = nextOutcome(this.#active, test);
    if (scripted === "vanish") return;
    if (scripted === "ignored") return this.#printer.ignored(className, name);

    const execution: Execution = { className, name, outcome: "interrupted", pid, watched: watcher.alive };
    phone.executions.add(execution);
    this.#printer.started(className, name);
    if (phone.spec.faults && watcher.alive) await this.#suffer(phone.faults.dueAtTest(className, name));
    const timing = { pace: this.#pace, timeoutMs: this.#args.timeoutMs };
    const { outcome, exception } = await playBody(this.#active, test, scripted, timing);
    if (!app.alive) return app.hang();
    execution.outcome = outcome;
    execution.watched = watcher.alive;

    const failure = exception ? { message: exception } : test;
    const throws = outcome === "fail" || outcome === "error" || outcome === "assumption";
    if (throws || outcome === "pass" || outcome === "crashAfter") {
      if (test.activities || test.steps) phone.activities.finishAllOf(app);
      if (throws) this.#printer.ended(this.#codeOf(outcome), stackOf(outcome, failure, frameOf(className, name)));
      else this.#printer.ended(STATUS.ok);
    }
    if (!throws && outcome !== "pass") {
      app.busyIn = frameOf(className, name);
      const how = outcome === "crashAfter" ? "crash" : outcome;
      await die(app, this.#printer, how, failure, stackOf("crash", failure, app.busyIn));
    }
    if (this.#args.delayMs > 0) await this.#pace.spend(this.#args.delayMs);
    if (phone.spec.faults) await this.#faultsBetweenTests(1);
  }

  #codeOf(outcome: "fail" | "error" | "assumption"): number {
    if (this.#legacy) return outcome === "fail" ? STATUS.failure : STATUS.error;
    return outcome === "assumption" ? STATUS.assumption : STATUS.failure;
  }

  async #faultsBetweenTests(testsJustEnded: number): Promise<void> {
    if (this.#active.watcher.alive) await this.#suffer(this.#app.phone.faults.dueBetweenTests(testsJustEnded));
  }

  async #suffer(faults: FaultSpec[]): Promise<void> {
    for (const fault of faults) {
      await this.#app.sleep(FAULT_MARGIN_MS);
      strike(this.#app.phone, fault);
      await this.#app.sleep(FAULT_MARGIN_MS);
    }
  }
}
