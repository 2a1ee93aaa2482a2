import fc from "fast-check";
import { expect, test } from "vitest";
import { bisect } from "../../runner/commands/bisect.js";
import { findPolluters } from "../../runner/commands/bisect-search.js";
import { settingsOf } from "../../runner/options/settings.js";
import { APP, numbered, stage } from "../support/fake-run.js";

test("the search finds exactly the polluters, one in log2(n) + 5 trials", async () => {
  const suites = fc
    .integer({ min: 1, max: 500 })
    .chain((size) => fc.tuple(fc.constant(size), fc.uniqueArray(fc.nat(size - 1), { minLength: 1, maxLength: 3 })));
  await fc.assert(
    fc.asyncProperty(suites, async ([size, polluters]) => {
      let trials = 0;
      const diagnosis = await findPolluters(
        [...Array(size).keys()],
        async (before) => ++trials > 0 && polluters.every((index) => before.includes(index)),
      );
      expect(diagnosis).toEqual({ kind: "polluted", polluters: polluters.toSorted((a, b) => a - b) });
      if (polluters.length === 1) expect(trials).toBeLessThanOrEqual(Math.ceil(Math.log2(size)) + 5);
    }),
  );
});

async function diagnose(polluter, victim, options = {}, runnerVersion = "1.6") {
  const classes = Object.fromEntries("ABCDEFGH".split("").map((name) => [name, numbered(4)]));
  classes.A[3].outcome = "crashAfter";
  classes.C[2] = { name: "t2", ...polluter };
  classes.H[3] = { name: "victim", failsIfPolluted: "x", ...victim };
  const { run, fake, cwd, device } = await stage(classes, { tests: { instrumentation: { runnerVersion } } });
  await run();
  // Other runs in between must not erase the order.
  await run({ class: `${APP}.A#t0` });
  const settings = settingsOf({ adb: fake.address, devices: [], cwd, ...options });
  const report = await bisect("H#victim", settings, { signal: new AbortController().signal, onProgress() {} });
  return { ...report, run, device };
}

test.each(["1.3", "1.7"])("bisect names the polluter with runner %s", async (runnerVersion) => {
  const { diagnosis, launches, device } = await diagnose({ pollutes: "x" }, {}, {}, runnerVersion);
  expect(diagnosis).toMatchObject({ kind: "polluted", polluters: [{ className: `${APP}.C`, name: "t2" }] });
  expect(launches).toBeLessThanOrEqual(11);
  expect(device.commands.join()).not.toContain("pm clear");
});

test.each(["pass", "crash"])("data left by a test that goes on to %s is found with --clear-data", async (outcome) => {
  const polluter = { pollutes: { key: "x", in: "data" }, outcome };
  expect((await diagnose(polluter, {})).diagnosis.kind).toBe("failsAlone");
  expect((await diagnose(polluter, {}, { clearData: true })).diagnosis.polluters).toMatchObject([{ name: "t2" }]);
});

test.each([
  [["fail"], "failsAlone"],
  [["fail", "pass"], "notReproduced"],
  [["fail", "fail", "pass"], "flaky"],
  [["fail", "pass", "fail", "pass"], "flaky"],
])("a victim that goes %j is %s", async (outcomes, kind) =>
  expect((await diagnose({}, { outcomes })).diagnosis.kind).toBe(kind),
);
