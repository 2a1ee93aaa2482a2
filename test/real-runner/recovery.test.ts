import { describe, expect, onTestFinished, test } from "vitest";
import { serveDevices } from "../../src/fake/index.js";
import { startAdbServer } from "../support/adb-server.js";
import { tool } from "../support/needs.js";
import { expectSameBodies, expectSameRun, nameOf } from "./plain-run.js";
import { COMPONENT, kindsIn, rigOf, TOOLCHAIN, VERSIONS } from "./rig.js";

const CALM = { calm: "true" };
const verdictsOf = ({ tests }) => Object.fromEntries(tests.map((each) => [nameOf(each), each.status]));
const short = (result) =>
  Object.fromEntries(
    Object.entries(verdictsOf(result)).map(([name, status]) => [name.replace(/^[^#]*\./, ""), status]),
  );

const SETTINGS = [
  ["one device", true, (one) => one],
  ["three devices and only --instrumentation", true, () => ["--instrumentation", COMPONENT]],
  ["one device and an APK that cannot be read", false, (one) => one],
];

describe.skipIf(!TOOLCHAIN).each(VERSIONS)("AndroidJUnitRunner %s", (version) => {
  describe.each(SETTINGS)("with %s", (_, readable, flagsFor) => {
    const setUp = async (kinds) => {
      const rig = await rigOf(version, kinds, { inApk: readable ? kinds : [] });
      return { ...rig, run: (...args) => rig.run(...flagsFor(rig.one), ...args) };
    };

    test("a retry runs inside what the test needs, and the other verdicts stay", async () => {
      const { run, plain } = await setUp(kindsIn("flaky"));
      const calm = await plain(CALM);
      const result = await run("--retries", "1");
      const wobbles = /wobbl|step3|class_set_up|second at|\(22,|when tapped|\[b\]/;
      const expected = Object.keys(calm.verdicts).map((name) => [name, wobbles.test(name) ? "flaky" : "passed"]);
      // Without the code, a class whose set-up failed is known by its own name first.
      const { "org.example.flaky.class_set_up.FlakyTest#(class)": setUpVerdict, ...verdicts } = verdictsOf(result);
      const right = expected.map(([name, status]) => [
        name,
        setUpVerdict && /class_set_up/.test(name) ? "passed" : status,
      ]);
      expect([verdicts, setUpVerdict ?? "flaky"]).toEqual([Object.fromEntries(right), "flaky"]);
      expect([result.exitCode, result.errors]).toEqual([0, []]);
      expectSameBodies(result, calm);
    });

    test("--last-failed finds each failure again", async () => {
      const { run } = await setUp(kindsIn("flaky"));
      const classes = ({ tests }) => [...new Set(tests.map(({ className }) => className))].sort();
      const first = await run();
      const second = await run("--last-failed");
      expect([first.exitCode, second.exitCode, classes(second)]).toEqual([1, 0, classes(first)]);
      expect(second.bodies.includes("org.example.flaky.plain.FlakyTest#steady[]")).toBe(!readable);
    });

    test("after each crash the rest run, inside their wrappers and in order", async () => {
      const { run, plain } = await setUp(kindsIn("crashing"));
      const calm = await plain(CALM);
      const result = await run("--test-timeout", "4s");
      const fate = (name) => (!/dies/.test(name) ? "passed" : /hangs/.test(name) ? "timedOut" : "crashed");
      expect(verdictsOf(result)).toEqual(
        Object.fromEntries(Object.keys(calm.verdicts).map((name) => [name, fate(name)])),
      );
      expect([result.exitCode, result.errors]).toEqual([1, []]);
      expectSameBodies(result, calm);
    });

    test("a class whose set-up kills the process stops no other, and retires no device", async () => {
      const { run } = await setUp(["odd.set_up_kills", "odd.member_kills", "green.plain"]);
      const result = await run();
      expect(short(result)).toMatchObject({
        "DeadlyTest#a": "crashed",
        "DeadlyTest#b": "crashed",
        "OuterTest$First#a": "passed",
        "OuterTest$Deadly#b": "crashed",
        "OuterTest$Last#c": "passed",
        "CartTest#adds": "passed",
        "PayTest#pays": "passed",
      });
      expect([result.exitCode, result.errors.filter(({ kind }) => kind !== "crash")]).toEqual([1, []]);
      expect(result.warnings.join()).not.toContain("Going on without");
    });

    test("nor does a wrapper that kills the process, even in a listing", async () => {
      const { run } = await setUp(["odd.wrapper_kills", "green.plain", "odd.pollution"]);
      const result = await run("--not-class", "org.example.odd.pollution.ATest");
      expect(short(result)).toMatchObject({
        "CartTest#adds": "passed",
        "PayTest#pays": "passed",
        "VictimTest#suffers": "passed",
      });
      // Without the code or a listing, nothing tells which class it was or what came after it.
      expect(result.exitCode).toBe(readable ? 1 : 3);
    });

    test("a crashing case that cannot be left out is said to hide others", async () => {
      const result = await (await setUp(["odd.case_kills"])).run();
      expect(short(result)).toEqual({
        "AgeTest#counts(1) [0]": "passed",
        "AgeTest#counts(2) [1]": "crashed",
        "AgeTest#single": "passed",
      });
      expect([result.exitCode, result.errors]).toMatchObject([
        3,
        [{ kind: "missingTests", message: expect.stringContaining("AgeTest may not have run") }],
      ]);
    });
  });

  test.each([true, false])("each test runs on a device that has it; the APK can be read: %s", async (readable) => {
    const kinds = ["odd.api_levels"];
    const { run } = await rigOf(version, kinds, {
      inApk: readable ? kinds : [],
      devices: [{ apiLevel: 28 }, { apiLevel: 34 }],
    });
    const result = await run();
    expect([Object.values(verdictsOf(result)), result.exitCode]).toEqual([Array(5).fill("passed"), 0]);
  });

  test.each(["VictimTest", "WrappedTest$Inner"])("bisect finds what breaks %s", async (victim) => {
    const { run, instr, one } = await rigOf(version, ["odd.pollution"]);
    expect((await run(...one)).exitCode).toBe(1);
    const { code, stdout } = await instr("bisect", `org.example.odd.pollution.${victim}#suffers`, ...one);
    expect([code, stdout]).toEqual([
      0,
      expect.stringContaining("fails after:\n  org.example.odd.pollution.ATest#pollutes\n\n"),
    ]);
  });

  test.skipIf(!tool("adb"))("behind a real adb server", async () => {
    const server = await startAdbServer();
    onTestFinished(server.stop);
    const { run, plain, fake } = await rigOf(version, kindsIn("red"), {
      serve: serveDevices,
      devices: [{}, { apiLevel: 34 }],
    });
    const connect = fake.devices.flatMap(({ address }) => ["--connect", address]);
    const truth = await plain();
    expectSameRun(await run("--adb", server.address, ...connect, "--instrumentation", COMPONENT), truth);
  });
});
