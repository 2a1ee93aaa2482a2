import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { buildApk } from "../support/apk.js";
import { workspace } from "../support/cli.js";
import { APP, executed, stage, writeApks } from "../support/fake-run.js";
import { writeBuild, writeFile, writeGradleProject } from "../support/gradle-project.js";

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
    expect.stringMatching(/Using :app \(debug\).*New.kt is newer.*only Gradle reads/s),
  ]);
  expect(fake.devices.map(({ packages }) => packages.includes(APP))).toEqual([true, true]);
});

test("an ambiguous variant is listed, and --variant chooses", async () => {
  const { fake } = await stage({ A: ["a"] }, notInstalled);
  const { instr, cwd } = workspace();
  writeGradleProject(cwd, { ":app": { variant: "demo/debug" } });
  writeBuild(join(cwd, "app", "build"), { variant: "full/debug" });
  expect(await instr(["run", "--adb", fake.address])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/demoDebug.*fullDebug/s),
  });
  expect((await instr(["run", "--adb", fake.address, "--variant", "fullDebug"])).code).toBe(0);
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
  const { fake, device } = await stage({ A: ["first", { name: "second", outcome: "fail" }] }, notInstalled);
  const { start, cwd } = workspace();
  const { app } = writeApks(cwd);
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
  child.stdin.write("q");
  expect([(await done).code, executed(device).slice(4), installs(device)]).toEqual([
    1,
    ["A#second", "A#first", "A#first", "A#second"],
    3,
  ]);
});

test.runIf(posix)("--build runs the wrapper first, and with --watch at each change of a source", async () => {
  const { fake, device } = await stage({ A: ["a"] }, notInstalled);
  const { start, instr, cwd } = workspace();
  writeGradleProject(cwd);
  chmodSync(
    writeFile(join(cwd, "gradlew"), '#!/bin/sh\necho "$@" >> tasks.txt\ntest ! -f app/src/main/Broken.kt\n'),
    0o755,
  );
  const { child, sees, done } = start(["run", "--build", "--watch", "--adb", fake.address]);
  await sees("Watching");
  writeFile(join(cwd, "app/src/main/Broken.kt"));
  await sees("Watching", 2);
  child.stdin.write("q");
  expect((await done).stderr).toContain("The Gradle build failed");
  expect(readFileSync(join(cwd, "tasks.txt"), "utf8")).toBe(
    ":app:assembleDebug :app:assembleDebugAndroidTest\n".repeat(2),
  );
  expect([(await instr(["run", "--build", "--adb", fake.address])).code, device.launches.length]).toEqual([3, 1]);
});
