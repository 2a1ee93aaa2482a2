import { join } from "node:path";
import { expect, test } from "vitest";
import * as reporters from "../../reporters/index.js";
import { mergeResults } from "../../runner/commands/merge.js";
import * as api from "../../runner/index.js";
import { LastFailures } from "../../runner/state/last-run.js";
import { loadOrders } from "../../runner/state/orders.js";
import { Store } from "../../runner/state/store.js";
import { Timings } from "../../runner/state/timings.js";
import * as fake from "../../src/fake/index.js";
import { writeFile } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";

// What released versions export and store. Add to these; never change them.

test("the released exports are there", () => {
  const reporterNames = ["allure", "console", "github", "html", "json", "junit", "ndjson"].map(
    (name) => `${name}Reporter`,
  );
  expect(Object.keys(api)).toEqual(expect.arrayContaining(["InstrError", "UsageError", "connectDevice", "startRun"]));
  expect(Object.keys(reporters)).toEqual(expect.arrayContaining(reporterNames));
  expect(Object.keys(fake)).toEqual(expect.arrayContaining(["loadScenario", "serveDevices", "startFake"]));
});

test("a results.json of format 1 opens whole", async () => {
  const folder = tempFolder();
  writeFile(
    join(folder, "old", "results.json"),
    `{"version":1,"exitCode":1,"endReason":"completed","startedAt":"2026-01-02T03:04:05.000Z","durationMs":900,
    "devices":[{"id":"d","serial":"d","model":"Pixel","apiLevel":34,"abis":["x86_64"],"release":"14","emulator":true,"fake":false}],
    "tests":[{"className":"a.B","name":"c","status":"failed","attempts":[{"device":"d","status":"failed","durationMs":812,"startMs":50,"message":"no","stack":"no","metrics":{"fps":"60"}}]}],
    "errors":[{"kind":"device","effect":"recovered","message":"Lost."}],"warnings":["Mind."],
    "timeline":[{"device":"d","kind":"launch","startMs":0,"durationMs":50}],"artifacts":[],"shard":{"index":1,"total":1,"suite":"ab"}}`,
  );
  expect(await mergeResults([join(folder, "old")], { out: join(folder, "new"), reporters: [] })).toMatchObject({
    exitCode: 1,
    devices: [{ model: "Pixel" }],
    tests: [{ className: "a.B", name: "c", attempts: [{ durationMs: 812, stack: "no", metrics: { fps: "60" } }] }],
    errors: [{ message: "Lost." }],
    warnings: ["Mind."],
    timeline: [{ kind: "launch" }],
  });
});

test("a .instr folder of format 1 opens whole", () => {
  const cwd = tempFolder();
  writeFile(join(cwd, ".instr/timings.json"), '{"version":1,"startMs":900,"classes":{"a.B":{"c":812}}}');
  writeFile(join(cwd, ".instr/last-run.json"), '{"version":1,"failed":["a.B#c"]}');
  writeFile(
    join(cwd, ".instr/orders/x.json"),
    '{"version":1,"runnerId":"AndroidJUnitRunner","attempts":[["a.B","c","failed","d","1",""]]}',
  );
  const [store, id] = [new Store(cwd), { className: "a.B", name: "c" }];
  expect([Timings.load(store).of(id), Timings.load(store).startMs, LastFailures.load(store).takesTest(id)]).toEqual([
    812,
    900,
    true,
  ]);
  expect(loadOrders(store)).toEqual([{ attempts: [{ ...id, status: "failed", device: "d", process: "1" }] }]);
});
