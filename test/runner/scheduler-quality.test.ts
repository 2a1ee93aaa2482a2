import { expect, it } from "vitest";
import { clusteredSuite, SHAPES } from "../../bench/suites.js";
import { LARGE, measure, PHONE, play, SMALL } from "../../bench/virtual-time.js";
import { Scheduler } from "../../runner/scheduling/scheduler.js";

it("draws suites that depend only on the seed, with the exact total and no test over the cap", () => {
  const options = { tests: 500, meanMs: 200, maxMs: 700, seed: 7 };
  const durations = clusteredSuite(options).map(({ durationMs }) => durationMs);
  expect(durations).toHaveLength(500);
  expect(durations.reduce((a, b) => a + b)).toBe(100_000);
  expect(Math.max(...durations)).toBe(700);
  expect(clusteredSuite(options)).toEqual(clusteredSuite(options));
  expect(clusteredSuite(options)).not.toEqual(clusteredSuite({ ...options, seed: 8 }));
});

it.each([
  { ...LARGE, devices: 4, timings: true, seeds: 1, target: 1.05, mostSplit: 0.02 },
  { ...LARGE, devices: 4, timings: false, seeds: 1, target: 1.05, mostSplit: 0.12 },
  { ...LARGE, devices: 16, timings: false, seeds: 3, target: 1.05, mostSplit: 0.75 },
  { ...LARGE, devices: 64, timings: true, seeds: 3, target: 1.05, mostSplit: 0.12 },
  { ...LARGE, devices: 64, timings: false, seeds: 5, target: 1.15, mostSplit: 0.9 },
  { ...SMALL, devices: 4, timings: true, seeds: 20, target: 1.05, mostSplit: 0.25 },
  { ...SMALL, devices: 4, timings: false, seeds: 100, target: 1.1, mostSplit: 0.9 },
])(
  "runs $tests tests on $devices devices (timings: $timings) within $target of the bound",
  ({ seeds, target, mostSplit, ...workload }) => {
    const { median, split } = measure(Scheduler, workload, seeds);
    expect(median).toBeLessThanOrEqual(target);
    expect(split).toBeLessThanOrEqual(mostSplit);
  },
);

it.each(Object.keys(SHAPES))(
  "keeps up with fixed shards on %s suites when a start costs what it does on a phone",
  (shape) => {
    const [first, timed] = [false, true].map((timings) =>
      measure(Scheduler, { ...PHONE, ...SHAPES[shape], devices: 4, timings }, 80),
    );
    expect(first.launches).toBeLessThanOrEqual(8);
    expect(first.overShards).toBeLessThanOrEqual(1);
    expect(timed.launches).toBeLessThanOrEqual(4.1);
    expect(timed.median).toBeLessThanOrEqual(1.03);
  },
);

it.each([
  { tests: 100, devices: 4 },
  { tests: 120, devices: 2 },
  { tests: 240, devices: 8 },
  { tests: 240, devices: 4, quick: true },
  { tests: 600, devices: 4, quick: true },
])("beats fixed shards in a first run of $tests tests on $devices phones", (workload) => {
  expect(measure(Scheduler, { ...PHONE, ...workload, timings: false }, 80).overShards).toBeLessThan(0.98);
});

it.each([1, 20, 120])("beats fixed shards when earlier runs have timed only %i of 240 tests", (timedTests) => {
  const { overShards, worst } = measure(
    Scheduler,
    { ...PHONE, quick: true, devices: 4, timings: true, timedTests },
    80,
  );
  expect(overShards).toBeLessThan(0.98);
  expect(worst).toBeLessThan(1.4);
});

it("is not caught out by a heavy class in a first run of 1,000 tests", () => {
  const workload = { ...PHONE, ...SHAPES.lopsided, tests: 1000, devices: 4, timings: false };
  expect(measure(Scheduler, workload, 30).worst).toBeLessThan(1.3);
});

it("beats fixed shards in a first run when one device is half as fast", () => {
  expect(measure(Scheduler, { ...PHONE, devices: 4, slowShare: 0.25, timings: false }, 100).overShards).toBeLessThan(
    0.97,
  );
});

it.each(["none", "test"])(
  "gets through 100,000 tests with isolation %s",
  (isolate) => {
    const tests = clusteredSuite({ ...LARGE, tests: 100_000, seed: 1 });
    const { batches } = play(new Scheduler({ isolate }), tests, { paces: [1, 1, 1, 2], startMs: 2000 });
    expect(new Set(batches.flatMap((batch) => batch.tests)).size).toBe(100_000);
  },
  30_000,
);
