import { describe, expect, it } from "vitest";
import { Scheduler } from "../../runner/scheduling/scheduler.js";

const START_MS = 100;

function tests(className, count, estimateMs, extra = {}) {
  return Array.from({ length: count }, (_, index) => ({
    id: `${className}${index}`,
    className,
    estimateMs,
    kinds: new Set(["phone"]),
    ...extra,
  }));
}

function pool(devices, jobs, isolate = "none") {
  const scheduler = new Scheduler({ isolate, startMs: START_MS });
  for (const device of devices) scheduler.join(device, "phone");
  scheduler.add(jobs);
  return scheduler;
}

const ids = (batch) => batch?.map((job) => job.id);
const classes = (batch) => [...new Set(batch.map((job) => job.className))];
const manyClasses = (count, estimateMs) =>
  Array.from({ length: count }, (_, n) => tests(`C${n}-`, 2, estimateMs)).flat();

/** Runs the device's next batch from time 0, and returns it. */
function runBatch(scheduler, device, durationOf) {
  const batch = scheduler.next(device, 0);
  let nowMs = START_MS;
  for (const job of batch) {
    scheduler.testStarted(device, nowMs);
    nowMs += durationOf(job);
    scheduler.testFinished(device, job, durationOf(job), nowMs);
  }
  scheduler.batchEnded(device);
  return batch;
}

describe("a device that was always alone", () => {
  it("gets each module in one batch, in the order of addition", () => {
    const scheduler = pool(
      ["a"],
      [...tests("A", 2, 1), ...tests("B", 2, 9000), ...tests("A", 1, 5, { module: "lib" })],
    );
    expect(ids(scheduler.next("a", 0))).toEqual(["A0", "A1", "B0", "B1"]);
    expect(scheduler.next("a", 0)).toMatchObject([{ module: "lib" }]);
    expect(scheduler.next("a", 0)).toBeUndefined();
  });

  it("gets tests that were given back in their first order", () => {
    const jobs = tests("A", 4, undefined);
    const scheduler = pool(["a"], jobs);
    scheduler.next("a", 0);
    scheduler.batchEnded("a");
    scheduler.add([jobs[3], jobs[1], jobs[2], jobs[1]]);
    expect(scheduler.size).toBe(3);
    expect(ids(scheduler.next("a", 0))).toEqual(["A1", "A2", "A3"]);
  });

  it("gets urgent jobs, then each retry, then the rest", () => {
    const jobs = [...tests("A", 2, 9000), ...tests("R", 2, 1, { alone: true }), ...tests("U", 2, 1, { urgent: true })];
    const scheduler = pool(["a"], jobs);
    const batches = Array.from({ length: 4 }, () => ids(scheduler.next("a", 0)));
    expect(batches).toEqual([["U0", "U1"], ["R0"], ["R1"], ["A0", "A1"]]);
  });
});

describe("a pool", () => {
  it("hands out the longest class first, and one class or one test when isolating", () => {
    const jobs = [...tests("A", 2, 10), ...tests("B", 2, 500)];
    expect(ids(pool(["a", "b"], jobs, "class").next("a", 0))).toEqual(["B0", "B1"]);
    expect(ids(pool(["a", "b"], jobs, "test").next("a", 0))).toEqual(["B0"]);
  });

  it("keeps a class whole when splitting gains less than half a start", () => {
    expect(pool(["a", "b"], tests("A", 10, 9)).next("a", 0)).toHaveLength(10);
  });

  it("splits a class that would prolong the run", () => {
    const scheduler = pool(["a", "b"], tests("A", 20, 1000));
    const both = [...scheduler.next("a", 0), ...scheduler.next("b", 0)];
    expect(ids(both)).toEqual(ids(tests("A", both.length)));
  });

  it("starts a very long test at once, and then splits nothing needlessly", () => {
    const scheduler = pool(["a", "b", "c"], [...tests("A", 10, 500), ...tests("Long", 1, 60_000)]);
    expect(ids(scheduler.next("a", 0))).toEqual(["Long0"]);
    expect(scheduler.next("b", 0)).toHaveLength(10);
  });

  it("starts a long whole unit early, with or without timings", () => {
    for (const estimateMs of [undefined, 100]) {
      const unit = tests("Suite", 1, estimateMs && 80 * estimateMs, { size: 80 });
      expect(ids(pool(["a", "b"], [...manyClasses(50, estimateMs), ...unit]).next("a", 0))).toContain("Suite0");
    }
  });

  it("gives a short suite with timings one batch a device, unless the devices differ", () => {
    const scheduler = pool(["a", "b"], manyClasses(10, 100));
    expect([scheduler.next("a", 0).length, scheduler.next("b", 0).length]).toEqual([10, 10]);
    const anywhere = manyClasses(10, 100).map((job) => ({ ...job, kinds: new Set(["phone", "tablet"]) }));
    const mixed = pool(["a"], anywhere);
    mixed.join("b", "tablet");
    expect(mixed.next("a", 0).length).toBeLessThan(6);
  });

  it("stays with the module that a device has installed", () => {
    const [app, lib] = ["app", "lib"].map((module) => tests(module, 2, 10, { module }));
    const scheduler = pool(["a", "b"], lib, "test");
    scheduler.next("a", 0);
    scheduler.next("a", 0);
    expect(scheduler.size).toBe(0);
    scheduler.add([...app, ...lib]);
    expect([ids(scheduler.next("a", 0)), ids(scheduler.next("b", 0))]).toEqual([["lib0"], ["app0"]]);
  });

  it("gives a device nothing of a module that it is barred from", () => {
    const scheduler = pool(["a", "b"], tests("A", 1, 10, { module: "lib" }));
    scheduler.bar("a", "lib");
    expect([scheduler.canServe("phone", "a"), scheduler.next("a", 0)]).toEqual([false, undefined]);
    expect(ids(scheduler.next("b", 0))).toEqual(["A0"]);
  });

  it("runs retries together, after the other tests", () => {
    const scheduler = pool(["a", "b"], [...tests("R", 2, 1, { retry: true }), ...tests("A", 2, 1)]);
    expect([ids(scheduler.next("a", 0)), ids(scheduler.next("b", 0))]).toEqual([
      ["A0", "A1"],
      ["R0", "R1"],
    ]);
  });

  it("isolates only the jobs that ask for it", () => {
    const scheduler = pool(["a"], [...tests("A", 2, 1), ...tests("B", 2, 1, { isolate: "test" })]);
    expect([1, 2, 3].map(() => ids(scheduler.next("a", 0)))).toEqual([["A0", "A1"], ["B0"], ["B1"]]);
  });

  it("leaves a share for a device that is being prepared, and gives it nothing yet", () => {
    const scheduler = pool(["a"], manyClasses(20, 1000));
    scheduler.join("b");
    expect(scheduler.next("b", 0)).toBeUndefined();
    expect(scheduler.next("a", 0).length).toBeLessThanOrEqual(20);
  });

  it("leaves work for a device that may return", () => {
    const scheduler = pool(["a", "b"], manyClasses(20, 1000));
    scheduler.leave("b");
    scheduler.next("a", 0);
    scheduler.join("b", "phone");
    expect(scheduler.next("b", 0).length).toBeGreaterThan(0);
  });

  it("holds a retry for another device for as long as there is one", () => {
    const scheduler = pool(["a", "b"], tests("R", 1, 10, { alone: true, avoid: "a" }));
    scheduler.join("c", "watch");
    expect(scheduler.next("a", 0)).toBeUndefined();
    scheduler.leave("b");
    expect(ids(scheduler.next("a", 0))).toEqual(["R0"]);
  });

  it("reads a queued job's kinds again, and keeps a class of mixed kinds in order", () => {
    const jobs = tests("A", 3, 10);
    const scheduler = pool(["a"], jobs, "class");
    expect(scheduler.canServe("watch")).toBe(false);
    jobs[1].kinds.add("watch");
    scheduler.add(jobs);
    expect([scheduler.canServe("watch"), scheduler.size]).toEqual([true, 3]);
    expect(ids(scheduler.next("a", 0))).toEqual(["A0", "A1", "A2"]);
    expect(scheduler.canServe("watch")).toBe(false);
  });
});

describe("learning", () => {
  it("measures a start up to the first test of a batch", () => {
    const scheduler = pool(["a"], tests("A", 2, 10));
    expect(scheduler.startMs).toBe(START_MS);
    scheduler.next("a", 1000);
    scheduler.testStarted("a", 1700);
    scheduler.testStarted("a", 9000);
    expect(scheduler.startMs).toBe(700);
  });

  it("leaves the last test to a faster device, unless that one goes away", () => {
    const scheduler = pool(["fast", "slow"], [...tests("A", 10, 1000), ...tests("B", 10, 1000)], "class");
    runBatch(scheduler, "fast", () => 1000);
    runBatch(scheduler, "slow", () => 3000);
    scheduler.add(tests("Last", 1, 10_000));
    expect(scheduler.next("slow", 40_000)).toBeUndefined();
    scheduler.leave("fast");
    expect(ids(scheduler.next("slow", 40_000))).toEqual(["Last0"]);
  });

  it.each([
    { size: 20, leavesSome: false },
    { size: 60, leavesSome: true },
  ])("deals out untimed classes of $size tests (a second round: $leavesSome)", ({ size, leavesSome }) => {
    const jobs = ["A", "B", "C"].flatMap((name) => tests(name, size, undefined));
    const scheduler = pool(["a", "b", "c"], jobs);
    for (const device of ["a", "b", "c"]) expect(classes(scheduler.next(device, 0))).toEqual(["A", "B", "C"]);
    expect(scheduler.size > 0).toBe(leavesSome);
  });

  it("keeps small untimed classes whole", () => {
    const scheduler = pool(
      ["a", "b"],
      ["A", "B", "C", "D"].flatMap((name) => tests(name, 4, undefined)),
    );
    expect(ids(scheduler.next("a", 0))).toEqual(["A0", "A1", "A2", "A3", "C0", "C1", "C2", "C3"]);
  });
});
