import { exec } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { ROOT, workspace } from "../support/cli.js";
import { scenarioOf, writeApks } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";
import { supplied } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";

/** The repository whose last commit is cloned. These tests need git and the npm registry. */
const repository = supplied("INSTR_TEST_PACKAGING");

const CONSUMER = `
import { connectDevice, type RunEvent, startRun } from "instr";
import { startFake } from "instr/fake";
import { consoleReporter } from "instr/reporters";

const fake = await startFake({ devices: [{ apiLevel: 28 }] });
const run = startRun({ adb: fake.address, devices: ["emulator-5554"], isolate: "class", reporters: [consoleReporter()] });
export const launchTime: number | undefined = (await run.addMonitor({ activity: "a.B" }).waitForActivity())?.launchTimeMs;
export const stack: string | undefined = run.addMonitor({ type: "testFinished" }).lastMatch?.attempt.stack;
export const events: AsyncIterable<RunEvent> = run.events();
export const apiLevel: number = (await connectDevice()).info.apiLevel;
// @ts-expect-error
startRun({ isolate: "method" });
`;

async function sh(command, cwd) {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|GITHUB_)/.test(name),
    ),
  );
  const { stdout, stderr } = await promisify(exec)(command, { cwd, env });
  return stdout + stderr;
}

async function expectInstallWorks(spec) {
  const project = tempFolder();
  writeFile(join(project, "package.json"), '{ "type": "module" }');
  expect(await sh(`npm install --engine-strict --no-audit --save-dev "${spec}"`, project)).not.toMatch(/EBADENGINE/);
  expect(await sh("npx --no-install instr run --fake", project)).toContain("24 passed");
  expect(readFileSync(join(project, "node_modules/instr/dist/THIRD-PARTY-NOTICES.txt"), "utf8")).toMatch(
    /adbkit 3.*Apache License.*yargs 18/s,
  );
  writeFile(join(project, "use.ts"), CONSUMER);
  const tsc = `node "${join(ROOT, "node_modules/typescript/bin/tsc")}"`;
  await sh(
    `${tsc} --noEmit --strict --module nodenext --target es2022 --typeRoots "${join(ROOT, "node_modules/@types")}" use.ts`,
    project,
  );
}

describe.skipIf(!repository)("packaging", { timeout: 600_000 }, () => {
  test("a fresh clone runs with npm start, and packs to a tarball that installs", async () => {
    const clone = tempFolder();
    await sh(`git clone -q "${repository}" .`, clone);
    expect(await sh("npm start", clone)).toContain("24 passed");
    expect([
      await sh("npx --no-install instr --version", clone),
      existsSync(join(clone, "instr-results", "junit.xml")),
    ]).toEqual([expect.stringMatching(/^\d+\.\d+\.\d+\n/), true]);
    await sh("npm pack", clone);
    await expectInstallWorks(
      join(
        clone,
        readdirSync(clone).find((name) => name.endsWith(".tgz")),
      ),
    );
  });

  test("a git URL installs", () => expectInstallWorks(`git+${pathToFileURL(repository)}`));
});

describe.each([22, 24])("on Node %d", (major) => {
  const node = supplied(`INSTR_NODE_${major}`);

  test.skipIf(!node)("the built CLI installs, recovers and pulls files without a warning", async () => {
    const scenario = scenarioOf(
      { A: [{ name: "a", outcome: "crash" }, { name: "b[1, 2]", files: { "f.txt": "F" } }, "c"] },
      { devices: [{ apiLevel: 22 }] },
    );
    const { instr, cwd, results } = workspace({ "s.json": scenario });
    writeApks(cwd);
    const { code, stderr } = await instr(["run", "--fake", "s.json", "--app", "app.apk", "--test", "test.apk"], {
      node,
    });
    expect([code, stderr, results().warnings, results().tests.map(({ status }) => status)]).toEqual([
      1,
      "",
      [],
      ["crashed", "passed", "passed"],
    ]);
    expect(results().artifacts).toContainEqual(expect.objectContaining({ label: "f.txt" }));
  });
});
