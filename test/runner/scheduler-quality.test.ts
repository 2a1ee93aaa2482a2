import { expect, it } from "vitest";
import { clusteredSuite } from "../../bench/suites.js";
import { LARGE, measure, SMALL } from "../../bench/virtual-time.js";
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
  { ...LARGE, devices: 4, timings: false, seeds: 1, target: 1.15, mostSplit: 0.03 },
  { ...LARGE, devices: 16, timings: false, seeds: 3, target: 1.15, mostSplit: 0.25 },
  { ...LARGE, devices: 64, timings: true, seeds: 3, target: 1.05, mostSplit: 0.1 },
  { ...LARGE, devices: 64, timings: false, seeds: 5, target: 1.15, mostSplit: 0.65 },
  { ...SMALL, devices: 4, timings: true, seeds: 20, target: 1.05, mostSplit: 0.2 },
  { ...SMALL, devices: 4, timings: false, seeds: 100, target: 1.14, mostSplit: 0.6 },
])(
  "runs $tests tests on $devices devices (timings: $timings) within $target of the bound",
  ({ seeds, target, mostSplit, ...workload }) => {
    const { median, split } = measure(Scheduler, workload, seeds);
    expect(median).toBeLessThanOrEqual(target);
    expect(split).toBeLessThanOrEqual(mostSplit);
  },
);
