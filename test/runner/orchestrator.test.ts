import { expect, test } from "vitest";
import { APP, verdicts } from "../support/fake-run.js";
import { stageOrchestrated } from "../support/orchestrator.js";

test("tests are not lost when the app crashes while Orchestrator lists them", async () => {
  const classes = { A: [{ name: "a", outcome: "fail" }], B: ["b"] };
  const { run } = await stageOrchestrated(classes, { app: { startup: { outcome: "crash", times: 1 } } });
  const result = await run({ isolate: "class", retries: 1 });
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "failed", "B#b": "passed" }, 1]);
});

test("an app that never starts under Orchestrator is reported with its cause", async () => {
  const { run } = await stageOrchestrated(
    { A: ["a"] },
    { app: { startup: { outcome: "crash", message: "no config" } } },
  );
  const { exitCode, errors } = await run();
  expect([exitCode, errors]).toMatchObject([3, [{ message: expect.stringContaining("no config") }]]);
});

test("a launch in which Orchestrator has nothing to run is no error", async () => {
  const { run } = await stageOrchestrated({ A: ["a"] });
  const result = await run({ isolate: "class" });
  expect([verdicts(result), result.errors]).toEqual([{ "A#a": "passed" }, []]);
});

test("stopping Orchestrator for a timeout hides no failed tear-down", async () => {
  const classes = { A: { tests: ["a"], afterClass: "fail" }, B: [{ name: "b", outcomes: ["hang", "pass"] }] };
  const { exitCode, errors } = await (await stageOrchestrated(classes)).run({ retries: 1, testTimeout: "500ms" });
  expect([exitCode, errors]).toMatchObject([1, [{ className: `${APP}.A` }]]);
});

test.each(["pass", "crash"])("a process that dies before its test crashes that test, after a %s", async (outcome) => {
  const classes = { A: [{ name: "a", outcome }], B: { tests: ["b"], beforeClass: "crash" }, C: ["c"] };
  const result = await (await stageOrchestrated(classes)).run();
  expect([verdicts(result), result.errors]).toMatchObject([{ "B#b": "crashed", "C#c": "passed" }, []]);
});

test("and it is retried, even if it was the first", async () => {
  const { run } = await stageOrchestrated({
    A: { tests: ["a"], beforeClass: { outcome: "crash", times: 1 } },
    B: ["b"],
  });
  const result = await run({ retries: 1 });
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "flaky", "B#b": "passed" }, 0]);
});

test.each(["pass", "crash"])("a tear-down that crashes under Orchestrator is red, after a %s", async (outcome) => {
  const classes = {
    A: [{ name: "a", outcomes: [outcome, "pass"] }],
    B: { tests: ["b"], afterClass: "crash" },
    C: ["c"],
  };
  const result = await (await stageOrchestrated(classes)).run({ retries: 1 });
  expect([verdicts(result), result.exitCode]).toMatchObject([{ "B#b": "passed", "C#c": "passed" }, 1]);
});
