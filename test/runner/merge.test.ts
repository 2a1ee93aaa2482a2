import { renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jsonReporter } from "../../reporters/json.js";
import { mergeResults } from "../../runner/commands/merge.js";
import { numbered, stage, verdicts, writeApks } from "../support/fake-run.js";

async function stageRuns(classes) {
  const { run, cwd } = await stage(classes);
  return {
    cwd,
    run: (out, options = {}) => run({ out, reporters: [jsonReporter()], ...options }),
    merge: (folder, out = "merged") =>
      mergeResults([join(cwd, folder)], { out: join(cwd, out), reporters: [jsonReporter()] }),
  };
}

test("an older result in the folder does not stand for the shards in it", async () => {
  const { run, merge } = await stageRuns({ A: [{ name: "a", outcomes: ["pass", "fail"] }] });
  await run("out");
  for (const index of [1, 2]) await run(`out/${index}`, { shard: `${index}/2` });
  const { exitCode, errors } = await merge("out");
  expect([exitCode, errors[0]?.message]).toEqual([3, expect.stringContaining("another suite")]);
});

test("a run that was killed before its report is missed", async () => {
  const { run, merge, cwd } = await stageRuns({ A: ["a"] });
  for (const out of ["runs/old", "runs/new"]) await run(out);
  for (const _ of [1, 2]) expect((await merge("runs", "runs/merged")).exitCode).toBe(0);
  renameSync(join(cwd, "runs/new/results.json"), join(cwd, "runs/new/results.json.instr-old"));
  const { exitCode, errors } = await merge("runs", "runs/merged");
  expect([exitCode, errors[0]?.message]).toEqual([3, `There is no results.json in ${join(cwd, "runs/new")}.`]);
});

test("shards that run in turn split alike by the timings in .instr", async () => {
  const { run, merge } = await stageRuns({ A: numbered(8, { durationMs: 1 }), B: numbered(8, { durationMs: 9 }) });
  await run("whole", { class: "com.example.A" });
  for (const index of [1, 2]) await run(`shards/${index}`, { shard: `${index}/2`, timings: ".instr/timings.json" });
  const merged = await merge("shards");
  expect([Object.keys(verdicts(merged)).length, merged.errors]).toEqual([16, []]);
});

test("one shard's result, which may have replaced the shared timings, cannot split a suite", async () => {
  const { run } = await stageRuns({ A: numbered(4) });
  const timings = "out/results.json";
  await run("out");
  await run("out", { shard: "1/2", timings });
  await expect(run("out", { shard: "2/2", timings })).rejects.toThrow("only shard 1/2");
  expect((await run("other", { shard: "2/2", timings })).warnings).toEqual([expect.stringContaining("only shard 1/2")]);
});

test("a shard of another build gets a warning", async () => {
  const { run, merge, cwd } = await stageRuns({ A: numbered(4) });
  const runShard = (index, code) =>
    run(`shards/${index}`, { shard: `${index}/2`, ...writeApks(cwd, { app: { files: { "classes.dex": code } } }) });
  for (const index of [1, 2]) await runShard(index, "old");
  expect((await merge("shards")).warnings).toEqual([]);
  await runShard(1, "new");
  expect((await merge("shards")).warnings).toEqual([expect.stringContaining("tested other code")]);
});
