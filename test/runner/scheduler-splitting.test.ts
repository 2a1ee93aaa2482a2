import { describe, expect, it } from "vitest";
import { play } from "../../bench/virtual-time.js";
import { Scheduler } from "../../runner/scheduling/scheduler.js";

const SHAPES = [
  [6, 8],
  [8, 10],
  [12, 6],
  [20, 10],
  [40, 5],
];
const TIMES = [0, 5, 20, 200, 2000].flatMap((testMs) => [50, 200, 2000].map((startMs) => ({ testMs, startMs })));

function similar(classes, size, durationMs, prefix = "C") {
  return Array.from({ length: classes * size }, (_, n) => ({ className: prefix + Math.floor(n / size), durationMs }));
}

function run(tests, devices, startMs, timings) {
  const timed = tests.map((test) => ({ ...test, estimateMs: timings ? test.durationMs : undefined }));
  const scheduler = new Scheduler({ isolate: "none", startMs: timings ? startMs : undefined });
  return play(scheduler, timed, { paces: Array(devices).fill(1), startMs });
}

it.each(SHAPES)("splits none of %i timed classes of %i tests unless that gains a part of a start", (classes, size) => {
  const needless = [2, 3, 4]
    .flatMap((devices) => TIMES.map((times) => ({ devices, ...times })))
    .filter(({ devices, testMs, startMs }) => {
      const { endMs, split, batches } = run(similar(classes, size, testMs), devices, startMs, true);
      // The best that whole classes allow: dealt evenly, in as many processes.
      const wholeMs = Math.ceil(batches.length / devices) * startMs + Math.ceil(classes / devices) * size * testMs;
      return split > 0 && wholeMs - endMs < startMs / 5;
    });
  expect(needless).toEqual([]);
});

it("splits few untimed classes when each is a small part of a device's share", () => {
  expect(run(similar(400, 5, 200), 4, 1500, false).split).toBeLessThan(0.05);
});

describe.each([false, true])("with timings: %s", (timings) => {
  it("splits the classes left over from an even deal when that pays", () => {
    expect(run(similar(6, 8, 2000), 4, 50, timings).endMs).toBeLessThan(13 * 2000);
  });

  it.each([
    { name: "one giant class", tests: similar(1, 100, 2000) },
    { name: "a giant among small classes", tests: [...similar(6, 5, 2000), ...similar(1, 90, 2000, "Giant")] },
    { name: "a slow giant among quick classes", tests: [...similar(10, 5, 5), ...similar(1, 30, 2000, "Giant")] },
  ])("spreads $name over the devices", ({ tests }) => {
    const workMs = tests.reduce((sum, { durationMs }) => sum + durationMs, 0);
    for (const devices of [2, 3, 4])
      expect(run(tests, devices, 200, timings).endMs).toBeLessThan((1.25 * workMs) / devices);
  });
});
