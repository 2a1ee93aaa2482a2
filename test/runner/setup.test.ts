import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { settingsOf } from "../../runner/options/settings.js";
import { APP, executed, numbered, stage, until, writeApks } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";
import { isRunning } from "../support/processes.js";

/** A command that runs this script in any host's shell. */
function script(cwd, source) {
  writeFile(join(cwd, "setup.cjs"), `const fs = require("node:fs"), { env } = process; ${source}`);
  return `"${process.execPath}" setup.cjs`;
}

test("--setup runs for a device before its tests and again when it returns, aimed at its adb server", async () => {
  const faults = [{ type: "disconnect", atTest: "A#a", returnsAfterMs: 50 }];
  const { run, cwd, fake } = await stage({ A: [{ name: "a", durationMs: 50 }] }, { devices: [{ faults }] });
  const setup = script(cwd, 'fs.appendFileSync("calls", env.ANDROID_SERIAL + " " + env.ADB_SERVER_SOCKET + "\\n")');
  expect((await run({ setup })).exitCode).toBe(0);
  expect(readFileSync(join(cwd, "calls"), "utf8")).toBe(`emulator-5554 tcp:${fake.address}\n`.repeat(2));
});

test("a failure takes that device out, with the output", async () => {
  const { run, cwd, fake } = await stage({ A: numbered(2) }, { devices: [{}, {}] });
  const setup = script(cwd, 'if (env.ANDROID_SERIAL.endsWith("4")) { console.error("no proxy"); process.exit(7); }');
  const said = /--setup failed for emulator-5554 \(exit code 7\).*\n {2}no proxy/;
  const alone = await run({ setup, devices: ["emulator-5554"] });
  expect([alone.exitCode, alone.errors[0].message]).toEqual([3, expect.stringMatching(said)]);
  expect([(await run({ setup })).exitCode, executed(fake.devices[0])]).toEqual([0, []]);
});

test("a command that hangs is ended at the limit, with what it started", async () => {
  const { run, cwd } = await stage({ A: ["a"] });
  const setup = `${script(cwd, 'fs.writeFileSync("pid", String(process.pid)); setInterval(() => {}, 1000)')} && echo`;
  const { errors } = await run({ setup, setupTimeout: "1500ms" });
  expect(errors).toMatchObject([{ message: expect.stringContaining("still running after 1.5s") }]);
  const pid = Number(readFileSync(join(cwd, "pid"), "utf8"));
  await until(() => !isRunning(pid), "the script to end");
});

test("the hook comes after the install and the settings, and before the tests", async () => {
  const { run, cwd, device } = await stage(
    { A: ["a"] },
    { app: { installed: false }, devices: [{ toolMs: { settings: 30 } }] },
  );
  const seen = [];
  const setupDevice = async ({ info, shell }) => {
    seen.push(
      info.serial,
      (await shell(`pm list packages ${APP}`)).stdout,
      device.getSetting("window_animation_scale"),
      device.launches.length,
    );
  };
  expect((await run({ ...writeApks(cwd), setupDevice })).exitCode).toBe(0);
  expect(seen).toEqual(["emulator-5554", expect.stringContaining(`package:${APP}\n`), "0", 0]);
});

test.each([
  [() => Promise.reject(new Error("no account")), /setupDevice failed for emulator-5554: no account/],
  [() => new Promise(() => {}), /still running .* after 50ms/],
])("a hook that throws or hangs takes the device out", async (setupDevice, message) => {
  const { exitCode, errors } = await (await stage({ A: ["a"] })).run({ setupDevice, setupTimeout: "50ms" });
  expect([exitCode, errors[0].message]).toEqual([3, expect.stringMatching(message)]);
});

test("an explicit --isolate none or --no-clear-data is told from the default", () => {
  const settings = [{}, { isolate: "none", clearData: false }].map((options) => settingsOf({ adb: "1", ...options }));
  expect(settings).toMatchObject([
    { isolate: "none", isolateGiven: false, clearDataGiven: false },
    { isolate: "none", isolateGiven: true, clearDataGiven: true },
  ]);
});
