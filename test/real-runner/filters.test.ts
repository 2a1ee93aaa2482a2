import { describe, expect, test } from "vitest";
import { writeFile } from "../support/gradle-project.js";
import { expectSameRun, expectSameVerdicts, nameOf } from "./plain-run.js";
import { COMPONENT, kindsIn, rigOf, TOOLCHAIN, VERSIONS } from "./rig.js";

const green = (name) => `org.example.green.${name}`;
const red = (name) => `org.example.red.${name}`;
const SLOW = "org.example.support.Slow";
const KINDS = [...kindsIn("green"), ...kindsIn("red")].filter((kind) => !/timeout/.test(kind));

/** Flags, and the arguments of the plain command that means the same. */
const FILTERS = [
  [["--class", red("suite_flag.FlaggingSuite")], { class: red("suite_flag.FlaggingSuite") }],
  ...[
    [red("suite_tear_down_fails.FailingSuite"), red("hidden_suite.FlaggingSuite"), green("categories.FastTests")],
    [red("suite_method.AdaptedTest"), green("junit3_setup.OldTest"), green("enclosed_assumes.OuterTest")],
    [green("plain.CartTest#adds"), green("parameterized.NumberedTest#a"), green("parameterized.NumberedTest#b[1]")],
    [green("junit_params.AgeTest#single"), green("ordered.StepsTest#step1"), green("jupiter.ParserTest#isEmpty")],
  ].map((names) => [["--class", `${names}`], { class: `${names}` }]),
  [
    ["--package", "org.example.green", "--not-package", green("suite")],
    { package: "org.example.green", notPackage: green("suite") },
  ],
  [
    [
      "--package",
      `${green("enclosed")},${green("plain")}`,
      "--not-class",
      `${green("enclosed.OuterTest")},${green("plain.CartTest#adds")}`,
    ],
    {
      package: `${green("enclosed")},${green("plain")}`,
      notClass: `${green("enclosed.OuterTest")},${green("plain.CartTest#adds")}`,
    },
  ],
  [["--size", "small"], { size: "small" }],
  [
    ["--package", green("plain"), "--not-size", "large"],
    { package: green("plain"), notAnnotation: "androidx.test.filters.LargeTest" },
  ],
  [["--annotation", SLOW], { annotation: SLOW }],
  [["--package", green("plain"), "--not-annotation", SLOW], { package: green("plain"), notAnnotation: SLOW }],
  [["--grep", "green.*#(c|m\\[a,b\\]|fast)$"], { tests_regex: "green.*#(c|m\\[a,b\\]|fast)$" }],
  [["suite_FLAG", "signs out"], { tests_regex: "suite_flag|signs out" }],
  [
    ["--package", green("plain"), "-e", "numShards=2", "-e", "shardIndex=1"],
    { package: green("plain"), numShards: "2", shardIndex: "1" },
  ],
];

describe.skipIf(!TOOLCHAIN).each(VERSIONS)("AndroidJUnitRunner %s", (version) => {
  test.each(FILTERS)("%j selects what the runner does", async (flags, args) => {
    const seeing = await rigOf(version, KINDS);
    const truth = await seeing.plain(args);
    expect(Object.keys(truth.verdicts).length).toBeGreaterThan(0);
    expectSameRun(await seeing.run(...flags, ...seeing.one, "--timeout", "30m"), truth);
    expectSameRun(await seeing.run(...flags, "--instrumentation", COMPONENT), truth);
    const blind = await rigOf(version, KINDS, { inApk: [] });
    expectSameVerdicts(await blind.run(...flags), truth);
  });

  test.each([["--bail"], ["--retries", "1"], ["--isolate", "test"]])(
    "a named suite keeps its set-up with %s",
    async (...flags) => {
      const { run } = await rigOf(version, ["red.suite_flag"]);
      const result = await run("--class", red("suite_flag.FlaggingSuite"), ...flags);
      const checks = result.tests.find(({ name }) => name === "checks");
      expect([checks.status, result.exitCode > 0]).toEqual(["failed", true]);
      expect(result.bodies).not.toContain(red("suite_flag.MemberTest#checks[false]"));
    },
  );

  test.each([
    ["flutter.MainActivityTest#logs in", "passed"],
    ["junit_params.AgeTest#isAdult(22, true) [1]", "passed"],
    ["jupiter.ParserTest#parses(String) - [b]", "passed"],
    ["awkward_names.AwkwardTest#m[[1], 2]", "passed"],
  ])("--class %s runs it, if need be with its class", async (name, status) => {
    const { run, one } = await rigOf(version, [`green.${name.split(".")[0]}`]);
    const result = await run(...one, "--class", green(name));
    expect([result.tests.map((each) => [nameOf(each), each.status]), result.exitCode]).toEqual([
      [[green(name), status]],
      0,
    ]);
  });

  test("the rerun hint for a test that fails in its suite names the suite", async () => {
    const { instr, one } = await rigOf(version, ["red.suite_flag"]);
    expect((await instr("run", ...one)).stdout).toContain(`--class ${red("suite_flag.FlaggingSuite")}\n`);
  });

  test("a case that a new file brings runs at once, in a process of its own", async () => {
    const { run, one, folder, fake } = await rigOf(version, ["green.pushed_files"]);
    writeFile(`${folder}/good.case`);
    expect((await run(...one, "--isolate", "test")).exitCode).toBe(0);
    writeFile(`${folder}/bad.case`);
    const before = fake.device().launches.length;
    const { tests, exitCode } = await run(...one, "--isolate", "test");
    expect([tests.map(({ name, status }) => `${name} ${status}`), exitCode]).toEqual([
      ["parses[bad.case] failed", "parses[built-in.case] passed", "parses[good.case] passed"],
      1,
    ]);
    // A listing, three cases, and the scan for whatever else there is.
    expect(fake.device().launches.length - before).toBe(5);
  });

  test("under --isolate class, a shard has all of a class or none", async () => {
    const { run, one } = await rigOf(version, ["green.plain"]);
    const counts = [];
    for (const shard of ["1/2", "2/2"]) {
      const { tests } = await run(...one, "--isolate", "class", "--shard", shard);
      counts.push(tests.filter(({ className }) => className.endsWith("CartTest")).length);
    }
    expect(counts.sort()).toEqual([0, 4]);
  });

  test("list names what a run runs, and marks what it cannot tell without a device", async () => {
    const kinds = ["plain", "enclosed", "parameterized", "inherited", "junit3", "categories"].map(
      (kind) => `green.${kind}`,
    );
    const { instr, plain, fake } = await rigOf(version, [...kinds, "red.suite_method"]);
    const lines = async (...flags) => (await instr("list", ...flags)).stdout.trim().split("\n").sort();
    const all = Object.keys((await plain()).verdicts).sort();
    expect(await lines()).toEqual(all);
    expect(await lines("--instrumentation", COMPONENT)).toEqual(all);

    for (const device of fake.devices) device.unplug();
    expect(await lines()).toEqual(
      [
        ...all.filter((name) => !/Numbered|FastTests/.test(name)),
        ...["a", "b"].map((name) => green(`parameterized.NumberedTest#${name}  # only a device can name its cases`)),
        ...["fast", "slow"].map((name) =>
          green(`categories.FastTests$Member#${name}  # only a device can tell whether it runs`),
        ),
      ].sort(),
    );
  });
});
