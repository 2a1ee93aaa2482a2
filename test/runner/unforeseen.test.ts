import { expect, test } from "vitest";
import { testCodeOf } from "../../src/fake/junit/test-code.js";
import { APP, stage, TESTS, writeApks } from "../support/fake-run.js";

const BY_API_LEVEL = ["any", { name: "old", maxApi: 29 }, { name: "recent", minApi: 30 }];

test.each([
  [1, [28, 34]],
  [3, [28, 34]],
  [3, [34, 28]],
])("the @SdkSuppress tests of a class that was not foreseen run %i times on API %j", async (repeat, levels) => {
  const devices = levels.map((apiLevel) => ({ apiLevel }));
  const { run, cwd } = await stage({ A: ["a"], Hidden: BY_API_LEVEL }, { devices });
  const shown = testCodeOf({ name: TESTS, classes: [{ name: `${APP}.A`, tests: ["a"] }] });
  const { tests, exitCode } = await run({ ...writeApks(cwd, { tests: { files: { "classes.dex": shown } } }), repeat });
  const runs = Object.fromEntries(tests.map(({ name, attempts }) => [name, attempts.length]));
  expect([runs, exitCode]).toEqual([{ a: repeat, any: repeat, old: repeat, recent: repeat }, 0]);
});
