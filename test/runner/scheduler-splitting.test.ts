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

describe.each([false, true])("with timings: %s", (timings) => {
  function run(tests, devices, startMs) {
    const timed = tests.map((test) => ({ ...test, estimateMs: timings ? test.durationMs : undefined }));
    return play(new Scheduler({ isolate: "none" }), timed, { paces: Array(devices).fill(1), startMs });
  }

  it.each(SHAPES)(
    "splits none of %i similar classes of %i tests unless that gains a start beyond its own cost",
    (classes, size) => {
      const needless = [2, 3, 4]
        .flatMap((devices) => TIMES.map((times) => ({ devices, ...times })))
        .filter(({ devices, testMs, startMs }) => {
          const { endMs, split } = run(similar(classes, size, testMs), devices, startMs);
          // The best that whole classes allow: dealt evenly, in one process on each device.
          const wholeMs = startMs + Math.ceil(classes / devices) * size * testMs;
          return split > 0 && wholeMs - endMs < startMs;
        });
      expect(needless).toEqual([]);
    },
  );

  it("splits the classes left over from an even deal when that pays", () => {
    expect(run(similar(6, 8, 2000), 4, 50).endMs).toBeLessThan(13 * 2000);
  });

  it.each([
    { name: "one giant class", tests: similar(1, 100, 2000) },
    { name: "a giant among small classes", tests: [...similar(6, 5, 2000), ...similar(1, 90, 2000, "Giant")] },
    { name: "a slow giant among quick classes", tests: [...similar(10, 5, 5), ...similar(1, 30, 2000, "Giant")] },
  ])("spreads $name over the devices", ({ tests }) => {
    const workMs = tests.reduce((sum, { durationMs }) => sum + durationMs, 0);
    for (const devices of [2, 3, 4]) expect(run(tests, devices, 200).endMs).toBeLessThan((1.25 * workMs) / devices);
  });
});
