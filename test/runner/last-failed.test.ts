import { join } from "node:path";
import { expect, test } from "vitest";
import { APP, stage, verdicts } from "../support/fake-run.js";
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
