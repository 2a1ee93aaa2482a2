import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { testCodeOf } from "../../src/fake/junit/test-code.js";
import { buildApk } from "../support/apk.js";
import { CLI, workspace } from "../support/cli.js";
import { APP, executed, scenarioOf, stage, until, writeApks } from "../support/fake-run.js";
import { writeBuild, writeFile, writeGradleProject } from "../support/gradle-project.js";
import { tool } from "../support/needs.js";

const notInstalled = { app: { installed: false }, tests: { installed: false } };
const installs = (device) => device.commands.filter((command) => command.includes(" install ")).length;
const posix = process.platform !== "win32";

test("with no flags in a Gradle project, each device gets its ABI's APK", async () => {
  const { fake } = await stage(
    { A: ["a"] },
    { ...notInstalled, devices: [{ abis: ["x86_64"] }, { abis: ["arm64-v8a"] }] },
  );
  const { instr, cwd } = workspace();
  writeGradleProject(cwd, {
    ":app": {
      abis: ["x86_64", "arm64-v8a"],
      ageSeconds: 60,
      script: 'testInstrumentationRunnerArguments["size"] = "small"',
    },
  });
  writeFile(join(cwd, "app/src/main/New.kt"));
  const { code, stdout } = await instr(["run"], { env: { ADB_SERVER_SOCKET: `tcp:${fake.address}` }, folder: "app" });
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/Using :app \(debug\).*New.kt is newer.*only Gradle can read/s),
  ]);
  expect(fake.devices.map(({ packages }) => packages.includes(APP))).toEqual([true, true]);
});

test("of several variants the default is announced, and --variant chooses", async () => {
  const { fake } = await stage({ A: ["a"] }, notInstalled);
  const { instr, cwd } = workspace();
  writeGradleProject(cwd, { ":app": { variant: "demo/debug" } });
  writeBuild(join(cwd, "app", "build"), { variant: "full/debug" });
  expect(await instr(["run", "--adb", fake.address])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Chose the variant demoDebug.*fullDebug/),
  });
  expect((await instr(["run", "--adb", fake.address, "--variant", "fullDebug"])).stdout).toContain(
    "Using :app (fullDebug)",
  );
});

test("--app takes a base and its splits in a row", async () => {
  const { fake, device } = await stage({ A: ["a"] }, notInstalled);
  const { instr, cwd } = workspace({ "en.apk": buildApk({ package: APP, split: "config.en" }) });
  writeApks(cwd);
  expect(
    (await instr(["run", "--adb", fake.address, "--app", "app.apk", "en.apk", "--test", "test.apk", "A"])).code,
  ).toBe(0);
  expect((await device.shell(`pm path ${APP}`)).stdout.match(/package:/g)).toHaveLength(2);
});

test("--watch reruns on a whole new APK, installs only that, and obeys its keys", async () => {
  const classes = { A: ["first", { name: "second", outcome: "fail" }] };
  const { fake, device } = await stage(classes, notInstalled);
  const { start, cwd } = workspace();
  const { app } = writeApks(cwd, { tests: { files: { "classes.dex": testCodeOf(scenarioOf(classes).packages[1]) } } });
  const { child, sees, done } = start([
    "run",
    "--watch",
    "--adb",
    fake.address,
    "--app",
    "app.apk",
    "--test",
    "test.apk",
  ]);
  await sees("Watching");
  const rebuilt = buildApk({ package: APP, files: { changed: "yes" } });
  writeFileSync(app, rebuilt.subarray(0, 100));
  await sleep(1500);
  expect(device.launches).toHaveLength(1);
  writeFileSync(app, rebuilt);
  await sees("Watching", 2);
  expect(installs(device)).toBe(3);

  for (const [index, keys] of ["f", "tfirst\r", "a"].entries()) {
    child.stdin.write(keys);
    await sees("Watching", index + 3);
  }
  for (const [index, key] of ["h", "?"].entries()) {
    child.stdin.write(key);
    await sees("Run what failed", index + 1);
  }
  child.stdin.write("q");
  expect((await done).stderr.match(/── Run \d/g)).toEqual([2, 3, 4, 5].map((round) => `── Run ${round}`));
  expect([(await done).code, executed(device).slice(4), installs(device)]).toEqual([
    1,
    ["A#second", "A#first", "A#first", "A#second"],
    3,
  ]);
});

test.runIf(posix)(
  "--build runs the wrapper first, and with --watch at each change of a source and each key",
  async () => {
    const { fake, device } = await stage({ A: ["a"] }, notInstalled);
    const { start, instr, cwd } = workspace();
    writeGradleProject(cwd);
    const module = {
      name: ":app",
      kind: "app",
      folder: join(cwd, "app"),
      buildFolders: [join(cwd, "app/build")],
      variants: [
        { name: "debug", buildType: "debug", testTask: "assembleDebugAndroidTest", runnerArgs: { token: "swordfish" } },
      ],
    };
    writeFile(join(cwd, "answer.json"), JSON.stringify({ modules: [module] }));
    const wrapper = `#!/bin/sh
    for word; do case $word in -Dinstr.answer=*) echo asked >> tasks.txt; exec cp answer.json "\${word#*=}";; esac; done
    echo "$@" >> tasks.txt
    test ! -f app/src/main/Broken.kt`;
    writeFile(join(cwd, "gradlew"), wrapper);
    writeFile(join(cwd, ".env"));
    const { child, sees, done } = start(["run", "--build", "--watch", "--adb", fake.address]);
    await sees("Watching");
    child.stdin.write("\r");
    await sees("Watching", 2);
    writeFile(join(cwd, "app/src/main/Broken.kt"));
    await sees("Watching", 3);
    writeFile(join(cwd, ".env"), "SERVER=other");
    await sees("Watching", 4);
    child.stdin.write("q");
    expect(await done).toMatchObject({ code: 3, stdout: expect.stringContaining("The Gradle build failed") });
    const build = ":app:assembleDebug :app:assembleDebugAndroidTest\n";
    expect(readFileSync(join(cwd, "tasks.txt"), "utf8")).toBe(`asked\n${build.repeat(3)}asked\n${build}`);
    expect((await instr(["run", "--build", "--adb", fake.address])).code).toBe(3);
    expect(device.launches.map(({ args }) => args.token)).toEqual(["swordfish", "swordfish"]);
  },
);

// util-linux's `script` gives an interactive shell a terminal.
test.skipIf(process.platform !== "linux" || !tool("script"))("Ctrl-Z suspends --watch, and fg resumes it", async () => {
  const { fake, device } = await stage({ A: ["a"] });
  const { cwd } = workspace();
  const env = { PATH: process.env.PATH, HOME: cwd, LC_ALL: "C", SHELL: "/bin/sh" };
  const shell = spawn("script", ["-qec", "bash --norc -i", "/dev/null"], { cwd, env });
  onTestFinished(() => void shell.kill("SIGKILL"));
  let screen = "";
  shell.stdout.on("data", (text) => (screen += text));
  const type = async (keys, expected) => {
    screen = "";
    shell.stdin.write(keys);
    await until(() => screen.includes(expected), expected);
  };
  await type(`'${process.execPath}' '${CLI}' run --watch --adb ${fake.address}\n`, "Watching");
  await type("\x1a", "Stopped");
  await type("fg; echo end''ed\n", "--watch");
  // A key without Enter arrives only once the terminal is raw again.
  await type("a", "Watching");
  await type("q", "ended");
  shell.stdin.write("exit\n");
  await once(shell, "exit");
  expect(device.launches).toHaveLength(2);
});
