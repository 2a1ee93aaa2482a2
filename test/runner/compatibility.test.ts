import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import * as reporters from "../../reporters/index.js";
import { mergeResults } from "../../runner/commands/merge.js";
import * as api from "../../runner/index.js";
import { LastFailures } from "../../runner/state/last-run.js";
import { loadOrders } from "../../runner/state/orders.js";
import { Store } from "../../runner/state/store.js";
import { Timings } from "../../runner/state/timings.js";
import * as fake from "../../src/fake/index.js";
import { workspace } from "../support/cli.js";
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

describe("files that the first release wrote", () => {
  function oldWorkspace() {
    const space = workspace();
    const fixtures = fileURLToPath(new URL("../fixtures/format-1", import.meta.url));
    cpSync(fixtures, space.cwd, { recursive: true });
    cpSync(join(fixtures, "state"), join(space.cwd, ".instr"), { recursive: true });
    return space;
  }
  const namesIn = (tests) => tests.map(({ className, name, status }) => `${className}#${name} ${status}`).sort();

  test("its shards merge", async () => {
    const { instr, results } = oldWorkspace();
    await instr(["merge", "shard-1", "shard-2"]);
    const parts = ["shard-1", "shard-2"].flatMap((folder) => results(folder).tests);
    expect([namesIn(results().tests), results().errors.filter(({ kind }) => kind === "merge")]).toEqual([
      namesIn(parts),
      [],
    ]);
  });

  test("its config, scenario, timings and last failures select what they did", async () => {
    const { instr, cwd } = oldWorkspace();
    const { failed } = JSON.parse(readFileSync(join(cwd, ".instr/last-run.json"), "utf8"));
    const flags = ["--fake", "scenario.yaml", "--last-failed", "--shard", "1/1", "--timings", "shard-1/results.json"];
    const { stdout, code } = await instr(["list", ...flags]);
    const listed = stdout.trim().split("\n");
    const covers = (name, test) => test === name || test.startsWith(`${name}#`);
    expect([code, failed.filter((name) => !listed.some((each) => covers(name, each)))]).toEqual([0, []]);
    expect(listed.filter((each) => !failed.some((name) => covers(name, each)))).toEqual([]);
    const store = new Store(cwd);
    expect([Timings.load(store).classes.size, loadOrders(store)[0].attempts.length].map((size) => size > 5)).toEqual([
      true,
      true,
    ]);
  });
});
