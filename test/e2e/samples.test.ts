import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT, workspace } from "../support/cli.js";
import { writeGradleProject } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";

const sample = (...path) => join(ROOT, "samples", ...path);

test.each([
  ["monitor-a-run.js", /Checkout first opened in paysByCard.*0 failures; checkout opened [1-9]/s],
  ["drive-a-device.js", /CartActivity drew in \d+ ms.*Back closed the cart/s],
])("%s runs", (name, output) => {
  expect(execFileSync(process.execPath, [sample("api", name)], { cwd: tempFolder(), encoding: "utf8" })).toMatch(
    output,
  );
});

test.each(["ci", "smoke"])("the sample config's preset %s runs", async (preset) => {
  expect(
    (
      await workspace().instr([
        "run",
        "--fake",
        "--config",
        sample("instr.config.yaml"),
        "--preset",
        preset,
        "--out",
        "out",
      ])
    ).code,
  ).toBe(0);
});

test.runIf(process.platform !== "win32").each(readdirSync(sample("ci")))("the commands of %s work", async (name) => {
  const text = JSON.stringify(parse(readFileSync(sample("ci", name), "utf8")));
  const [run, merge] = [...text.matchAll(/"npx instr ([^"]+)"/g)].map(([, command]) => command);
  const { instr, cwd, results } = workspace();
  writeGradleProject(cwd);
  for (const index of [1, 2, 3, 4]) {
    const words = run
      .replace(/\$\{\{ matrix.shard }}|\$CI_NODE_INDEX/g, index)
      .replace("$CI_NODE_TOTAL", 4)
      .split(" ");
    // On GitHub, the artifact actions put each shard's folder there.
    const out = words.includes("--out") ? [] : ["--out", `shards/shard-${index}`];
    expect((await instr([...words, ...out, "--fake"])).code).toBe(0);
  }
  expect([(await instr(merge.split(" "))).code, results().tests.length]).toEqual([0, 25]);
});
