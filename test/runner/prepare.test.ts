import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { UsageError } from "../../runner/index.js";
import { buildApk } from "../support/apk.js";
import { APP, RUNNER, stage, TESTS, until, verdicts, writeApks } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";

const SCALES = [
  "window_animation_scale",
  "transition_animation_scale",
  "animator_duration_scale",
  "stay_on_while_plugged_in",
  "hide_error_dialogs",
];
const settingsOn = (device) => SCALES.map((name) => device.getSetting(name));
const installs = (device) => device.commands.filter((command) => / install(-commit)? /.test(command)).length;
const CAMERA = "android.permission.CAMERA";
const notInstalled = { app: { installed: false }, tests: { installed: false } };

describe.each([21, 23, 28, 35])("on API %d", (apiLevel) => {
  test("APKs are installed once, and again only when their content on the device differs", async () => {
    const { run, cwd, device } = await stage(
      { A: [{ name: "a", needsPermission: CAMERA }] },
      { devices: [{ apiLevel }], ...notInstalled },
    );
    const apks = writeApks(cwd, { app: { testOnly: true, permissions: [CAMERA] } });
    const installsAfterRun = async () => {
      expect((await run(apks)).exitCode).toBe(0);
      return installs(device);
    };
    expect([await installsAfterRun(), await installsAfterRun()]).toEqual([2, 2]);
    await device.shell(`pm clear ${APP}`);
    expect(await installsAfterRun()).toBe(2);
    writeApks(cwd, { app: { permissions: [CAMERA], files: { changed: "same version" } } });
    expect(await installsAfterRun()).toBe(3);
    await device.shell(`pm uninstall ${TESTS}`);
    expect(await installsAfterRun()).toBe(4);
    expect(device.files.filter((path) => path.includes("instr"))).toEqual([]);
  });

  test("a base and its splits go in one session", async () => {
    const { run, cwd, device } = await stage({ A: ["a"] }, { devices: [{ apiLevel }], ...notInstalled });
    const apks = writeApks(cwd);
    writeFile(join(cwd, "en.apk"), buildApk({ package: APP, split: "config.en" }));
    for (const _ of [1, 2]) expect((await run({ ...apks, app: ["en.apk", apks.app] })).exitCode).toBe(0);
    expect([(await device.shell(`pm path ${APP}`)).stdout.match(/package:/g).length, installs(device)]).toEqual([2, 2]);
  });

  test("the screen is unlocked, and animations are off for the run and restored after an interrupt", async () => {
    const settings = { window_animation_scale: "0.5", transition_animation_scale: "0" };
    const { start, device } = await stage(
      { A: ["a", { name: "b", outcome: "hang" }] },
      { devices: [{ apiLevel, settings, locked: true }] },
    );
    const before = settingsOn(device);
    const stop = new AbortController();
    const run = start({ signal: stop.signal });
    await run.addMonitor({ type: "testStarted", name: "b" }).wait();
    expect([settingsOn(device).map(Number), device.locked]).toEqual([
      [0, 0, 0, 7, apiLevel >= 28 ? 1 : Number.NaN],
      false,
    ]);
    stop.abort();
    const result = await run.result;
    expect([result.exitCode, verdicts(result), settingsOn(device)]).toEqual([
      130,
      { "A#a": "passed", "A#b": "incomplete" },
      before,
    ]);
    await until(() => device.processes.length === 0, "every process to end");
  });

  test("every -e value arrives byte for byte", async () => {
    const { run, device } = await stage({ A: ["a"] }, { devices: [{ apiLevel }] });
    const runnerArgs = {
      empty: "",
      spaces: " a  b ",
      quotes: `'"\`$(reboot)\\;&|*`,
      lines: "a\nb",
      "ü key": "日本 😀",
      dash: "-w",
    };
    await run({ runnerArgs });
    expect(device.launches[0].args).toMatchObject(runnerArgs);
  });
});

test("settings that a lost run left behind are restored by the next", async () => {
  const { run, device } = await stage(
    { A: [{ name: "a", durationMs: 100 }] },
    { devices: [{ faults: [{ type: "disconnect", atTest: "A#a" }] }] },
  );
  const before = settingsOn(device);
  expect((await run({ deviceTimeout: "1ms" })).warnings.join()).toMatch(/next run on it will restore/);
  device.plug();
  await run();
  expect(settingsOn(device)).toEqual(before);
});

test("settings are restored when the run ends while a returning device is being prepared", async () => {
  const faults = [{ type: "disconnect", atTest: "A#a", returnsAfterMs: 50 }];
  const { run, device } = await stage({ A: [{ name: "a", durationMs: 100 }] }, { devices: [{ faults }] });
  const before = settingsOn(device);
  const stop = new AbortController();
  const running = run({ signal: stop.signal });
  const reads = () => device.commands.filter((command) => command.includes("settings get")).length;
  while (reads() <= SCALES.length) await new Promise(setImmediate);
  stop.abort();
  expect([(await running).exitCode, settingsOn(device)]).toEqual([130, before]);
});

test("a scale that was unset is back at its default when the run ends, and unset soon after", async () => {
  const { run, device } = await stage({ A: ["a"] }, { devices: [{ apiLevel: 23, toolMs: { settings: 100 } }] });
  await run();
  expect(["1.0", undefined]).toContain(device.getSetting("animator_duration_scale"));
  await until(() => device.files.every((path) => !path.includes("instr")), "the note to go");
  expect(device.getSetting("animator_duration_scale")).toBeUndefined();
});

test("a phone that refuses to grant permissions still gets its APKs", async () => {
  const { run, cwd } = await stage({ A: ["a"] }, { devices: [{ refusesGrants: true }], ...notInstalled });
  const { exitCode, warnings } = await run(writeApks(cwd));
  expect([exitCode, warnings]).toEqual([0, [expect.stringContaining("Security settings")]]);
});

test("a test APK with JUnit 5 gets the builder that Gradle would name", async () => {
  const builder = "de.mannodermaus.junit5.AndroidJUnit5Builder";
  const { run, cwd, device } = await stage({ A: ["a"] }, { tests: { loadableClasses: [builder] } });
  const files = {
    "META-INF/services/org.junit.platform.engine.TestEngine": "",
    "classes2.dex": `L${builder.replaceAll(".", "/")};`,
  };
  await run(writeApks(cwd, { tests: { files } }));
  await run(writeApks(cwd));
  expect(device.launches.map(({ args }) => args.runnerBuilder)).toEqual([builder, undefined]);
});

test("a warm rerun makes two round trips in sequence before am instrument, and sends its settings ahead of it", async () => {
  const { run, cwd, fake, device } = await stage({ A: ["a"] }, notInstalled);
  await run(writeApks(cwd));
  // Holds each device service back, so that those sent together form one wave.
  let waves = 0;
  let wavesBeforeTests;
  let held;
  const proxy = createServer((client) => {
    const upstream = connect(Number(fake.address.split(":")[1]), "127.0.0.1");
    upstream.on("error", () => client.destroy()).pipe(client);
    client.on("error", () => {}).on("close", () => upstream.destroy());
    client.on("data", (chunk) => {
      if (`${chunk}`.includes("am instrument")) wavesBeforeTests = waves;
      if (wavesBeforeTests !== undefined || /host|settings put/.test(`${chunk}`)) return upstream.write(chunk);
      if (!held) waves++;
      held ??= new Promise((resolve) => setTimeout(resolve, 500)).then(() => {
        held = undefined;
      });
      held.then(() => upstream.write(chunk));
    });
  }).listen(0, "127.0.0.1");
  onTestFinished(() => proxy.close());
  await once(proxy, "listening");
  expect((await run({ ...writeApks(cwd), adb: `127.0.0.1:${proxy.address().port}` })).exitCode).toBe(0);
  expect(wavesBeforeTests).toBe(2);
  const indexOf = (text) => device.commands.findLastIndex((command) => command.includes(text));
  expect(indexOf("settings put global animator_duration_scale 0")).toBeLessThan(indexOf("am instrument"));
});

test("another key is explained, and only --reinstall uninstalls", async () => {
  const { run, cwd, device } = await stage({ A: ["a"] }, { app: { signer: "release" } });
  const refused = await run(writeApks(cwd));
  expect([refused.exitCode, refused.errors]).toMatchObject([
    3,
    [
      {
        kind: "install",
        message: expect.stringContaining("another key"),
        remedy: expect.stringContaining("--reinstall"),
      },
    ],
  ]);
  expect(device.commands.join()).not.toContain("uninstall");
  expect((await run({ ...writeApks(cwd), reinstall: true })).exitCode).toBe(0);
});

test.each([
  [{ app: { installed: false } }, {}, /--app/],
  [{ app: { signer: "release" } }, {}, /same key/],
  [{}, { abi: "mips" }, /--abi/],
  [{}, { instrumentation: "no.such/.Runner" }, /It has:\n {2}--instrumentation com.example.test\//],
])("a start that fails (%j, %j) has a remedy", async (more, options, remedy) => {
  const { run, device } = await stage({ A: ["a"] }, more);
  const result = await run(options);
  expect([result.exitCode, result.errors]).toMatchObject([3, [{ remedy: expect.stringMatching(remedy) }]]);
  expect(device.commands.filter((command) => command.includes("am instrument")).length).toBeLessThan(2);
});

test("several instrumentations are listed, and one can be named in short", async () => {
  const { run } = await stage(
    { A: ["a"] },
    { tests: { instrumentation: [{ runner: RUNNER }, { runner: `${TESTS}.Hilt` }] } },
  );
  await expect(run()).rejects.toMatchObject({
    name: "UsageError",
    remedy: expect.stringContaining(`${TESTS}/${TESTS}.Hilt`),
  });
  expect((await run({ instrumentation: `${TESTS}/.Hilt` })).exitCode).toBe(0);
});

test("am's own options reach it, and --debug lifts the timeouts", async () => {
  const { run, device } = await stage({ A: ["a"] }, { devices: [{ apiLevel: 35, debuggerAttachesAfterMs: 300 }] });
  const options = {
    user: "current",
    abi: "x86_64",
    hiddenApiChecks: false,
    isolatedStorage: false,
    instrumentSdkSandbox: true,
    profile: "/data/local/tmp/p",
  };
  expect((await run({ ...options, debug: true, idleTimeout: "50ms" })).exitCode).toBe(0);
  expect(device.launches[0].flags.join(" ")).toBe(
    "-w -r --user current --abi x86_64 -p /data/local/tmp/p --no-hidden-api-checks --no-isolated-storage --instrument-sdk-sandbox",
  );
});

test("Orchestrator runs from the APKs that are named", async () => {
  const { run, cwd, device } = await stage({
    A: [
      { name: "a", pollutes: { key: "x", in: "data" } },
      { name: "b", outcome: "nativeCrash" },
      { name: "c", failsIfPolluted: "x" },
    ],
  });
  const name = "androidx.test.orchestrator";
  writeFile(
    join(cwd, "o.apk"),
    buildApk({ package: name, instrumentation: [{ name: `${name}.AndroidTestOrchestrator`, targetPackage: name }] }),
  );
  writeFile(join(cwd, "s.apk"), buildApk({ package: "androidx.test.services" }));
  const result = await run({ orchestrator: ["o.apk", "s.apk"], clearData: true, coverage: true });
  expect(result.artifacts.filter(({ kind }) => kind === "coverage")).toHaveLength(2);
  expect([verdicts(result), result.errors]).toEqual([{ "A#a": "passed", "A#b": "crashed", "A#c": "passed" }, []]);
  expect(result.tests[1].attempts[0].message).toMatch(/SIGSEGV/);
  expect(device.commands.join()).toContain("--force-queryable");
});

test.each([
  [{ test: "app.apk" }, /not a test APK/],
  [{ test: "missing.apk" }, /does not exist/],
  [{ app: "test.apk", test: "other.apk" }, /the tests are for other/],
  [{ retrys: 1 }, /no option "retrys"/],
  [{ testTimeout: "90" }, /--test-timeout is "90"/],
  [{ class: "" }, /--class has no value/],
  [{ shard: "3/2" }, /--shard/],
  [{ grep: "[" }, /--grep/],
])("%j is a usage error that costs no earlier report", async (options, message) => {
  const { run, cwd, device, read } = await stage({ A: ["a"] });
  writeApks(cwd);
  writeFile(
    join(cwd, "other.apk"),
    buildApk({ package: "other.test", instrumentation: [{ name: RUNNER, targetPackage: "other" }] }),
  );
  const { logcat } = (await run()).tests[0].attempts[0];
  const error = await run(options).catch((thrown) => thrown);
  expect([error instanceof UsageError, error.message, device.launches.length]).toEqual([
    true,
    expect.stringMatching(message),
    1,
  ]);
  expect(read(logcat)).toContain("started: a");
});

test("a corrupt .instr costs nothing but a listing", async () => {
  const { run, cwd } = await stage({ A: ["a", { name: "b", outcome: "fail" }] });
  const options = { failedFirst: true, isolate: "class" };
  const expected = verdicts(await run(options));
  const files = readdirSync(join(cwd, ".instr"), { recursive: true }).filter((name) => name.endsWith(".json"));
  expect([files.length, readFileSync(join(cwd, ".instr", ".gitignore"), "utf8")]).toEqual([4, "*\n"]);
  const damages = [
    () => "{",
    () => "null",
    () => '{"version":1,"tests":[1],"classes":{"x":3},"failed":7}',
    (text) => text.replace(`["${APP}.A","a"],`, ""),
  ];
  for (const damage of damages) {
    for (const name of files)
      writeFileSync(join(cwd, ".instr", name), damage(readFileSync(join(cwd, ".instr", name), "utf8")));
    expect(verdicts(await run(options))).toEqual(expected);
  }
});
