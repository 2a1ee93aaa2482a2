import { nearest } from "../../src/host/suggest.js";
import { literalPattern } from "../../src/instrument/patterns.js";
import { InstrError, UsageError } from "../../src/model/errors.js";
import type { RunEvent } from "../../src/model/events.js";
import { selectorOf, standsForClass, type TestId, type TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { onlineDevices } from "../devices/survey.js";
import type { Settings } from "../options/settings.js";
import { matches, parseSelectors } from "../planning/selectors.js";
import { REST } from "../planning/units.js";
import { runUnreported } from "../run-tests.js";
import { loadOrders, type PastAttempt } from "../state/orders.js";
import { Store } from "../state/store.js";
import { type Diagnosis, findPolluters } from "./bisect-search.js";

export interface BisectReport {
  victim: TestRef;
  diagnosis: Diagnosis<TestRef>;
  device: string;
  launches: number;
  /** What runs the polluters and then the victim. */
  selection: TrialSelection | undefined;
}

/** Values for `--class` and `-e tests_regex`. */
export interface TrialSelection {
  classes: string[];
  pattern?: string;
}

/** Ways to run some tests in their old order and inside their wrappers, the cheapest first. */
const STRATEGIES: ((tests: readonly PastAttempt[]) => TrialSelection | undefined)[] = [
  (tests) => (tests.some(({ wrappers }) => wrappers) ? undefined : { classes: tests.map(selectorOf) }),
  (tests) => {
    const classes = [...new Set(tests.flatMap(({ className, wrappers }) => wrappers ?? className))];
    return classes.includes(REST) || tests.every(({ wrappers }) => !wrappers)
      ? undefined
      : { classes, pattern: patternFor(tests) };
  },
  // Many runners load named classes in hash order. A scan has the order of a full run.
  (tests) => ({ classes: [], pattern: patternFor(tests) }),
];

export interface BisectHooks {
  signal: AbortSignal;
  onProgress(message: string): void;
}

export async function bisect(
  name: string,
  settings: Settings,
  { signal, onProgress }: BisectHooks,
): Promise<BisectReport> {
  const { victim, earlier } = historyOf(name, new Store(settings.cwd), settings.clearData);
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
    isolateGiven: true,
    changed: false,
    orchestrator: [],
    reinstall: false,
    quarantine: undefined,
    devices: [device],
  };
  const { class: _class, package: _package, testFile: _testFile, ...ownArgs } = settings.runnerArgs;
  onProgress(`Looking for what breaks ${selectorOf(victim)} among the tests that ran before it: ${earlier.length}`);

  let launches = 0;
  const strategies = [...STRATEGIES];
  const fails = async (before: readonly PastAttempt[]): Promise<boolean> => {
    const selection = strategies[0]?.([...before, victim]);
    if (!selection) {
      if (strategies.shift() && strategies.length > 0) return fails(before);
      throw new InstrError(
        `The runner does not run the earlier tests and then ${name} in one process.`,
        "Run the whole suite on one device, and bisect again.",
      );
    }
    let lastStarted: TestId | undefined;
    let processes = 0;
    const onEvent = (event: RunEvent) => {
      if (event.type === "instrumentationStarted") processes++;
      if (event.type === "testStarted") lastStarted = event.test;
    };
    const runnerArgs = { ...ownArgs, ...(selection.pattern && { tests_regex: selection.pattern }) };
    const result = await runUnreported(
      { ...trialSettings, class: selection.classes, runnerArgs },
      { signal, onEvent, wipesOnce: true },
    );
    launches += processes;
    signal.throwIfAborted();

    const isVictim = (test: TestId | undefined) => test?.className === victim.className && test.name === victim.name;
    const broken = result.errors.find(({ effect, kind }) => effect === "incomplete" && kind !== "noTests");
    const status = result.tests.find(isVictim)?.status ?? "incomplete";
    if (broken) throw new InstrError(broken.message, broken.remedy);
    const deaths =
      result.errors.length +
      result.tests.filter((test) => test.status === "crashed" || test.status === "timedOut").length;
    if (status === "incomplete" || processes > 1 + deaths || !isVictim(lastStarted)) {
      strategies.shift();
      return fails(before);
    }
    onProgress(`  ${before.length === 0 ? "alone" : `after ${before.length}`}: ${status}`);
    return isFailure(status);
  };
  const diagnosis = await findPolluters(earlier, fails);
  const selection = diagnosis.kind === "polluted" ? strategies[0]?.([...diagnosis.polluters, victim]) : undefined;
  return { victim, diagnosis, device, launches, selection };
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
  const histories = orders.flatMap(({ attempts }) => {
    const index = attempts.findIndex((attempt) => failed(attempt) && !standsForClass(attempt) && isNamed(attempt));
    const victim = attempts[index];
    if (!victim) return [];
    const before = attempts
      .slice(0, index)
      .filter((test) => test.device === victim.device && test.module === victim.module && !standsForClass(test));
    // Only the app's data carries anything over from an earlier process.
    return {
      victim,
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
