import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { avdFindings, withEmulators } from "../../runner/devices/emulators.js";
import { startRun } from "../../runner/index.js";
import { settingsOf } from "../../runner/options/settings.js";
import { runTests } from "../../runner/run-tests.js";
import { startAdbServer } from "../support/adb-server.js";
import { workspace } from "../support/cli.js";
import { stage, until } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";
import { tool } from "../support/needs.js";
import { isRunning } from "../support/processes.js";
import { tempFolder } from "../support/temp.js";

const STAND_IN = fileURLToPath(new URL("stand-in.js", import.meta.url));

let env;
const started = () =>
  existsSync(env.STAND_IN_LOG)
    ? readFileSync(env.STAND_IN_LOG, "utf8")
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line))
    : [];
const stillRunning = () => started().filter(({ pid }) => isRunning(pid));

// A script cannot stand in for emulator.exe.
describe.skipIf(process.platform === "win32")("--avd", () => {
  beforeEach(() => {
    const sdk = tempFolder();
    chmodSync(
      writeFile(join(sdk, "emulator", "emulator"), `#!/bin/sh\nexec "${process.execPath}" "${STAND_IN}" "$@"\n`),
      0o755,
    );
    env = { ANDROID_HOME: sdk, STAND_IN_LOG: join(sdk, "started") };
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  });
  afterEach(() => void vi.unstubAllEnvs());

  test.each([
    [{ avd: "Pixle" }, /no AVD named Pixle/, /Did you mean Pixel/],
    [{ avd: "Pixel:0" }, /--avd is "Pixel:0"/, /count/],
    [{ avd: "-wipe-data" }, /not valid/, /-list-avds/],
    [{ avd: ["Pixel:60", "Slow:5"] }, /65 emulators/, /64 at most/],
  ])("%j is refused before anything starts", async (options, message, remedy) => {
    const { run } = await stage({ A: ["a"] });
    await expect(run(options)).rejects.toMatchObject({
      name: "UsageError",
      message: expect.stringMatching(message),
      remedy: expect.stringMatching(remedy),
    });
    expect(started()).toEqual([]);
  });

  test.each([
    [
      "NoKvm",
      "1m",
      /did not start \(exit code 1\).*requires hardware acceleration! CPU acceleration status: KVM .* svm$/,
      /\/dev\/kvm/,
    ],
    ["Stuck", "2s", /did not boot within 2s.*hanging thread/, /--boot-timeout/],
  ])("%s gets the emulator's own reason and a remedy", async (avd, bootTimeout, message, remedy) => {
    const { exitCode, errors } = await (await stage({ A: ["a"] }, { devices: [] })).run({ avd, bootTimeout });
    expect([exitCode, errors]).toMatchObject([
      3,
      [{ message: expect.stringMatching(message), remedy: expect.stringMatching(remedy) }],
    ]);
    expect([started().length, stillRunning()]).toEqual([1, []]);
  });

  test("an AVD that does not start spoils a matrix, but no run that other devices finish", async () => {
    const { run } = await stage({ A: ["a"] });
    expect([(await run({ avd: "NoKvm" })).exitCode, (await run({ avd: "NoKvm", matrix: true })).exitCode]).toEqual([
      0, 3,
    ]);
  });

  test("doctor and devices know the AVDs", async () => {
    expect(await avdFindings({ avd: [{ name: "Pixl", count: 1 }] })).toMatchObject([
      { level: "ok", message: expect.stringContaining("can start Pixel, Slow, NoKvm, Stuck.") },
      { level: "problem", remedy: "Did you mean Pixel?" },
      { level: "problem", message: expect.stringMatching(/acceleration: \/dev\/kvm is not found.*loaded$/) },
    ]);
    const { fake } = await stage({}, { devices: [{ properties: { "ro.boot.qemu.avd_name": "Pixel" } }] });
    const { stdout } = await workspace().instr(["devices", "--adb", fake.address], { env });
    expect(stdout).toMatch(/\(AVD Pixel\).*\n\nAVDs that --avd can start: Pixel, Slow, NoKvm, Stuck\n$/);
  });

  describe.skipIf(!tool("adb"))("with a real adb server", () => {
    let server;
    // A server lists a stopped emulator as offline for a moment, so each test has its own.
    beforeEach(async () => {
      server = await startAdbServer();
    });
    afterEach(() => server.stop());
    const optionsWith = (options) => ({ adb: server.address, devices: [], cwd: tempFolder(), ...options });

    test("copies are read-only and headless, a matrix waits for the slow one, and all are stopped", async () => {
      const { exitCode, devices, tests } = await startRun(optionsWith({ avd: ["Pixel:2", "Slow"], matrix: true }))
        .result;
      expect([exitCode, tests.length, [...new Set(devices.map(({ model }) => model))].sort()]).toEqual([
        0,
        8,
        ["Pixel", "Slow"],
      ]);
      expect(started().map(({ args }) => args)).toEqual(
        Array(3).fill(expect.arrayContaining(["-read-only", "-no-window"])),
      );
      expect(stillRunning()).toEqual([]);
    });

    test("one that dies is replaced, however short --device-timeout is", async () => {
      vi.stubEnv("STAND_IN_TEST_MS", "100");
      const run = startRun(optionsWith({ avd: "Pixel", deviceTimeout: "500ms" }));
      await run.addMonitor({ type: "testStarted", name: "b" }).wait();
      process.kill(started()[0].pid, "SIGKILL");
      const { exitCode, tests, warnings } = await run.result;
      expect([exitCode, tests.length, started().length, stillRunning()]).toEqual([0, 4, 2, []]);
      expect(warnings).toEqual([expect.stringMatching(/died \(signal SIGKILL\), and is being replaced/)]);
    });

    test("started ahead, they serve several runs, and a run stops only its own", async () => {
      await withEmulators(settingsOf(optionsWith({ avd: "Pixel" })), undefined, async (settings) => {
        for (const _ of [1, 2]) expect((await runTests(settings, {})).exitCode).toBe(0);
        expect((await startRun(optionsWith({ avd: "Stuck" })).result).exitCode).toBe(0);
        expect(stillRunning().map(({ args }) => args[1])).toEqual(["Pixel"]);
      });
      expect(stillRunning()).toEqual([]);
    });

    test("Ctrl-C stops them", async () => {
      const { child, done } = workspace().start(["run", "--adb", server.address, "--avd", "Stuck:2"], { env });
      await until(() => started().length === 2, "the emulators to start");
      child.kill("SIGINT");
      expect([(await done).code, stillRunning()]).toEqual([130, []]);
    });
  });
});
