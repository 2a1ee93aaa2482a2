import fc from "fast-check";
import { expect, test } from "vitest";
import { totalsOf } from "../../reporters/junit/suites.js";
import { simulate } from "./simulation.js";

const mostly = (usual, weight, ...rare) =>
  fc.oneof({ weight, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: fc.constantFrom(...rare) });

const worldWith = (calm, style = fc.constant("plain")) =>
  fc.record({
    classes: fc
      .array(
        fc.record({
          style,
          fault: mostly(undefined, 2 * calm, "setUpFails", "setUpCrash", "setUpHang", "tearDownFails", "vanishes"),
          tests: fc.array(
            fc.record({
              outcomes: fc.array(
                mostly("pass", 3 * calm, "fail", "crash", "kill", "hang", "ignored", "passThenCrash"),
                { minLength: 1, maxLength: 3 },
              ),
              durationMs: fc.integer({ min: 0, max: 3000 }),
              minApi: mostly(21, 6, 30),
            }),
            { minLength: 1, maxLength: 8 },
          ),
        }),
        { minLength: 1, maxLength: 8 },
      )
      .map((classes) =>
        classes.map((spec, c) => ({
          ...spec,
          name: `x.C${c}`,
          tests: spec.tests.map((each, t) => ({ ...each, name: `t${t}` })),
        })),
      ),
    devices: fc.array(
      fc.record({
        api: fc.constantFrom(28, 34),
        speed: fc.constantFrom(0.5, 1),
        appearsMs: mostly(0, 3, 500, 5000),
        prepareMs: fc.constantFrom(10, 2000),
        returnsMs: mostly(1000, 2, undefined),
        faults: fc.array(mostly(undefined, 8, "unplug", "unplugAfter", "systemCrash", "handOver", "handOverAfter"), {
          maxLength: 30,
        }),
      }),
      { minLength: 1, maxLength: 4 },
    ),
    retries: fc.integer({ min: 0, max: 2 }),
    maxRetries: mostly(undefined, 3, 0, 2),
    isolate: mostly("none", 3, "class", "test"),
    maxBatch: mostly(Infinity, 3, 1, 5),
    startCrashes: mostly(0, 4 * calm, 1, 2, Infinity),
    reportsClassFailures: fc.boolean(),
    reversed: fc.boolean(),
    readsLog: fc.boolean(),
  });

const STATUS_OF = {
  pass: "passed",
  passThenCrash: "passed",
  ignored: "skipped",
  fail: "failed",
  crash: "crashed",
  kill: "crashed",
  hang: "timedOut",
};
const CLASS_STATUS = { setUpFails: "failed", setUpCrash: "crashed", setUpHang: "timedOut" };

/** The verdict that a test's executions on the devices call for. */
function verdictFor(statuses) {
  const lastFailure = statuses.findLast((status) => status !== "passed" && status !== "skipped");
  if (!lastFailure) return statuses.at(-1) ?? "incomplete";
  return statuses.at(-1) === "passed" ? "flaky" : lastFailure;
}

test("through random suites and faults, the run ends and every test has one true verdict", () => {
  const exitCodes = new Set();
  fc.assert(
    fc.property(fc.oneof(worldWith(1), worldWith(3), worldWith(30)), (world) => {
      const { result, done, troubles, knows } = simulate(world);
      exitCodes.add(result.exitCode);
      const reported = new Map(result.tests.map((entry) => [`${entry.className}#${entry.name}`, entry]));
      expect(reported.size).toBe(result.tests.length);
      const mayBeIncomplete = world.startCrashes > 0 || world.devices.some(({ faults }) => faults.some(Boolean));
      const fatalClasses = world.classes.filter(({ fault }) => fault === "setUpCrash" || fault === "setUpHang").length;
      let everythingRan = true;

      for (const { name: className, tests, fault } of world.classes) {
        for (const { name, minApi } of tests) {
          const entry = reported.get(`${className}#${name}`);
          const statuses = (done.get(`${className}#${name}`) ?? []).map((outcome) => STATUS_OF[outcome]);
          // A class rule may pass over its class on purpose.
          const exists = fault !== "vanishes" && world.devices.some(({ api }) => api >= minApi && knows(api));
          if (exists) everythingRan &&= ["passed", "skipped", "flaky"].includes(verdictFor(statuses));
          if (exists && fault === "tearDownFails") expect(result.exitCode).not.toBe(0);
          if (!entry) {
            // Only a run that says it is not whole may lack a test that it could have had.
            expect([statuses, exists && result.exitCode !== 3]).toEqual([[], false]);
            continue;
          }
          // A pass is repeated only to hear a tear-down again, and a retry only if it had shared its process.
          if (fault === "tearDownFails") continue;
          expect(statuses.slice(0, -1)).not.toContain("passed");
          expect(statuses.length).toBeLessThanOrEqual(
            world.retries + (world.retries > 0 && world.isolate !== "test" ? 2 : 1),
          );
          if (fault === "vanishes" && entry.status === "skipped") expect(statuses).toEqual([]);
          else if (entry.status === "incomplete") {
            expect(statuses).toEqual([]);
            expect(mayBeIncomplete || fatalClasses >= 3 || fault === "setUpFails").toBe(true);
          } else if (CLASS_STATUS[fault]) {
            expect(world.startCrashes > 0 ? [CLASS_STATUS[fault], "crashed"] : [CLASS_STATUS[fault]]).toContain(
              entry.status,
            );
          } else if (world.startCrashes === 0 || statuses.length > 0) {
            expect(entry.status).toBe(verdictFor(statuses));
          }
        }
      }
      if (result.exitCode === 0)
        expect([everythingRan, troubles.filter((trouble) => trouble !== "start")]).toEqual([true, []]);
      const calm = !mayBeIncomplete && troubles.length === 0 && world.classes.every(({ fault }) => !fault);
      if (calm && everythingRan && result.tests.length > 0) expect(result.exitCode).toBe(0);
    }),
    { numRuns: 1200 },
  );
  expect([...exitCodes].sort()).toEqual([0, 1, 3]);
});

test("with classes that stay whole or were not foreseen, the run ends and is never falsely green", () => {
  const exitCodes = new Set();
  const style = fc.constantFrom("plain", "ordered", "parameterized", "custom", "unforeseen");
  fc.assert(
    fc.property(fc.oneof(worldWith(1, style), worldWith(3, style), worldWith(30, style)), (world) => {
      const { result, done, troubles, knows } = simulate(world);
      exitCodes.add(result.exitCode);
      const reported = new Map(result.tests.map((entry) => [`${entry.className}#${entry.name}`, entry.status]));
      expect(reported.size).toBe(result.tests.length);
      let allGreen = troubles.every((trouble) => trouble === "start");
      for (const { name: className, tests, fault, style } of world.classes) {
        for (const { name, minApi } of fault === "vanishes" ? [] : tests) {
          const statuses = (done.get(`${className}#${name}`) ?? []).map((outcome) => STATUS_OF[outcome]);
          const verdict = reported.get(`${className}#${name}`);
          const everFailed = statuses.some((status) => status !== "passed" && status !== "skipped");
          if (everFailed) expect(["passed", "skipped", undefined]).not.toContain(verdict);
          if (verdict === "passed" || verdict === "flaky") expect(statuses).toContain("passed");
          // Nothing tells that a class which was not foreseen has more tests on another kind of device.
          const devices = world.devices.filter(({ api }) => knows(api));
          const exists = devices[style === "unforeseen" ? "every" : "some"](({ api }) => api >= minApi);
          if (exists && fault === "tearDownFails") allGreen = false;
          if (exists) allGreen &&= statuses.length > 0 && (!everFailed || statuses.includes("passed"));
        }
      }
      if (result.exitCode === 0) expect(allGreen).toBe(true);
      const calm =
        world.startCrashes === 0 &&
        world.devices.every(({ faults }) => !faults.some(Boolean)) &&
        world.classes.every(
          ({ fault, tests }) => !fault && tests.every(({ outcomes }) => outcomes.every((each) => each === "pass")),
        );
      if (calm && result.tests.length > 0) expect([result.exitCode, result.errors]).toEqual([0, []]);
    }),
    { numRuns: 1200 },
  );
  expect([...exitCodes].sort()).toEqual([0, 1, 3]);
});

test("nor is it with --repeat, --matrix or --quarantine, and junit.xml has the same verdict", () => {
  const style = fc.constantFrom("plain", "ordered", "parameterized", "custom");
  const options = fc.record({
    repeat: mostly(1, 1, 2, 3),
    matrix: fc.boolean(),
    quarantined: fc.subarray(["x.C0", "x.C1", "x.C0#t0", "x.C1#t1", "x.C2#t0"]),
  });
  fc.assert(
    fc.property(fc.oneof(worldWith(1, style), worldWith(4, style), worldWith(60, style)), options, (world, given) => {
      const { result, executions, knows } = simulate({ ...world, ...given });
      const { failures, errors } = totalsOf(result);
      expect(failures + errors > 0).toBe(result.exitCode !== 0);
      const apis = world.devices.map(({ api }) => api).filter(knows);
      for (const { name: className, tests, fault } of world.classes.filter(({ fault }) => fault !== "vanishes")) {
        for (const { name, minApi } of tests) {
          for (const api of apis.filter((each) => each >= minApi)) {
            const isIt = (each) => each.className === className && each.name === name;
            const statuses = executions
              .filter((each) => isIt(each) && (!given.matrix || each.api === api))
              .map(({ outcome }) => STATUS_OF[outcome]);
            const entry = result.tests.find(
              (each) => isIt(each) && (!given.matrix || each.deviceKind === `API ${api}`),
            );
            const sound = statuses.filter((status) => status === "passed" || status === "skipped");
            if (sound.length < statuses.length) expect(["passed", "skipped", undefined]).not.toContain(entry?.status);
            if (entry?.status === "passed" && !statuses.includes("skipped"))
              expect(statuses.length).toBeGreaterThanOrEqual(given.repeat);
            if (result.exitCode !== 0 || given.quarantined.includes(className)) continue;
            if (!given.quarantined.includes(`${className}#${name}`))
              expect([sound.length > 0, fault === "tearDownFails"]).toEqual([true, false]);
          }
        }
      }
    }),
    { numRuns: 400 },
  );
});

test("a failure is not dropped with the wrong one of two roots that may have run the test", () => {
  const testOf = (name, ...outcomes) => ({ name, outcomes, durationMs: 0, minApi: 21 });
  // The crash has the custom class run again for its tear-down, and then `t` comes right after it.
  const { result } = simulate({
    classes: [
      { name: "x.Custom", style: "custom", fault: "tearDownFails", tests: [testOf("c", "pass")] },
      { name: "x.Plain", style: "plain", tests: [testOf("p", "pass")] },
      {
        name: "x.New",
        style: "unforeseen",
        tests: [testOf("t", "pass", "fail", "pass"), testOf("u", "passThenCrash", "pass")],
      },
    ],
    devices: [{ api: 34, speed: 1, appearsMs: 0, prepareMs: 10, faults: [] }],
    retries: 1,
    maxBatch: Infinity,
    startCrashes: 0,
  });
  expect(result.tests.find(({ name }) => name === "t").status).toBe("flaky");
});
