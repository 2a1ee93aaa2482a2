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
