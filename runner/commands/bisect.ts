import { nearest } from "../../src/host/suggest.js";
import { literalPattern } from "../../src/instrument/selection.js";
import { InstrError, UsageError } from "../../src/model/errors.js";
import type { RunEvent } from "../../src/model/events.js";
import { keyOf, selectorOf, standsForClass, type TestId, type TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { onlineDevices } from "../devices/survey.js";
import type { Settings } from "../options/settings.js";
import { matches, parseSelectors } from "../planning/selectors.js";
import { loadOrders, type PastAttempt } from "../state/orders.js";
import { Store } from "../state/store.js";
import { type Diagnosis, findPolluters } from "./bisect-search.js";
import { runUnreported } from "./list.js";

export interface BisectReport {
  victim: TestRef;
  diagnosis: Diagnosis<TestRef>;
  device: string;
  launches: number;
  /** Set when naming the tests does not run them in order: the `tests_regex` that does. */
  pattern: string | undefined;
}

export interface BisectHooks {
  signal: AbortSignal;
  onProgress(message: string): void;
}

export async function bisect(
  name: string,
  settings: Settings,
  { signal, onProgress }: BisectHooks,
): Promise<BisectReport> {
  const { victim, earlier, runnerId } = historyOf(name, new Store(settings.cwd), settings.clearData);
  const members = await onlineDevices(settings, signal);
  const device = (members.find(({ id }) => id === victim.device) ?? members[0])?.id ?? victim.device;
  const trialSettings: Settings = {
    ...settings,
    match: [],
    class: [],
    notClass: [],
    package: [],
    notPackage: [],
    notSize: [],
    annotation: [],
    grep: undefined,
    shard: undefined,
    lastFailed: false,
    failedFirst: false,
    matrix: false,
    bail: undefined,
    timeout: Infinity,
    retries: 0,
    repeat: 1,
    isolate: "none",
    orchestrator: [],
    reinstall: false,
    quarantine: undefined,
    devices: [device],
  };
  onProgress(`Looking for what breaks ${selectorOf(victim)} among the tests that ran before it: ${earlier.length}`);

  let launches = 0;
  /** Many runners load named classes in hash order. A pattern leaves them in the order of a full run. */
  let byPattern = false;
  const fails = async (before: readonly TestRef[]): Promise<boolean> => {
    const tests = [...before, victim].map(({ className, name: method }) => ({ className, name: method }));
    const wanted = new Set(tests.map((test) => keyOf({ ...test, module: victim.module })));
    const started: string[] = [];
    let processes = 0;
    const onEvent = (event: RunEvent) => {
      if (event.type === "instrumentationStarted") processes++;
      if (event.type === "testStarted") started.push(keyOf(event.test));
    };
    const runnerArgs = byPattern ? { ...settings.runnerArgs, tests_regex: patternFor(tests) } : settings.runnerArgs;
    const givenListing = byPattern ? undefined : { tests, missingClasses: [], runnerId, wholeClasses: false };
    const result = await runUnreported(
      { ...trialSettings, runnerArgs },
      { signal, onEvent, givenListing, wipesOnce: true, takes: (test) => wanted.has(keyOf(test)) },
    );
    launches += processes;
    signal.throwIfAborted();

    const broken = result.errors.find(({ effect }) => effect === "incomplete");
    const status = result.tests.find((test) => keyOf(test) === keyOf(victim))?.status ?? "incomplete";
    if (broken || status === "incomplete")
      throw new InstrError(broken?.message ?? `${name} did not run.`, broken?.remedy);
    const deaths =
      result.errors.length +
      result.tests.filter((test) => test.status === "crashed" || test.status === "timedOut").length;
    if (processes > 1 + deaths || started.at(-1) !== keyOf(victim)) {
      if (byPattern)
        throw new InstrError(
          `The runner does not run the earlier tests and then ${name} in one process.`,
          "Run the whole suite on one device, and bisect again.",
        );
      byPattern = true;
      return fails(before);
    }
    onProgress(`  ${before.length === 0 ? "alone" : `after ${before.length}`}: ${status}`);
    return isFailure(status);
  };
  const diagnosis = await findPolluters<TestRef>(earlier, fails);
  const pattern = byPattern && diagnosis.kind === "polluted" ? patternFor([...diagnosis.polluters, victim]) : undefined;
  return { victim, diagnosis, device, launches, pattern };
}

function patternFor(tests: readonly TestId[]): string {
  const classes = [...new Set(tests.map(({ className }) => className))].map((className) => {
    const names = tests.filter((test) => test.className === className).map((test) => literalPattern(test.name));
    return `${className.replace(/[.$]/g, "[$&]")}#(${names.join("|")})`;
  });
  return `^(${classes.join("|")})$`;
}

/** Of the recorded runs in which the test failed, the one with the most before it: a rerun of failures has lost the cause. */
function historyOf(name: string, store: Store, inData: boolean) {
  const [selector] = parseSelectors(name, "The test");
  if (selector?.method === undefined)
    throw new UsageError(`${name} does not name a class and a method.`, "Name one test, as CLASS#method.");
  const failed = ({ status }: PastAttempt) => ["failed", "crashed", "timedOut"].includes(status);
  const isNamed = ({ className, name: method }: PastAttempt) =>
    [className, className.replace(/.*\./, "")].some((candidate) =>
      matches(selector, { className: candidate, name: method }),
    );
  const orders = loadOrders(store);
  const histories = orders.flatMap(({ attempts, runnerId }) => {
    const index = attempts.findIndex((attempt) => failed(attempt) && !standsForClass(attempt) && isNamed(attempt));
    const victim = attempts[index];
    if (!victim) return [];
    const before = attempts
      .slice(0, index)
      .filter((test) => test.device === victim.device && test.module === victim.module && !standsForClass(test));
    // Only the app's data carries anything over from an earlier process.
    return {
      victim,
      runnerId,
      reach: before.length,
      earlier: before.filter(({ process }) => inData || process === victim.process),
    };
  });
  const [longest] = histories.sort((a, b) => b.reach - a.reach);
  if (longest) return longest;
  const [near] = nearest(
    name,
    orders.flatMap(({ attempts }) => attempts.filter(failed).map(selectorOf)),
  );
  throw new UsageError(
    `No recent run in which ${name} failed is on record.`,
    near ? `Did you mean ${near}?` : "Run the suite with `instr run` in this folder first.",
  );
}
