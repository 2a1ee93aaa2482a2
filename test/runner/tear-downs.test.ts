import { describe, expect, test } from "vitest";
import { APP, executed, numbered, stage, verdicts } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";

const BROKEN = { tests: ["a"], afterClass: "fail" };
/** With this argument, instr does not go by the APK's code. */
const UNREAD = { runnerArgs: { classpathToScan: "x" } };
/** The log lags, so that it is lost with the link. */
const lostAt = (atTest) => ({ devices: [{ logLagMs: 300, faults: [{ type: "dropConnections", atTest }] }] });
const blamed = ({ exitCode, errors }) => [exitCode, errors.flatMap(({ className }) => className ?? [])];

describe("a failed tear-down that only the summary would show comes to light", () => {
  test("after a device is lost in an APK that cannot be read", async () => {
    const { run } = await stage({ A: BROKEN, B: ["b"] }, lostAt("B#b"));
    expect(blamed(await run(UNREAD))).toEqual([1, [`${APP}.A`]]);
  });

  test("after a device is lost, when a filter has taken one of the class's tests", async () => {
    const { run } = await stage({ A: { ...BROKEN, tests: ["a", "b"] }, B: ["a", "b"] }, lostAt("B#b"));
    const result = await run({ runnerArgs: { tests_regex: "#b" } });
    expect(blamed(result)).toEqual([1, [`${APP}.A`]]);
  });

  test("after any number of crashes under --no-logcat", async () => {
    const { run, cwd } = await stage({ A: BROKEN, Z: numbered(4, { outcome: "kill" }) });
    const result = await run({ logcat: false, quarantine: writeFile(`${cwd}/q.txt`, `${APP}.Z`) });
    expect(blamed(result)).toEqual([1, [`${APP}.A`]]);
  });

  test("when the class's name has spaces, and another failure is excused", async () => {
    const classes = { A: [{ name: "a", outcomes: ["fail", "pass"] }], "An empty-cart test": BROKEN };
    const result = await (await stage(classes)).run({ retries: 1 });
    expect(blamed(result)).toEqual([1, [`${APP}.An empty-cart test`]]);
  });

  test("when the class's name has spaces, and a crash leaves only the log", async () => {
    const classes = { A: ["a"], "An empty-cart test": BROKEN, Z: [{ name: "z", outcomes: ["kill", "pass"] }] };
    const result = await (await stage(classes)).run({ retries: 1 });
    expect(blamed(result)).toEqual([1, [`${APP}.An empty-cart test`]]);
  });

  test("when an earlier failure has a line break in its name", async () => {
    const classes = { A: [{ name: "a[x\ny]", outcomes: ["fail", "pass"] }], B: BROKEN };
    const result = await (await stage(classes)).run({ retries: 1, logcat: false });
    expect([blamed(result), result.warnings]).toEqual([[1, [`${APP}.B`]], []]);
  });
});

test("a handover that stops a tear-down has it run again", async () => {
  const slow = { durationMs: 100 };
  const classes = { A: numbered(8, slow), B: { tests: ["b"], afterClass: "hang" }, C: numbered(20, slow) };
  const { start, fake } = await stage(classes, { devices: [{}, { state: "offline" }] });
  const run = start({ idleTimeout: "1s" });
  await run.addMonitor({ type: "testStarted" }).wait();
  fake.devices[1].setState("device");
  const { exitCode, errors } = await run.result;
  expect([exitCode, errors]).toMatchObject([1, [{ kind: "timeout" }]]);
});

test("--last-failed reruns a class whose tear-down the run's end stopped", async () => {
  const { run } = await stage({ A: { tests: ["a"], afterClass: { outcome: "hang", times: 1 } }, B: ["b"] });
  const stop = new AbortController();
  await run({ signal: stop.signal, reporters: [{ onEvent: ({ type }) => type === "testFinished" && stop.abort() }] });
  expect(verdicts(await run({ lastFailed: true }))).toEqual({ "A#a": "passed", "B#b": "passed" });
});

test("a tear-down that takes the device down every time is not green", async () => {
  const devices = [{ faults: [{ type: "systemCrash", afterTests: 1, times: 9, returnsAfterMs: 20 }] }];
  const result = await (await stage({ A: BROKEN }, { devices })).run();
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "incomplete" }, 3]);
});

test("the legacy runner has no tear-downs, so a crash repeats no test", async () => {
  const tests = { instrumentation: { runner: "android.test.InstrumentationTestRunner", runnerVersion: "legacy" } };
  const { run, device } = await stage({ A: ["a"], B: [{ name: "b", outcome: "kill" }, "c"] }, { tests });
  await run();
  expect(executed(device)).toEqual(["A#a", "B#b", "B#c"]);
});
