import type { DeviceInfo } from "../../src/model/device.js";
import type { RunResult, TestResult } from "../../src/model/result.js";
import { groupsOf } from "../shared/collections.js";
import {
  durationOf,
  errorsOf,
  fakeDeviceNote,
  fullTextOf,
  hadNothingToRun,
  leftOutNote,
  variantOf,
} from "../shared/describe.js";
import { type Case, errorCase, nothingToRunCase, type Outcome, outcomeOf, RUN_SUITE, testCase } from "./cases.js";

export interface Counts {
  tests: number;
  failures: number;
  errors: number;
  skipped: number;
}

export interface Suite {
  name: string;
  devices: string[];
  properties: [name: string, value: string][];
  durationMs: number;
  counts: Counts;
  cases: Iterable<Case>;
  /** For `<system-err>`: what is worth reading but changes no verdict. */
  notes: string[];
}

/**
 * A suite for each class in each module and kind of device, then one for whatever belongs to no test. Suites and
 * cases are made as they are asked for, so that only one of each is in memory.
 */
export function* suitesOf(run: RunResult): Generator<Suite> {
  for (const tests of groupsOf(run.tests, (test) => test.className + variantOf(test))) yield classSuite(tests, run);
  const own = runSuite(run);
  if (own.counts.tests + own.notes.length > 0) yield own;
}

export function totalsOf(run: RunResult): Counts {
  return countsOf(run.tests, (test) => outcomeOf(test, run), runSuite(run).counts);
}

function countsOf<Item>(items: readonly Item[], outcomeFor: (item: Item) => Outcome | undefined, start?: Counts) {
  const counts = { tests: 0, failures: 0, errors: 0, skipped: 0, ...start };
  for (const item of items) {
    const outcome = outcomeFor(item);
    counts.tests++;
    if (outcome) counts[outcome === "skipped" ? outcome : (`${outcome}s` as const)]++;
  }
  return counts;
}

function classSuite(tests: [TestResult, ...TestResult[]], run: RunResult): Suite {
  const [first] = tests;
  const devices = new Set<string>();
  for (const { attempts } of tests) for (const { device } of attempts) devices.add(device);
  const used = devices.size > 0 ? run.devices.filter((device) => devices.has(device.id)) : run.devices;
  const properties = deviceProperties(used);
  if (first.module) properties.push(["module", first.module]);
  if (first.deviceKind) properties.push(["deviceKind", first.deviceKind]);
  return {
    name: first.className + variantOf(first),
    devices: [...devices],
    properties,
    durationMs: tests.reduce((total, test) => total + durationOf(test), 0),
    counts: countsOf(tests, (test) => outcomeOf(test, run)),
    cases: casesOf(tests, run),
    notes: [],
  };
}

function* casesOf(tests: readonly TestResult[], run: RunResult): Generator<Case> {
  for (const test of tests) yield testCase(test, run);
}

function deviceProperties(devices: DeviceInfo[]): Suite["properties"] {
  const properties = devices.flatMap((device, index): Suite["properties"] => {
    const prefix = index === 0 ? "device" : `device${index + 1}`;
    return [
      [prefix, device.id],
      [`${prefix}.model`, device.model],
      [`${prefix}.apiLevel`, String(device.apiLevel)],
      [`${prefix}.release`, device.release],
      [`${prefix}.abi`, device.abis[0] ?? ""],
      [`${prefix}.fake`, String(device.fake)],
    ];
  });
  const note = fakeDeviceNote(devices);
  return note ? [...properties, ["note", note]] : properties;
}

function runSuite(run: RunResult): Suite {
  const errors = errorsOf(run);
  const cases = errors.filter(({ effect }) => effect !== "recovered").map(errorCase);
  const notes = errors.filter(({ effect }) => effect === "recovered").map((error) => `Recovered: ${fullTextOf(error)}`);
  const properties = deviceProperties(run.devices);
  const leftOut = leftOutNote(run);
  if (leftOut) {
    properties.push(["unaffected", String(run.unaffected)]);
    if (hadNothingToRun(run)) cases.push(nothingToRunCase(leftOut));
    else notes.push(leftOut);
  }
  const counts = countsOf(cases, ({ problem }) => problem?.element);
  return { name: RUN_SUITE, devices: run.devices.map(({ id }) => id), properties, durationMs: 0, counts, cases, notes };
}
