import { setUpDispatch } from "../../runner/dispatch/set-up.js";
import { settingsOf } from "../../runner/options/settings.js";
import { RunRecorder } from "../../runner/output/run-recorder.js";
import { TestFilter } from "../../runner/planning/filter.js";
import { unknownClass } from "../../runner/planning/outline.js";
import { parseSelectors, SelectorSet } from "../../runner/planning/selectors.js";
import { errorOf } from "../../runner/verdicts/endings.js";
import { InstrumentationParser } from "../../src/instrument/parser.js";
import { covers } from "../../src/instrument/patterns.js";
import { PROCESS_CRASHED, summary, testCase } from "../support/transcripts.js";

const START_MS = 200;
const MAX_STEPS = 20_000;
const HANDED_OVER = { reason: "cancelled", message: "", handsOver: true };

/** What the test APK's code would show. It misses the classes whose style is `unforeseen`. */
function outlineOf({ classes }) {
  const conditionOf = ({ minApi }) => (minApi > 21 ? { minApi, maxApi: 99, needsHardware: false } : undefined);
  const shown = classes
    .filter(({ style }) => style !== "unforeseen")
    .map(({ name, style, tests, fault }) => ({
      ...unknownClass(name),
      style,
      scanned: true,
      opaque: false,
      hasTearDown: fault === "tearDownFails",
      methods: tests.map((test) => ({ name: test.name, condition: conditionOf(test) })),
    }));
  return { source: "dex", classes: shown, annotations: [], wrapped: [], legacy: false };
}

/**
 * Drives the real dispatcher, ledger, scheduler and parser in virtual time. Devices print real status text, and
 * `done` records what each of them did, independently of what the host made of it.
 */
export function simulate(world) {
  const recorder = new RunRecorder(() => {});
  const { retries, maxRetries, isolate, repeat, matrix, quarantined = [] } = world;
  const settings = settingsOf({ adb: "1", retries, maxRetries, isolate, repeat, matrix });
  const quarantine = new SelectorSet(quarantined.flatMap((text) => parseSelectors(text, "")));
  const selected = { module: {}, filter: new TestFilter(settings), outline: outlineOf(world) };
  const inputs = { modules: [selected], quarantine, timings: {}, estimateMs: () => undefined };
  const { dispatcher, ledger } = setUpDispatch(settings, inputs, recorder);
  const knownApis = new Set();
  const done = new Map();
  const troubles = [];
  const executions = [];
  const record = (className, name, outcome, { api }) => {
    done.set(`${className}#${name}`, [...(done.get(`${className}#${name}`) ?? []), outcome]);
    executions.push({ className, name, outcome, api });
  };
  let now = 0;
  let startsToCrash = world.startCrashes;

  const classesOn = (device) =>
    world.classes
      .map((spec) => ({ ...spec, tests: spec.tests.filter((test) => test.minApi <= device.api) }))
      .filter(({ tests }) => tests.length > 0);

  /** One process. Yields the time that passes, and returns how the host sees it end. */
  function* runProcess(device, classes, print, timeOut) {
    device.log = undefined;
    yield START_MS;
    if (startsToCrash-- > 0) {
      troubles.push("start");
      return void print(PROCESS_CRASHED);
    }
    const total = classes.reduce((sum, { tests }) => sum + tests.length, 0);
    const failures = {};
    let current = 0;
    device.log = { announced: total, failures: [] };
    const classStatus = (className, code, stack) => {
      const whole = testCase("null", ++current, total, className);
      print(whole.start + whole.end(code, stack));
    };
    const classFailure = (className) => {
      if (world.reportsClassFailures || current === 0) classStatus(className, -2, "java.lang.Error: class");
      failures[className] = "java.lang.Error: class";
      device.log.failures.push({ className, status: "failed", stack: "java.lang.Error: class" });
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
        if (fate === "handOver") return HANDED_OVER;
        if (fate === "systemCrash") print("INSTRUMENTATION_ABORTED: System has crashed.\n");
        if (fate === "systemCrash" || fate === "unplug") return void device.drop();

        const outcome = outcomes[Math.min(done.get(`${className}#${name}`)?.length ?? 0, outcomes.length - 1)];
        record(className, name, outcome, device);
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
        if (fate === "handOverAfter") return HANDED_OVER;
        if (fate === "unplugAfter") return void device.drop();
      }
      if (fault === "tearDownFails") {
        classFailure(className);
        troubles.push("tearDown");
      }
    }
    print(summary(failures));
  }

  /** What the runner makes of a launch's arguments. */
  function select(device, { classes, notClasses, only, without }) {
    const runs = (test) =>
      !without.some((name) => covers(name, test)) &&
      (only.some((name) => covers(name, test)) || !only.some(({ className }) => className === test.className));
    return classesOn(device)
      .filter(({ name }) => (classes ? classes.includes(name) : !notClasses.includes(name)))
      .map((spec) => ({ ...spec, tests: spec.tests.filter(({ name }) => runs({ className: spec.name, name })) }))
      .filter(({ tests }) => tests.length > 0);
  }

  function* runBatch(device, given) {
    let assignment = given;
    const fits = ({ selection }) => (selection.classes?.length ?? 0) + selection.only.length <= world.maxBatch;
    for (let smaller = assignment; smaller && !fits(assignment); assignment = smaller ?? assignment)
      smaller = dispatcher.shrink(assignment);
    const { launch, selection } = assignment;
    const classes = select(device, selection);
    let running;
    const parser = new InstrumentationParser((event) => {
      if (event.type === "testStarted") launch.testStarted((running = event.test), now);
      if (event.type === "testEnded") launch.testEnded(event.execution, now);
    });
    const print = (text) => parser.push(Buffer.from(text));
    const stop = yield* runProcess(device, classes, print, () => launch.timeOut(running, "Timed out.", now));
    if (stop) print(PROCESS_CRASHED);
    const end = parser.end();
    const log = world.readsLog && end.outcome !== "truncated" ? device.log : undefined;
    const ending = {
      ...end,
      stop,
      loggedClassFailures: log,
      announced: end.announced ?? (end.outcome === "finished" ? log?.announced : undefined),
    };
    launch.end(ending, now);
    return dispatcher.launchEnded(assignment, ending, now);
  }

  function* ask(device, question) {
    yield START_MS;
    const died = startsToCrash-- > 0;
    if (died && question.type === "probe") {
      const parser = new InstrumentationParser(() => {});
      parser.push(Buffer.from(PROCESS_CRASHED));
      return dispatcher.startFailed(device.id, question.module, errorOf(parser.end(), device.id));
    }
    const wanted = classesOn(device).filter(({ name }) => question.roots.some(({ className }) => className === name));
    const tests = wanted.flatMap((spec) => spec.tests.map(({ name }) => ({ className: spec.name, name })));
    dispatcher.answered(device.id, question, died ? {} : { tests });
  }

  /** Yields a time to sleep, or nothing to wait for a change. */
  function* work(spec, id) {
    let dropped = false;
    const device = { ...spec, id, testsStarted: 0, drop: () => (dropped = true) };
    yield spec.appearsMs;
    for (;;) {
      dispatcher.expect(id, `API ${spec.api}`, { apiLevel: spec.api, emulator: true });
      knownApis.add(spec.api);
      yield spec.prepareMs;
      dispatcher.ready(id);
      let retired;
      for (dropped = false; !dropped && !retired; ) {
        const assignment = dispatcher.next(id, now);
        if (!assignment) yield;
        else retired = yield* assignment.type === "run" ? runBatch(device, assignment) : ask(device, assignment);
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
  const noMatch = dispatcher.complete && dispatcher.selectionError;
  dispatcher.close("No device was left.");
  if (noMatch) recorder.report(noMatch);
  return {
    result: recorder.result(ledger.results(), "completed"),
    done,
    executions,
    troubles,
    knows: (api) => knownApis.has(api),
  };
}
