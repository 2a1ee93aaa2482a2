import { join } from "node:path";
import { expect, test } from "vitest";
import { testCodeOf } from "../../src/fake/junit/test-code.js";
import { APP, stage, TESTS, verdicts, writeApks } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";

const failsOnce = (name) => [{ name, outcomes: ["fail", "pass"] }];

test("a run under -e log true leaves the failures on record", async () => {
  const { run } = await stage({ A: [{ name: "a", outcome: "fail" }], B: failsOnce("b") });
  await run();
  await run({ class: `${APP}.A`, runnerArgs: { log: "true" } });
  expect(verdicts(await run({ lastFailed: true }))).toEqual({ "A#a": "failed", "B#b": "passed" });
});

test("mending one test does not take those that never ran off the record", async () => {
  const { run, cwd } = await stage({
    A: ["a"],
    B: failsOnce("b"),
    C: ["c"],
    D: [{ name: "d", outcome: "fail" }],
  });
  // As left by a run that ended before it knew all its tests.
  const record = { version: 1, failed: [`${APP}.A#a`, `${APP}.B#b`], passed: [`${APP}.C#c`], roots: [] };
  writeFile(join(cwd, ".instr", "last-run.json"), JSON.stringify(record));
  await run({ class: `${APP}.A` });
  expect(Object.keys(verdicts(await run({ lastFailed: true })))).toEqual(["B#b", "D#d"]);
});

test("tests that were not foreseen, and that a crash kept from running, are on record", async () => {
  const { run, cwd } = await stage({ A: failsOnce("a"), Hidden: { tests: ["h"], beforeClass: "crash" } });
  const shown = testCodeOf({ name: TESTS, classes: [{ name: `${APP}.A`, tests: ["a"] }] });
  const apks = writeApks(cwd, { tests: { files: { "classes.dex": shown } } });
  expect((await run(apks)).exitCode).toBe(3);
  expect((await run({ ...apks, lastFailed: true })).exitCode).toBe(3);
});
