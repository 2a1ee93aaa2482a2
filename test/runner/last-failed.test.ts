import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { startRun } from "../../runner/index.js";
import { startFake } from "../../src/fake/index.js";
import { testCodeOf } from "../../src/fake/junit/test-code.js";
import { APP, stage, TESTS, verdicts, writeApks } from "../support/fake-run.js";
import { writeBuild, writeFile, writeGradleProject } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";

const failsOnce = (name) => [{ name, outcomes: ["fail", "pass"] }];

test("a run under -e log true leaves the failures on record", async () => {
  const { run } = await stage({ A: [{ name: "a", outcome: "fail" }], B: failsOnce("b") });
  await run();
  await run({ class: `${APP}.A`, runnerArgs: { log: "true" } });
  expect(verdicts(await run({ lastFailed: true }))).toEqual({ "A#a": "failed", "B#b": "passed" });
});

test.each([{ class: `${APP}.A` }, { grep: "A#a" }])(
  "mending one test by %j does not take those that never ran off the record",
  async (filter) => {
    const { run, cwd } = await stage({
      A: ["a"],
      B: failsOnce("b"),
      C: ["c"],
      D: [{ name: "d", outcome: "fail" }],
    });
    // As left by a run that ended before it knew all its tests.
    const record = { version: 1, failed: [`${APP}.A#a`, `${APP}.B#b`], passed: [`${APP}.C#c`], roots: [] };
    writeFile(join(cwd, ".instr", "last-run.json"), JSON.stringify(record));
    await run(filter);
    expect(Object.keys(verdicts(await run({ lastFailed: true })))).toEqual(["B#b", "D#d"]);
  },
);

test("tests that were not foreseen, and that a crash kept from running, are on record", async () => {
  const { run, cwd } = await stage({ A: failsOnce("a"), Hidden: { tests: ["h"], beforeClass: "crash" } });
  const shown = testCodeOf({ name: TESTS, classes: [{ name: `${APP}.A`, tests: ["a"] }] });
  const apks = writeApks(cwd, { tests: { files: { "classes.dex": shown } } });
  expect((await run(apks)).exitCode).toBe(3);
  expect((await run({ ...apks, lastFailed: true })).exitCode).toBe(3);
});

describe("modules with a class of the same name", () => {
  const SHARED = "com.example.ExampleTest";
  const fails = (name) => ({ name, outcome: "fail" });

  /** Takes each library module's tests. */
  async function project(modules, unbuilt = []) {
    const cwd = tempFolder();
    const specOf = (name) => ({
      name: `com.${name}.test`,
      installed: false,
      instrumentation: { target: `com.${name}.test` },
      classes: [{ name: SHARED, tests: modules[name] }],
    });
    const optionsOf = (name) => ({
      library: true,
      package: `com.${name}`,
      built: !unbuilt.includes(name),
      test: { files: { "classes.dex": testCodeOf(specOf(name)) } },
    });
    const names = Object.keys(modules);
    const apks = writeGradleProject(cwd, Object.fromEntries(names.map((name) => [`:${name}`, optionsOf(name)])));
    const fake = await startFake({ devices: [{ processStartMs: 5 }], packages: names.map(specOf) });
    onTestFinished(() => fake.close());
    const run = (options?) => startRun({ adb: fake.address, devices: [], cwd, ...options }).result;
    return {
      cwd,
      apks,
      run,
      build: (name) => writeBuild(join(cwd, name, "build"), optionsOf(name)),
      rerun: async () =>
        (await run({ lastFailed: true })).tests.map(({ module, name, status }) => `${module} ${name} ${status}`).sort(),
    };
  }

  test.each([
    ["--module", () => ({ module: ":one" })],
    ["--test", (apks) => ({ test: apks[":one"].test })],
  ])("a run of one with %s leaves the other's failure on record", async (_, optionsFor) => {
    const { run, rerun, apks } = await project({ one: ["a", fails("b")], two: [fails("a"), "b"] });
    await run();
    await run(optionsFor(apks));
    expect(await rerun()).toEqual([":one b failed", ":two a failed"]);
  });

  test("a pass in one does not stand for the other, which was not built", async () => {
    const { run, rerun, build } = await project({ one: ["a", ...failsOnce("b")], two: [fails("a")] }, ["two"]);
    await run();
    build("two");
    expect(await rerun()).toEqual([":one b passed", ":two a failed"]);
  });

  test("a module that was not built is still to run after a run of another", async () => {
    const { run, rerun, build } = await project({ one: [fails("b")], two: [fails("a")] }, ["two"]);
    await run();
    await run({ module: ":one" });
    build("two");
    expect(await rerun()).toEqual([":one b failed", ":two a failed"]);
  });

  test("a failure under --test is rerun in its Gradle module, and a pass there ends it", async () => {
    const { run, rerun, apks } = await project({ one: ["a", ...failsOnce("b")], two: [fails("a"), "b"] });
    await run({ module: ":two" });
    await run({ test: apks[":one"].test });
    expect(await rerun()).toEqual([":one b passed", ":two a failed"]);
    expect(await rerun()).toEqual([":two a failed"]);
  });

  test("a record that names no module holds until all of them have run", async () => {
    const { run, rerun, cwd } = await project({ one: ["a", "b"], two: [fails("a"), "b"] });
    writeFile(join(cwd, ".instr", "last-run.json"), JSON.stringify({ version: 1, failed: [`${SHARED}#a`] }));
    await run({ module: ":one" });
    expect(await rerun()).toEqual([":one a passed", ":two a failed"]);
    expect(await rerun()).toEqual([":two a failed"]);
  });
});

describe("a failure on one kind of device in a matrix", () => {
  async function failedMatrix() {
    const devices = [{ apiLevel: 28 }, { apiLevel: 34 }];
    const staged = await stage({ A: ["a"], B: [{ name: "b", outcome: "fail" }], C: ["c"] }, { devices });
    const failing = await stage({ A: [{ name: "a", outcome: "fail" }] }, { devices: devices.slice(0, 1) });
    await failing.run({ cwd: staged.cwd, matrix: true });
    const [old, recent] = staged.fake.devices.map(({ serial }) => serial);
    const rerun = async () => Object.keys(verdicts(await staged.run({ matrix: true, lastFailed: true }))).sort();
    return { run: staged.run, rerun, old, recent };
  }

  test.each([{ matrix: true }, { lastFailed: true }, { matrix: true, class: [`${APP}.A`] }])(
    "outlasts a pass on another under %j",
    async (options) => {
      const { run, rerun, recent } = await failedMatrix();
      await run({ ...options, devices: [recent] });
      await run({ class: `${APP}.B` });
      expect(await rerun()).toEqual(["A#a", "B#b"]);
    },
  );

  test("ends with a pass on that kind", async () => {
    const { run, rerun, old } = await failedMatrix();
    await run({ class: [`${APP}.A`, `${APP}.B`], devices: [old] });
    expect(await rerun()).toEqual(["B#b"]);
  });

  test("ends with a run of the whole suite outside a matrix", async () => {
    const { run, rerun, recent } = await failedMatrix();
    await run({ devices: [recent] });
    expect(await rerun()).toEqual(["B#b"]);
  });
});
