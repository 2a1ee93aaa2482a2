import { describe, expect, test } from "vitest";
import { oddRig, verdictsOf } from "./odd-rig.js";
import { expectSameRun } from "./plain-run.js";
import { rigOf, TOOLCHAIN } from "./rig.js";

describe.skipIf(!TOOLCHAIN)("no endless run, false red or lost test", () => {
  test("a crashing case whose name is new in each process ends the run", async () => {
    const { run } = await oddRig("unstable_name_kills");
    const { exitCode, errors } = await run();
    expect([exitCode, errors.map(({ kind }) => kind)]).toEqual([3, ["missingTests"]]);
  });

  test("so does one that takes its device down", async () => {
    const { exitCode, endReason } = await (await oddRig("unstable_name_drops")).run("--timeout", "60s");
    expect([exitCode, endReason]).toEqual([3, "completed"]);
  });

  test("a crashing case with CRLF in its name is left out like any other", async () => {
    const result = await (await oddRig("line_ends_kill")).run();
    expect([result.exitCode, Object.values(verdictsOf(result))]).toEqual([1, ["passed", "crashed", "passed"]]);
  });

  test.each([
    ["suite_after_member", "1.7", "Wobbly#(class)"],
    ["member_set_up_flaky", "1.5", "MTest#t"],
  ])("a set-up is retried although its tests have run elsewhere in the process: %s", async (kind, version, flaky) => {
    const result = await (await oddRig(kind, { version })).run("--retries", "1");
    expect([result.exitCode, verdictsOf(result)[flaky]]).toEqual([0, "flaky"]);
  });

  test("a test that a custom runner takes from another class is retried", async () => {
    const result = await (await oddRig("foreign_member")).run("--retries", "1");
    expect([result.exitCode, verdictsOf(result)["Contract$Inherited#t"]]).toEqual([0, "flaky"]);
  });

  test("a package that the runner itself leaves out stays out of a split run", async () => {
    const runner = "org.example.odd.scoped_runner.ScopedAndroidJUnitRunner";
    const kinds = ["odd.scoped_runner", "green.plain", "red.failing"];
    const { run, plain } = await rigOf("1.7", kinds, { runner, devices: [{}] });
    const truth = await plain();
    expectSameRun(await run("--isolate", "class"), truth);
  });

  test("so does one that its manifest leaves out", async () => {
    const metaData = { notPackage: "org.example.red" };
    const { run, plain } = await rigOf("1.7", ["green.plain", "red.failing"], { metaData, devices: [{}] });
    const truth = await plain();
    expect(truth.exitCode).toBe(0);
    expectSameRun(await run("--isolate", "class"), truth);
  });

  test("only the Enclosed member whose set-up kills is blamed", async () => {
    const verdicts = verdictsOf(await (await oddRig("nested_set_up_kills")).run());
    expect(Object.keys(verdicts).filter((name) => verdicts[name] !== "passed")).toEqual(["OuterTest$D#t"]);
  });

  test("nor is the class after a parameterized member", async () => {
    const { run, named } = await oddRig("parameterized_member_kills");
    expect(verdictsOf(await run("--class", named("All")))["ZTest#t"]).toBe("passed");
  });

  test("nor is a parameterized member lost after another", async () => {
    const { run, named } = await oddRig("first_member_kills");
    expect(verdictsOf(await run("--class", named("All")))["QTest#m[0]"]).toBe("passed");
  });

  test("a @BeforeParam that kills spares the other parameters", async () => {
    const { run } = await oddRig("param_set_up_kills");
    expect(verdictsOf(await run())["RowsTest#m[2]"]).toBe("passed");
  });

  test("cases that only the second kind of device has get their retry", async () => {
    const { run } = await oddRig("cases_by_api_level", { devices: [{ apiLevel: 28 }, { apiLevel: 34 }] });
    expect((await run("--retries", "1")).exitCode).toBe(0);
  });

  test("a test that fails in one suite only retires no device", async () => {
    // It depends on which device gets which root.
    for (let round = 0; round < 3; round++) {
      const { run } = await oddRig("nested_suites", { version: "1.5", devices: [{}, {}, {}] });
      expect((await run("--repeat", "3", "--retries", "1")).warnings.join()).not.toContain("sick");
    }
  });

  test("when the first three classes all die in their set-up, the app is blamed and the rest is incomplete", async () => {
    const { run } = await oddRig("three_set_ups_kill");
    const result = await run();
    expect([result.exitCode, verdictsOf(result)["DTest#t"]]).toEqual([3, "incomplete"]);
  });

  test("a case that is left out with its crashing namesake gets a warning", async () => {
    const { run } = await oddRig("namesake_kills");
    expect((await run()).warnings).toEqual([expect.stringContaining("may not have run")]);
  });

  test("a runner that reports more tests than it announced hides no class that an assumption skips", async () => {
    const { run } = await rigOf("1.5", ["green.flutter", "green.class_assumes"], { devices: [{}] });
    const result = await run();
    expect(verdictsOf(result)).toMatchObject({ "AssumingTest#a": "skipped", "AssumingTest#b": "skipped" });
    expect([result.exitCode, result.warnings]).toEqual([0, []]);
  });

  test("a process that dies before its run starts does not get the last one's log", async () => {
    const { run } = await rigOf("1.7", ["red.class_tear_down_fails", "green.unloadable"], { devices: [{}] });
    const classes = "org.example.red.class_tear_down_fails.FailingTest,org.example.green.unloadable.BrokenTest";
    const { errors } = await run("--isolate", "class", "--class", classes);
    expect(errors.map(({ kind }) => kind)).toEqual(["classFailure"]);
  });
});
