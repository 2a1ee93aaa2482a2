import { keepOnly } from "../../runner/dispatch/assignment.js";
import { Dispatcher } from "../../runner/dispatch/dispatcher.js";
import { TestModule } from "../../runner/dispatch/test-module.js";
import { settingsOf } from "../../runner/options/settings.js";
import { RunRecorder } from "../../runner/output/run-recorder.js";
import { TestFilter } from "../../runner/planning/filter.js";
import { Scheduler } from "../../runner/scheduling/scheduler.js";
import { errorOf } from "../../runner/verdicts/endings.js";
import { Ledger } from "../../runner/verdicts/ledger.js";
import { InstrumentationParser } from "../../src/instrument/parser.js";
import { PROCESS_CRASHED, summary, testCase } from "../support/transcripts.js";

const START_MS = 200;
const MAX_STEPS = 20_000;

/**
 * Drives the real dispatcher, ledger, scheduler and parser in virtual time. Devices print real status text, and
 * `done` records what each of them did, independently of what the host made of it.
 */
export function simulate(world) {
  const recorder = new RunRecorder(() => {});
  const scope = { filter: new TestFilter(settingsOf({ adb: "1" })), takes: () => true, matrix: false };
  const suite = new TestModule(undefined, scope);
  const ledger = new Ledger({ retries: world.retries, maxRetries: world.maxRetries, repeat: 1, failOnFlaky: false });
  const scheduler = new Scheduler({ isolate: world.isolate });
  const dispatcher = new Dispatcher({
    ledger,
    scheduler,
    suites: [suite],
    scope,
    allowDirect: world.isolate === "none",
    emit() {},
    report: recorder.report,
  });
  const done = new Map();
  const troubles = [];
  const record = (className, name, outcome) =>
    done.set(`${className}#${name}`, [...(done.get(`${className}#${name}`) ?? []), outcome]);
  let now = 0;
  let startsToCrash = world.startCrashes;

  const classesOn = (device) =>
    world.classes
      .map((spec) => ({ ...spec, tests: spec.tests.filter((test) => test.minApi <= device.api) }))
      .filter(({ tests }) => tests.length > 0);

  /** One process. Yields the time that passes, and returns how the host sees it end. */
  function* runProcess(device, classes, print, timeOut) {
    yield START_MS;
    if (startsToCrash-- > 0) {
      troubles.push("start");
      return void print(PROCESS_CRASHED);
    }
    const total = classes.reduce((sum, { tests }) => sum + tests.length, 0);
    const failures = {};
    let current = 0;
    const classStatus = (className, code, stack) => {
      const whole = testCase("null", ++current, total, className);
      print(whole.start + whole.end(code, stack));
    };
    const classFailure = (className) => {
      if (world.reportsClassFailures || current === 0) classStatus(className, -2, "java.lang.Error: class");
      failures[className] = "java.lang.Error: class";
    };
    for (const { name: className, tests, fault } of world.reversed ? classes.toReversed() : classes) {
      if (fault === "setUpCrash") return void print(PROCESS_CRASHED);
      if (fault === "setUpHang") return { reason: "silence", message: "" };
      if (fault === "setUpFails") classFailure(className);
      if (fault === "setUpFails" || fault === "vanishes") continue;
      for (const { name, outcomes, durationMs } of tests) {
        const statuses = testCase(name, ++current, total, className);
        print(statuses.start);
        yield durationMs / device.speed;
        const fate = device.faults[device.testsStarted++];
        if (fate === "systemCrash") print("INSTRUMENTATION_ABORTED: System has crashed.\n");
        if (fate === "systemCrash" || fate === "unplug") return void device.drop();

        const outcome = outcomes[Math.min(done.get(`${className}#${name}`)?.length ?? 0, outcomes.length - 1)];
        record(className, name, outcome);
        if (outcome === "hang") {
          timeOut();
          return { reason: "timeout", message: "" };
        }
        if (outcome === "kill") return void print(PROCESS_CRASHED);
        if (outcome === "crash") return void print(statuses.crash("java.lang.Error") + PROCESS_CRASHED);
        if (outcome === "fail") failures[`${name}(${className})`] = "java.lang.Error";
        print(outcome === "fail" ? statuses.end(-2, "java.lang.Error") : statuses.end(outcome === "ignored" ? -3 : 0));
        if (outcome === "passThenCrash") {
          troubles.push("between");
          return void print(statuses.crash("java.lang.Error") + PROCESS_CRASHED);
        }
        if (fate === "unplugAfter") return void device.drop();
      }
      if (fault === "tearDownFails") classFailure(className);
    }
    if (classes.some(({ fault }) => fault === "tearDownFails")) troubles.push("tearDown");
    print(summary(failures));
  }

  function* runBatch(device, assignment) {
    const { launch, direct } = assignment;
    if (!direct) keepOnly(assignment, [...launch.asked].slice(0, world.maxBatch));
    const asked = new Set([...launch.asked].map(({ className, name }) => `${className}#${name}`));
    const classes = classesOn(device)
      .map((spec) => ({ ...spec, tests: spec.tests.filter(({ name }) => direct || asked.has(`${spec.name}#${name}`)) }))
      .filter(({ tests }) => tests.length > 0);
    let running;
    const parser = new InstrumentationParser((event) => {
      if (event.type === "testStarted") launch.testStarted((running = event.test), now);
      if (event.type === "testEnded") launch.testEnded(event.execution, now);
    });
    const print = (text) => parser.push(Buffer.from(text));
    const stop = yield* runProcess(device, classes, print, () => launch.timeOut(running, "Timed out.", now));
    if (stop) print(PROCESS_CRASHED);
    const ending = { ...parser.end(), stop };
    launch.end(ending, now);
    return dispatcher.launchEnded(assignment, ending, now);
  }

  function* list(device) {
    yield START_MS;
    if (startsToCrash-- > 0) {
      const parser = new InstrumentationParser(() => {});
      parser.push(Buffer.from(PROCESS_CRASHED));
      return dispatcher.startFailed(device.id, suite, errorOf(parser.end(), device.id), now);
    }
    const tests = classesOn(device).flatMap((spec) => spec.tests.map(({ name }) => ({ className: spec.name, name })));
    dispatcher.listed(device.id, { tests, missingClasses: [], wholeClasses: true }, now);
  }

  /** Yields a time to sleep, or nothing to wait for a change. */
  function* work(spec, id) {
    let dropped = false;
    const device = { ...spec, id, testsStarted: 0, drop: () => (dropped = true) };
    yield spec.appearsMs;
    for (;;) {
      dispatcher.expect(id, `API ${spec.api}`);
      yield spec.prepareMs;
      dispatcher.ready(id);
      let retired;
      for (dropped = false; !dropped && !retired; ) {
        const assignment = dispatcher.next(id, now);
        if (!assignment) yield;
        else retired = yield* assignment.type === "list" ? list(device) : runBatch(device, assignment);
        if (assignment) changes++;
      }
      dispatcher.leave(id);
      if (retired || spec.returnsMs === undefined) return;
      yield spec.returnsMs;
    }
  }

  let changes = 0;
  let workers = world.devices.map((spec, index) => ({ steps: work(spec, `device-${index}`), at: 0, sawChanges: -1 }));
  for (let step = 0; !dispatcher.finished; step++) {
    if (step > MAX_STEPS) throw new Error("The run does not end.");
    const waking = workers.find(({ at, sawChanges }) => at === undefined && sawChanges < changes);
    const [next] = waking ? [waking] : workers.filter(({ at }) => at !== undefined).sort((a, b) => a.at - b.at);
    if (!next) {
      if (!dispatcher.starved) throw new Error("Every device waits, although there is work for one.");
      recorder.report({ kind: "device", effect: "incomplete", message: "No device is left." });
      break;
    }
    now = next.at ?? now;
    if (next.at !== undefined) changes++;
    const { value, done: gone } = next.steps.next();
    Object.assign(next, { at: value === undefined ? undefined : now + value, sawChanges: changes });
    if (gone) workers = workers.filter((worker) => worker !== next);
  }
  dispatcher.close("No device was left.", now);
  if (dispatcher.complete && dispatcher.matching.error) recorder.report(dispatcher.matching.error);
  return {
    result: recorder.result(ledger.results(), "completed"),
    done,
    troubles,
    knows: (api) => suite.knows(`API ${api}`),
  };
}
