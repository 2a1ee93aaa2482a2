import { expect, it } from "vitest";
import { clusteredSuite } from "../../bench/suites.js";
import { LARGE, measure, SMALL, simulate } from "../../bench/virtual-time.js";
import { Scheduler } from "../../runner/scheduler/scheduler.js";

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
  { ...LARGE, devices: 4, timings: true, seeds: 1, target: 1.05 },
  { ...LARGE, devices: 16, timings: false, seeds: 3, target: 1.15 },
  { ...LARGE, devices: 64, timings: true, seeds: 3, target: 1.05 },
  { ...LARGE, devices: 64, timings: false, seeds: 5, target: 1.15 },
  { ...SMALL, devices: 4, timings: true, seeds: 20, target: 1.05 },
  { ...SMALL, devices: 4, timings: false, seeds: 20, target: 1.14 },
])(
  "runs $tests tests on $devices devices (timings: $timings) within $target of the bound",
  ({ seeds, target, ...workload }) => {
    expect(measure(Scheduler, workload, seeds).median).toBeLessThanOrEqual(target);
  },
);

it("splits few classes when it has timings", () => {
  const { batches } = simulate(Scheduler, { ...LARGE, devices: 16, timings: true, seed: 0 });
  const pieces = batches.flatMap((batch) => [...new Set(batch.map(({ className }) => className))]);
  expect(pieces.length / new Set(pieces).size).toBeLessThan(1.1);
});
