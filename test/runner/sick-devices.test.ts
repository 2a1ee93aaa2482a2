import { expect, test } from "vitest";
import { numbered, stage, verdicts } from "../support/fake-run.js";

const uiTest = (name) => ({ name, needsFocus: true, durationMs: 300 });
const dialogAt = (atTest, more) => ({ devices: [{ apiLevel: 27, faults: [{ type: "anrDialog", atTest, ...more }] }] });

test.each([{}, { bail: 1 }, { failOnFlaky: true }])(
  "a failure under a system dialog runs again at no cost, with %j",
  async (options) => {
    const { run } = await stage({ A: [uiTest("a"), uiTest("b"), uiTest("c")] }, dialogAt("A#b"));
    const result = await run(options);
    expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "passed", "A#b": "passed", "A#c": "passed" }, 0]);
    expect(result.tests[1].attempts).toMatchObject([
      { status: "failed", excusedBy: expect.stringContaining("Not Responding") },
      { status: "passed" },
    ]);
  },
);

test("a test that also fails without the dialog has failed", async () => {
  const { run } = await stage({ A: [{ name: "a", outcome: "fail", durationMs: 100 }] }, dialogAt("A#a"));
  const { tests, exitCode } = await run();
  expect([tests[0].attempts.map(({ excusedBy }) => !!excusedBy), exitCode]).toEqual([[true, false], 1]);
});

test("a test is excused twice at most", async () => {
  const { run } = await stage({ A: [uiTest("a")] }, dialogAt("A#a", { times: 9 }));
  const { tests, exitCode } = await run();
  expect([tests[0].attempts.map(({ excusedBy }) => !!excusedBy), exitCode]).toEqual([[true, true, false], 1]);
});

const suiteOf = (spec) =>
  Object.fromEntries(numbered(12).map(({ name }) => [name, numbered(3, { durationMs: 30, ...spec })]));

test("a device whose failures pass elsewhere is retired, and the reason is given", async () => {
  const { run, fake } = await stage(suiteOf({ outcomeOn: { "emulator-5556": "fail" } }), { devices: [{}, {}] });
  const { warnings, exitCode } = await run({ retries: 1, isolate: "class", screenshots: false });
  expect([warnings, exitCode]).toEqual([
    [expect.stringMatching(/^Going on without emulator-5556\. .* failed there and then passed on another device/)],
    0,
  ]);
  expect(fake.devices[1].executions.length).toBeLessThan(24);
});

test("tests that fail everywhere retire no device", async () => {
  const { run } = await stage(suiteOf({ outcome: "fail", durationMs: 0 }), { devices: [{}, {}] });
  const { warnings, exitCode } = await run({ retries: 1, screenshots: false });
  expect([warnings, exitCode]).toEqual([[], 1]);
});
