import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writeFile } from "../support/gradle-project.js";
import { oddRig, verdictsOf } from "./odd-rig.js";
import { rigOf, TOOLCHAIN } from "./rig.js";

describe.skipIf(!TOOLCHAIN)("no false green", () => {
  test("a named class whose parameters throw ClassNotFoundException fails", async () => {
    const { run, named } = await oddRig("parameters_miss_class");
    const result = await run("--class", `${named("DriversTest")},${named("OkTest")}`);
    expect([result.exitCode, verdictsOf(result)["DriversTest#initializationError"]]).toEqual([1, "failed"]);
  });

  test("--last-failed runs the cases that --bail kept from running", async () => {
    const { run } = await oddRig("cases_after_bail");
    await run("--bail");
    expect(verdictsOf(await run("--last-failed"))["RowsTest#m[3]"]).toBe("failed");
  });

  test.each(["--changed", "--last-failed"])("an inherited @BeforeParam fails its own class: %s", async (flag) => {
    const { run } = await oddRig("inherited_param_set_up");
    expect((await run(flag)).exitCode).toBe(1);
    expect((await run(flag)).exitCode).toBe(1);
  });

  test("nor does another class's quarantine excuse it", async () => {
    const { run, quarantine } = await oddRig("inherited_param_set_up");
    expect((await run(...quarantine("ATest"))).exitCode).toBe(1);
  });

  test.each(["--changed", "--last-failed"])("an Enclosed class has its inherited members: %s", async (flag) => {
    const { run } = await oddRig("inherited_member_fails");
    expect(verdictsOf(await run(flag))["Contract$Reads#t"]).toBe("failed");
    expect(verdictsOf(await run(flag))["Contract$Reads#t"]).toBe("failed");
  });

  test("and retries them", async () => {
    const { run } = await oddRig("inherited_member_flaky");
    expect(verdictsOf(await run("--retries", "2"))["Contract$Reads#t"]).toBe("flaky");
  });

  test("--last-failed reruns what a custom runner took from other classes", async () => {
    const { run } = await oddRig("foreign_member");
    await run();
    expect(verdictsOf(await run("--last-failed"))).toMatchObject({
      "CartTest$Nested#t": "passed",
      "Contract$Inherited#t": "passed",
    });
  });

  test("a test that always fails inside another class's custom runner is not flaky", async () => {
    const { run } = await oddRig("borrowed_root");
    expect(verdictsOf(await run("--retries", "1"))["MemberTest#failsInside"]).toBe("failed");
  });

  test.each([
    ["has a part of that class", { failsInside: 100, a: 20, b: 10 }],
    ["has none of it, and scans", { "whole[0]": 100 }],
  ])("nor is that failure lost in a shard that %s", async (_, member) => {
    const { run, folder, named } = await oddRig("borrowed_root");
    // The longest unit goes to the first shard, and all the others to the second.
    const classes = {
      [named("MemberTest")]: member,
      [named("CartTest")]: { own: 1 },
      [named("ScannedTest")]: { t: 1 },
    };
    const timings = writeFile(join(folder, "timings.json"), JSON.stringify({ classes }));
    const result = await run("--shard", "2/2", "--timings", timings);
    expect(verdictsOf(result)).toMatchObject({ "CartTest#own": "passed", "MemberTest#failsInside": "failed" });
  });

  test("a pass inside an unread suite does not stand for the class's own run", async () => {
    const { run } = await oddRig("all_tests");
    expect(verdictsOf(await run("--retries", "1"))["MTest#t"]).toBe("failed");
  });

  test("a test that always fails in its second suite is not flaky", async () => {
    const { run, named } = await oddRig("second_suite_set_up_flaky");
    expect(verdictsOf(await run("--class", named("All"), "--retries", "1"))["MTest#t"]).toBe("failed");
  });

  test("nor is it left out of its second suite after a crash", async () => {
    const { run, named, quarantine } = await oddRig("crash_between_suites");
    expect(verdictsOf(await run("--class", named("All"), ...quarantine("XTest")))["MTest#t"]).toBe("failed");
  });

  test("a test with an inherited annotation still runs after a crash in its class", async () => {
    const { run, named } = await oddRig("inherited_annotation");
    expect(verdictsOf(await run("--annotation", named("Smoke"), "--retries", "1"))["CartTest#b"]).toBe("failed");
  });

  test("one quarantined method does not excuse a crash in a suite's tear-down", async () => {
    const { run, named, quarantine } = await oddRig("suite_tear_down_kills");
    expect((await run("--class", named("All"), ...quarantine("BTest#t"))).exitCode).toBe(1);
  });

  test.each(["param_tear_down_then_crash", "tear_down_finds_leak"])(
    "a crash hides no failed tear-down under --no-logcat: %s",
    async (kind) => {
      const { run } = await oddRig(kind, { version: "1.5" });
      expect((await run("--retries", "1", "--no-logcat")).exitCode).toBe(1);
    },
  );

  test("--last-failed reruns a class whose tear-down crashed", async () => {
    const { run } = await oddRig("tear_down_kills");
    await run();
    expect((await run("--last-failed")).exitCode).toBe(1);
  });

  test("a name that matches nothing is an error in shards too", async () => {
    const kinds = ["green.parameterized", "green.enclosed", "green.theories"];
    const { run, instr } = await rigOf("1.7", kinds, { devices: [{}] });
    for (const index of [1, 2]) await run("green", "NoSuchTest", "--shard", `${index}/2`, "--out", `shards/${index}`);
    expect((await instr("merge", "shards", "--out", "merged")).code).toBe(3);
  });
});
