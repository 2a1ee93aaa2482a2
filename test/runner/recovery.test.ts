import { describe, expect, test } from "vitest";
import { countByStatus } from "../../src/model/verdict.js";
import { APP, executed, numbered, stage, verdicts } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";

const isListing = ({ args }) => args.log === "true";

describe.each([21, 28, 35])("on API %d", (apiLevel) => {
  const devices = [{ apiLevel }];

  test("a plain run takes one launch and no listing", async () => {
    const { run, device } = await stage(
      {
        A: ["a", { name: "b", outcome: "fail" }, { name: "c", outcome: "assumption" }],
        B: { ignored: true, tests: ["x"] },
      },
      { devices },
    );
    const result = await run();
    expect(verdicts(result)).toEqual({ "A#a": "passed", "A#b": "failed", "A#c": "skipped", "B#(class)": "skipped" });
    expect([result.exitCode, result.errors, result.warnings, device.launches.length]).toEqual([1, [], [], 1]);
  });

  test.each([
    [{ outcome: "crash", message: "boom" }, /boom/],
    [{ outcome: "crash", message: "boom", silent: true }, /boom/],
    [{ outcome: "nativeCrash" }, /SIGSEGV/],
    [{ outcome: "anr" }, /ANR/],
    [{ outcome: "kill" }, /kill/i],
  ])("%j crashes that test, says why, and the rest run once", async (fault, cause) => {
    const { run, device } = await stage({ A: ["a", { name: "b", ...fault }, "c"], B: ["d"] }, { devices });
    const result = await run();
    expect(verdicts(result)).toEqual({ "A#a": "passed", "A#b": "crashed", "A#c": "passed", "B#d": "passed" });
    expect(result.tests[1].attempts[0].message).toMatch(cause);
    expect([result.exitCode, result.errors, executed(device).sort()]).toEqual([1, [], ["A#a", "A#b", "A#c", "B#d"]]);
  });

  test("only the hung test times out", async () => {
    const { run } = await stage({ A: ["a", { name: "b", outcome: "hang" }, "c"] }, { devices });
    const result = await run({ testTimeout: "1s" });
    expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "passed", "A#b": "timedOut", "A#c": "passed" }, 1]);
  });

  test.each(["systemCrash", "reboot", "disconnect", "offline", "dropConnections"])(
    "after a %s, the cut-off test runs again at no cost",
    async (type) => {
      const faults = [{ type, atTest: "A#b", returnsAfterMs: 100 }];
      const { run, device } = await stage(
        { A: ["a", { name: "b", durationMs: 200 }, "c"] },
        { devices: [{ apiLevel, faults }] },
      );
      const result = await run();
      expect(verdicts(result)).toEqual({ "A#a": "passed", "A#b": "passed", "A#c": "passed" });
      expect(result.tests[1].attempts.map(({ status }) => status)).toEqual(["incomplete", "passed"]);
      expect([result.exitCode, result.errors.map(({ effect }) => effect)]).toEqual([0, ["recovered"]]);
      expect(Number(device.getSetting("window_animation_scale") ?? 1)).toBe(1);
    },
  );

  test("a device that never returns leaves the run incomplete", async () => {
    const { run } = await stage(
      { A: ["a", { name: "b", durationMs: 200 }, "c"] },
      { devices: [{ apiLevel, faults: [{ type: "disconnect", atTest: "A#b" }] }] },
    );
    const result = await run({ deviceTimeout: "300ms" });
    expect([verdicts(result), result.exitCode]).toEqual([
      { "A#a": "passed", "A#b": "incomplete", "A#c": "incomplete" },
      3,
    ]);
    expect(result.errors.map(({ message }) => message).join()).toMatch(/did not come back/);
  });
});

test("200 tests of which 3 crash get 200 verdicts in 4 launches", async () => {
  const tests = numbered(200).map((spec, index) =>
    [30, 90, 150].includes(index) ? { ...spec, outcome: "crash" } : spec,
  );
  const { run, device } = await stage({ A: tests });
  expect(countByStatus((await run()).tests)).toMatchObject({ passed: 197, crashed: 3 });
  expect([device.launches.length, device.executions.length]).toEqual([4, 200]);
});

test.each([{}, { timeout: "1m" }])(
  "a link that drops after the last test is no normal end, with %j",
  async (options) => {
    const { run } = await stage({ A: ["a"] }, { devices: [{ faults: [{ type: "disconnect", afterTests: 1 }] }] });
    const result = await run({ ...options, deviceTimeout: "100ms" });
    expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "passed" }, 3]);
  },
);

test("a crash between tests blames no test, and fails the run", async () => {
  const { run } = await stage({ A: [{ name: "a", outcome: "crashAfter", message: "late" }, "b"] });
  const result = await run({ retries: 1 });
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "passed", "A#b": "passed" }, 1]);
  expect(result.errors).toMatchObject([{ kind: "crash", message: expect.stringMatching(/between tests.*late/) }]);
});

test("a device that freezes is lost, and its test is not blamed", async () => {
  const { run } = await stage(
    { A: [{ name: "a", durationMs: 100 }] },
    { devices: [{ faults: [{ type: "freeze", atTest: "A#a" }] }] },
  );
  const result = await run({ testTimeout: "300ms", deviceTimeout: "1ms" });
  expect([result.exitCode, verdicts(result)]).toEqual([3, { "A#a": "incomplete" }]);
});

describe.each(["1.3", "1.7"])("class-level events with runner %s", (runnerVersion) => {
  const more = { tests: { instrumentation: { runnerVersion } } };
  const around = (spec) => ({ A: ["a"], B: { tests: ["x", "y"], ...spec }, C: ["c"] });
  const expected = (status) => ({ "A#a": "passed", "B#x": status, "B#y": status, "C#c": "passed" });

  test("a failed @BeforeClass fails the class's tests with its stack", async () => {
    const result = await (await stage(around({ beforeClass: { outcome: "fail", message: "no db" } }), more)).run();
    expect([verdicts(result), result.exitCode, result.errors]).toEqual([expected("failed"), 1, []]);
    expect(result.tests.find(({ name }) => name === "y").attempts[0].stack).toMatch(/no db/);
  });

  test("a failed @AfterClass fails the run and no test", async () => {
    const { run, device } = await stage(around({ afterClass: "fail" }), more);
    const result = await run();
    expect([verdicts(result), result.exitCode, device.launches.length]).toEqual([expected("passed"), 1, 1]);
    expect(result.errors).toMatchObject([{ kind: "classFailure", className: `${APP}.B` }]);
  });

  test("a failed @AfterClass is not lost when its process later dies", async () => {
    const classes = {
      A: ["a"],
      B: { tests: ["x"], afterClass: { outcome: "fail", message: "leak" } },
      C: [{ name: "c", outcomes: ["kill", "pass"] }],
    };
    const result = await (await stage(classes, more)).run({ retries: 1 });
    expect([result.exitCode, result.errors]).toMatchObject([
      1,
      [{ kind: "classFailure", stack: expect.stringContaining("leak") }],
    ]);
  });

  test("a failed @BeforeClass is not counted again when its process later dies", async () => {
    const classes = { A: ["a"], B: { tests: ["x"], beforeClass: "fail" }, C: [{ name: "c", outcome: "kill" }] };
    const result = await (await stage(classes, more)).run();
    expect([verdicts(result)["B#x"], result.errors]).toEqual(["failed", []]);
  });

  test("a class's assumption skips its tests", async () => {
    const result = await (await stage(around({ beforeClass: "assumption" }), more)).run();
    expect([verdicts(result), result.exitCode]).toEqual([expected("skipped"), 0]);
  });

  test.each([
    ["crash", "crashed"],
    ["hang", "timedOut"],
  ])("a %s in @BeforeClass costs only that class", async (beforeClass, status) => {
    const result = await (await stage(around({ beforeClass }), more)).run({ idleTimeout: "1s" });
    expect([verdicts(result), result.exitCode]).toEqual([expected(status), 1]);
  });

  test("initializationError fails once", async () => {
    const result = await (await stage(around({ initializationError: true }), more)).run({
      retries: 2,
      isolate: "class",
    });
    expect(verdicts(result)).toEqual({ "A#a": "passed", "B#initializationError": "failed", "C#c": "passed" });
    expect(result.tests[1].attempts).toHaveLength(1);
  });
});

test("a test that is never reported is incomplete", async () => {
  const result = await (await stage({ A: ["a", { name: "b", outcome: "vanish" }] })).run();
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "passed", "A#b": "incomplete" }, 3]);
});

test.each([
  [{ outcome: "crash", message: "no config" }, /no config/],
  [{ outcome: "nativeCrash" }, /SIGSEGV/],
  [{ outcome: "hang" }, /hung before its first test/],
])("an app that never starts (%j) ends with 3 and the cause", async (startup, cause) => {
  const { run, device } = await stage({ A: ["a"] }, { app: { startup } });
  const result = await run({ idleTimeout: "1s" });
  expect([result.exitCode, device.launches.length]).toEqual([3, 3]);
  expect(result.errors).toMatchObject([{ message: expect.stringMatching(cause) }]);
});

test("20,000 tests resume on a device with a 4 KB command limit", async () => {
  const tests = numbered(20_000).map((spec, index) => (index === 5 ? { ...spec, outcome: "kill" } : spec));
  const { run, device } = await stage({ A: tests }, { devices: [{ apiLevel: 22 }] });
  expect(countByStatus((await run({ logcat: false })).tests)).toMatchObject({ passed: 19_999, crashed: 1 });
  expect([device.launches.length, device.files.filter((path) => path.includes("instr"))]).toEqual([2, []]);
});

test.each([
  ["cannot read a test file", { devices: [{ apiLevel: 22, testFileReadable: false }] }],
  ["has the legacy runner", { devices: [{ apiLevel: 22 }], tests: { instrumentation: { runnerVersion: "legacy" } } }],
])("a device that %s resumes in pieces", async (_, more) => {
  const { run, device } = await stage({ A: [{ name: "first", outcome: "kill" }, ...numbered(600)] }, more);
  const result = await run({ logcat: false });
  expect([countByStatus(result.tests).passed, result.errors, device.executions.length]).toEqual([600, [], 601]);
});

describe("retries", () => {
  const classes = {
    A: ["ok", { name: "flaky", outcomes: ["fail", "crash", "pass"] }, { name: "broken", outcome: "fail" }],
  };

  test("rerun only what failed, each in a new process, and keep every attempt", async () => {
    const { run, device } = await stage(classes);
    const result = await run({ retries: 2 });
    expect(result.tests.map(({ status, attempts }) => [status, ...attempts.map((attempt) => attempt.status)])).toEqual([
      ["passed", "passed"],
      ["flaky", "failed", "crashed", "passed"],
      ["failed", "failed", "failed", "failed"],
    ]);
    expect(device.launches).toHaveLength(5);
  });

  test("have a cap", async () => {
    const { run, device } = await stage(classes);
    await run({ retries: 5, maxRetries: 1 });
    expect(device.executions).toHaveLength(4);
  });

  test.each([false, true])("with failOnFlaky %s", async (failOnFlaky) => {
    const result = await (await stage(classes)).run({ retries: 2, notClass: `${APP}.A#broken`, failOnFlaky });
    expect(result.exitCode).toBe(failOnFlaky ? 1 : 0);
  });

  test("--repeat gives a pass rate, and any failure counts", async () => {
    const result = await (await stage(classes)).run({ repeat: 4 });
    expect(result.tests.map(({ status, passRate }) => [status, passRate])).toEqual([
      ["passed", 1],
      ["crashed", 0.5],
      ["failed", 0],
    ]);
  });

  test("a quarantined test runs and cannot fail the build", async () => {
    const { run, cwd } = await stage(classes);
    writeFile(
      `${cwd}/q.txt`,
      Buffer.from(`\ufeff# known\r\n${APP}.A#flaky # since May\r\n  ${APP}.A#broken\r\n`, "utf16le"),
    );
    const result = await run({ quarantine: "q.txt" });
    expect([result.exitCode, result.tests[2].status, result.tests[2].quarantined]).toEqual([0, "failed", true]);
  });
});

test.each([
  [{ bail: 1 }, "bailed", "fail"],
  [{ timeout: "2s" }, "timedOut", "pass"],
])("%j stops the run and names what never ran", async (options, endReason, outcome) => {
  const { run, device } = await stage({ A: [{ name: "a", outcome }, { name: "b", outcome: "hang" }, "c"] });
  const result = await run(options);
  expect([result.endReason, result.exitCode, verdicts(result)["A#b"], verdicts(result)["A#c"]]).toEqual([
    endReason,
    3,
    "incomplete",
    "incomplete",
  ]);
  expect(device.processes.map(({ name }) => name)).not.toContain(APP);
});

test.each([
  ["in a tear-down", { A: { tests: ["a"], afterClass: "hang" } }, [{}]],
  [
    "while another kind of device boots",
    { A: ["a", { name: "b", minApi: 30 }] },
    [{ apiLevel: 28 }, { bootMs: "1h" }],
    { "A#b": "incomplete" },
  ],
])("--timeout that strikes %s is not green", async (_, classes, devices, more = {}) => {
  const result = await (await stage(classes, { devices })).run({ timeout: "1500ms" });
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "passed", ...more }, 3]);
});

test("a class whose set-up and tear-down both fail gains no test", async () => {
  const { run } = await stage(
    { A: { tests: ["a", "b"], beforeClass: "fail", afterClass: "fail" } },
    { tests: { instrumentation: { runnerVersion: "1.7" } } },
  );
  expect(verdicts(await run())).toEqual({ "A#a": "failed", "A#b": "failed" });
});

test("a link that drops just before the first launch costs nothing", async () => {
  const { run, device } = await stage({ A: ["a"] });
  let drops = 0;
  const onEvent = ({ type }) =>
    type === "deviceReady" && drops++ === 0 && device.inject({ type: "disconnect", returnsAfterMs: 100 });
  expect(verdicts(await run({ clearData: true, reporters: [{ onEvent }] }))).toEqual({ "A#a": "passed" });
});

test("a case is not lost in a crash because an earlier one has its name", async () => {
  const tests = ["p[x]", { name: "k", outcomes: ["kill", "pass"] }, { name: "p[x]", outcome: "fail" }];
  const result = await (await stage({ A: tests })).run({ retries: 1 });
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#p[x]": "failed", "A#k": "flaky" }, 1]);
});

test("verdicts stand when the app cannot be started again", async () => {
  const { start, device } = await stage({ A: ["a", { name: "b", outcome: "hang" }, "c"] });
  const run = start();
  await run.addMonitor({ type: "testStarted", name: "b" }).wait();
  await device.shell(`pm uninstall ${APP}`);
  const result = await run.result;
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "passed", "A#b": "crashed", "A#c": "incomplete" }, 3]);
  expect(result.errors.map(({ kind }) => kind)).toEqual(["start"]);
});

test("a class that hangs in its set-up is one error with evidence, and is retried as one", async () => {
  const { run, device, read } = await stage({ A: { tests: numbered(6), beforeClass: "hang" } });
  const { tests, errors } = await run({ retries: 1, idleTimeout: "700ms" });
  expect([tests.map(({ status }) => status), errors]).toEqual([Array(6).fill("timedOut"), []]);
  expect(device.launches.filter((launch) => !isListing(launch))).toHaveLength(4);
  expect(tests[5].attempts[1].artifacts).toMatchObject([{ kind: "screenshot" }, { kind: "threadDump" }]);
  expect(read(tests[5].attempts[1].logcat)).toContain("run started");
});

test.each(["fail", "crash"])("a quarantined class's tear-down may %s", async (afterClass) => {
  const { run, cwd } = await stage({ A: { tests: ["a"], afterClass }, B: ["b"] });
  const { exitCode, errors } = await run({ quarantine: writeFile(`${cwd}/q.txt`, `${APP}.A`) });
  expect([exitCode, errors]).toMatchObject([0, [{ effect: "recovered" }]]);
});

describe("isolation", () => {
  const victim = { name: "b", failsIfPolluted: "x" };

  test.each([
    ["none", ["failed", "failed"]],
    ["class", ["failed", "passed"]],
    ["test", ["passed", "passed"]],
  ])("--isolate %s", async (isolate, expected) => {
    const result = await (await stage({ A: [{ name: "a", pollutes: "x" }, victim], B: [victim] })).run({ isolate });
    expect([verdicts(result)["A#b"], verdicts(result)["B#b"]]).toEqual(expected);
  });

  test.each([23, 34])("--clear-data wipes the data and grants permissions again on API %d", async (apiLevel) => {
    const permission = "android.permission.CAMERA";
    const tests = [
      { name: "a", pollutes: { key: "x", in: "data" } },
      { ...victim, needsPermission: permission },
    ];
    const { run, device } = await stage({ A: tests }, { devices: [{ apiLevel }], app: { permissions: [permission] } });
    expect((await run({ isolate: "test" })).exitCode).toBe(1);
    expect(device.commands.join()).not.toMatch(/pm clear|uninstall/);
    expect((await run({ isolate: "test", clearData: true })).exitCode).toBe(0);
  });
});
