import { execFileSync, execSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { ROOT, workspace } from "../support/cli.js";
import { numbered, scenarioOf } from "../support/fake-run.js";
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
        "OrderDao",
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

describe.runIf(process.platform !== "win32")("in a repository without package.json", () => {
  let packed = "";
  beforeAll(() => {
    packed = mkdtempSync(join(tmpdir(), "instr-test-"));
    execSync(`npm pack --silent --ignore-scripts --pack-destination "${packed}"`, { cwd: ROOT });
    return () => rmSync(packed, { recursive: true });
  });

  /** A shell on a machine that has only Node, and no network. Its devices are fake. */
  function ciMachine() {
    const { cwd, results } = workspace({ "suite.json": scenarioOf({ A: numbered(13), B: numbered(12) }) });
    const home = tempFolder();
    writeGradleProject(cwd);
    cpSync(join(packed, readdirSync(packed)[0]), join(cwd, "tools", "instr.tgz"));
    const env = {
      HOME: home,
      TMPDIR: home,
      PATH: [join(home, "bin"), dirname(process.execPath), "/usr/bin", "/bin"].join(":"),
      NPM_CONFIG_PREFIX: home,
      NPM_CONFIG_OFFLINE: "true",
      INSTR_FAKE: "suite.json",
      CI_PROJECT_DIR: cwd,
      CI_NODE_TOTAL: "4",
    };
    return {
      cwd,
      results,
      sh: (lines) => execFileSync("sh", ["-ec", lines.join("\n")], { cwd, env, encoding: "utf8", stdio: "pipe" }),
    };
  }

  test.each(readdirSync(sample("ci")))("%s installs instr, runs, merges and keeps what instr learnt", (name) => {
    const pipeline = parse(readFileSync(sample("ci", name), "utf8"));
    const lines = stringsIn(pipeline);
    const [run, merge] = lines.filter((line) => /^instr /.test(line));
    // On GitHub, the artifact actions put each shard's folder there.
    const shard =
      run.replace(/\$\{\{ matrix.shard }}/, "$CI_NODE_INDEX") +
      (run.includes("--out") ? "" : " --out shards/$CI_NODE_INDEX");
    const { cwd, sh, results } = ciMachine();
    const install = [...new Set(lines.filter((line) => /^(export|npm) /.test(line)))];
    sh([...install, `for CI_NODE_INDEX in 1 2 3 4; do ${shard}; done`, merge]);
    expect([results().exitCode, results().tests.length]).toEqual([0, 25]);

    const cacheSteps = pipeline.jobs?.test.steps.filter(({ uses }) => uses?.startsWith("actions/cache"));
    const [kept, ...others] = cacheSteps?.map((step) => step.with.path) ?? pipeline.instrumentation.cache.paths;
    expect(readdirSync(join(cwd, kept))).toContain("timings.json");
    expect([others.filter((path) => path !== kept), existsSync(join(cwd, "package.json"))]).toEqual([[], false]);
  });

  test("the documented install gives the sample config its schema, and hints that repeat the command", () => {
    const { cwd, sh } = ciMachine();
    const [install] = /^npm install --global .*/m.exec(readFileSync(join(ROOT, "docs", "install.md"), "utf8"));
    cpSync(sample("instr.config.yaml"), join(cwd, "instr.config.yaml"));
    writeFileSync(join(cwd, "s.json"), JSON.stringify(scenarioOf({ A: [{ name: "a", outcome: "fail" }] })));
    const failing = "run --fake s.json --no-discover || true";
    const printed = sh([install, "instr init", `instr ${failing}`, `npx instr ${failing}`]);
    expect(printed.match(/(?<=did not pass:\n {2}).*(?= run )/g)).toEqual(["instr", "npx instr"]);
    const [, schema] = /\$schema=(.*)/.exec(readFileSync(join(cwd, "instr.config.yaml"), "utf8"));
    expect(JSON.parse(readFileSync(join(cwd, schema), "utf8")).title).toBe("instr config");
  });
});

function stringsIn(value) {
  return typeof value === "object" ? Object.values(value).flatMap(stringsIn) : [String(value)];
}
