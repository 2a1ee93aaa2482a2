import { describe, expect, test } from "vitest";
import { APP, executed, numbered, stage, verdicts, writeApks } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";

const name = (simple) => `${APP}.${simple}`;
const runner = (runnerVersion) => ({ tests: { instrumentation: { runnerVersion } } });

test.each([
  [{ isolate: "test" }, ["A#m[0]", "A#m[1]"], "failed"],
  [{ retries: 1 }, ["A#m[0]", "A#m[1]", "A#m[1]"], "flaky"],
])("runner 1.2, which cannot name a case, runs it with %j", async (options, bodies, status) => {
  const { run, device } = await stage({ A: ["m[0]", { name: "m[1]", outcomes: ["fail", "pass"] }] }, runner("1.2"));
  expect([verdicts(await run(options)), executed(device)]).toEqual([{ "A#m[0]": "passed", "A#m[1]": status }, bodies]);
});

test.each([
  [
    { notClass: name("CartTets") },
    `--not-class ${name("CartTets")} matches no test. Did you mean ${name("CartTest")}?`,
  ],
  [{ notClass: name("CartTest#addz") }, `Did you mean ${name("CartTest#adds")}?`],
  [{ notClass: "CartTest" }, `Did you mean ${name("CartTest")}?`],
  [{ notAnnotation: "x.Sloww" }, "--not-annotation x.Sloww matches no test. Did you mean x.Slow?"],
  [
    { quarantine: "q.txt" },
    `The quarantine line ${name("CartTest#ads")} matches no test. Did you mean ${name("CartTest#adds")}?`,
  ],
  [{ notClass: name("PayTest") }, `${name("PayTest")} still runs inside ${name("All")}.`],
])("%j gets a warning", async (options, warning) => {
  const { run, cwd } = await stage({
    CartTest: [{ name: "adds", annotations: ["x.Slow"] }],
    PayTest: ["pays"],
    All: { suite: [name("PayTest")] },
  });
  writeFile(`${cwd}/q.txt`, name("CartTest#ads"));
  const { warnings, exitCode } = await run(options);
  expect([warnings, exitCode]).toEqual([[expect.stringContaining(warning)], 0]);
});

test("exclusions that match get none", async () => {
  const { run, cwd } = await stage({ A: [{ name: "a", annotations: ["x.Slow"] }, "b", "c"], B: ["m[0]", "m[1]"] });
  const quarantine = writeFile(`${cwd}/q.txt`, `${name("A#b")}\n${name("B#m[1]")}`);
  expect(
    (await run({ notAnnotation: "x.Slow", notClass: [name("A#c"), name("B#m[0]")], quarantine })).warnings,
  ).toEqual([]);
});

test("a name typed in decomposed form finds its test", async () => {
  const { run } = await stage({ A: ["größe", "other"] });
  for (const options of [{ match: "größe".normalize("NFD") }, { class: name("A#größe").normalize("NFD") }])
    expect(verdicts(await run(options))).toEqual({ "A#größe": "passed" });
});

test("naming a member's method does not narrow a suite that is named too", async () => {
  const { run, device } = await stage({ A: ["a", "b"], All: { suite: [name("A")] } });
  await run({ class: [name("All"), name("A#a")] });
  expect(executed(device).sort()).toEqual(["A#a", "A#a", "A#b"]);
});

describe("retries that share a process", () => {
  test("cost one launch for all", async () => {
    const { run, device } = await stage({ A: numbered(5, { outcomes: ["fail", "pass"] }) });
    expect([(await run({ retries: 1 })).exitCode, device.launches.length]).toEqual([0, 2]);
  });

  test("give a test that fails there another try alone", async () => {
    const polluter = { name: "a", outcome: "fail", pollutes: "x" };
    const { run } = await stage({ A: [polluter, { name: "b", failsIfPolluted: "x" }] });
    const { tests } = await run({ retries: 1 });
    expect(tests.map(({ status, attempts }) => [status, attempts.length])).toEqual([
      ["failed", 2],
      ["flaky", 3],
    ]);
  });
});

describe.each(["1.3", "1.7"])("with runner %s, a failed tear-down", (version) => {
  const classes = {
    A: { tests: ["a"], afterClass: "fail" },
    B: [{ name: "b", outcomes: ["kill", "pass"], durationMs: 50 }],
  };

  test("is heard although the process dies and the log is off", async () => {
    const { errors, exitCode } = await (await stage(classes, runner(version))).run({ retries: 1, logcat: false });
    expect([exitCode, errors]).toMatchObject([1, [{ kind: "classFailure" }]]);
  });

  test("is heard although the link drops before it", async () => {
    const devices = [{ faults: [{ type: "disconnect", afterTests: 1, returnsAfterMs: 100 }] }];
    const { errors } = await (await stage({ A: classes.A }, { ...runner(version), devices })).run();
    expect(errors.map(({ kind }) => kind)).toContain("classFailure");
  });
});

test("a failed tear-down is heard although the summary is cut before it", async () => {
  const stack = `java.lang.AssertionError\n${"\tat x.Deep.call(Deep.java:1)\n".repeat(3000)}`;
  const classes = { A: [{ name: "a", outcomes: ["fail", "pass"], stack }], B: { tests: ["b"], afterClass: "fail" } };
  const { errors, exitCode } = await (await stage(classes, runner("1.6"))).run({ retries: 1 });
  expect([exitCode, errors]).toMatchObject([1, [{ className: name("B") }]]);
});

test("without code to read, tests that a lost device never reached are counted", async () => {
  const devices = [{ faults: [{ type: "disconnect", atTest: "A#b" }] }];
  const { run, cwd } = await stage({ A: ["a", { name: "b", durationMs: 200 }, "c"] }, { devices });
  const { errors, exitCode } = await run({ ...writeApks(cwd), deviceTimeout: "100ms" });
  expect([exitCode, errors[0].message]).toEqual([3, "1 of the 3 announced tests never started."]);
});

test("a selection that instr cannot read runs whole", async () => {
  const files = { "/data/local/tmp/list": `${name("A#a")}\n${name("B")}\n` };
  const { run } = await stage({ A: ["a", "x"], B: ["b"], C: ["c"] }, { devices: [{ files }, { files }] });
  const result = await run({ runnerArgs: { testFile: "/data/local/tmp/list" }, isolate: "class" });
  expect([verdicts(result), result.warnings]).toEqual([
    { "A#a": "passed", "B#b": "passed" },
    [expect.stringContaining("cannot be split")],
  ]);
});

test.each([true, false])(
  "classes that do not fit a 4 KB command are shared out; a test file can be read: %s",
  async (testFileReadable) => {
    const classes = Object.fromEntries(
      numbered(300).map((each) => [`AVeryLongNameForATestClass${each.name}`, [{ name: "a", durationMs: 2 }]]),
    );
    const { run, fake } = await stage(classes, { devices: Array(2).fill({ apiLevel: 22, testFileReadable }) });
    const { tests, exitCode } = await run({ logcat: false });
    expect([tests.filter(({ attempts }) => attempts.length === 1).length, exitCode]).toEqual([300, 0]);
    expect(executed(...fake.devices)).toHaveLength(300);
  },
);

test.each([true, false])(
  "classes that no command can hold go in a test file, or in parts if it is unreadable: %s",
  async (testFileReadable) => {
    const classes = Object.fromEntries(numbered(1200).map((each) => [`${"Long".repeat(25)}${each.name}`, ["a"]]));
    const { run, device } = await stage(classes, { devices: [{ testFileReadable }] });
    const { tests, exitCode } = await run({ class: Object.keys(classes).map(name), logcat: false });
    expect([tests.length, device.executions.length, exitCode]).toEqual([1200, 1200, 0]);
    expect([device.launches.length, device.files.filter((path) => path.includes("instr"))]).toEqual([
      testFileReadable ? 1 : 3,
      [],
    ]);
  },
);
