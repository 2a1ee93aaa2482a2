import { spawnSync } from "node:child_process";
import { readdirSync, renameSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { jsonReporter } from "../../reporters/json.js";
import { startFake } from "../../src/fake/index.js";
import { HostLock } from "../../src/host/host-lock.js";
import { buildApk } from "../support/apk.js";
import { APP, executed, numbered, RUNNER, scenarioOf, stage, until, verdicts, writeApks } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";

const suite = (classes, tests, durationMs) =>
  Object.fromEntries(numbered(classes).map(({ name }) => [`C${name}`, numbered(tests, { durationMs })]));
const allPassed = ({ tests, exitCode }, count) =>
  expect([tests.filter(({ status }) => status === "passed").length, tests.length, exitCode]).toEqual([count, count, 0]);

test.each([
  [[{}], "nope", /nope was not found/],
  [[], undefined, /No device is attached/],
  [[{ state: "offline" }], undefined, /is offline/],
  [[{ state: "unauthorized" }], "emulator-5554", /is unauthorized/],
  [[{ bootMs: "1h" }], undefined, /still booting after 200ms/],
])("%j with --device %s gets its own message", async (devices, serial, message) => {
  const result = await (await stage({ A: ["a"] }, { devices })).run({ devices: serial ?? [], bootTimeout: "200ms" });
  expect([result.exitCode, result.errors]).toMatchObject([3, [{ message: expect.stringMatching(message) }]]);
});

test("a booting device is waited for", async () =>
  allPassed(await (await stage({ A: ["a"] }, { devices: [{ bootMs: 400 }] })).run(), 1));

test("all online devices share the tests, and each runs once", async () => {
  const { run, fake } = await stage(suite(12, 4, 30), { devices: [{}, {}, {}] });
  allPassed(await run(), 48);
  expect(executed(...fake.devices)).toHaveLength(48);
  expect(fake.devices.map(({ executions }) => executions.length > 0)).toEqual([true, true, true]);
  expect(fake.devices.flatMap(({ launches }) => launches.filter(({ args }) => args.log))).toEqual([]);
});

test.each([
  [{ apiLevel: "30+" }, [false, true]],
  [{ model: "tab" }, [true, false]],
])("%j filters the pool", async (filter, used) => {
  const { run, fake } = await stage({ A: ["a"] }, { devices: [{ apiLevel: 28, model: "Big Tablet" }, {}] });
  allPassed(await run(filter), 1);
  expect(fake.devices.map(({ launches }) => launches.length > 0)).toEqual(used);
  expect((await run({ apiLevel: "21" })).errors).toMatchObject([
    { message: "No device fits --api-level and --model." },
  ]);
});

test("in a mixed pool a test goes only where it exists, and a matrix runs it on each kind", async () => {
  const { run, fake } = await stage(
    { A: ["both", { name: "old", maxApi: 28 }, { name: "new", minApi: 30 }] },
    { devices: [{ apiLevel: 28 }, {}] },
  );
  allPassed(await run(), 3);
  expect([executed(fake.devices[0]).includes("A#old"), executed(fake.devices[1]).includes("A#new")]).toEqual([
    true,
    true,
  ]);
  const matrix = await run({ matrix: true });
  expect(matrix.tests.map(({ name, deviceKind }) => `${name} ${/API \d+/.exec(deviceKind)}`).sort()).toEqual([
    "both API 28",
    "both API 34",
    "new API 34",
    "old API 28",
  ]);
});

test.each([
  ["cannot install", { installFailure: "INSTALL_FAILED_INSUFFICIENT_STORAGE" }],
  ["cannot start the app", { startup: { outcome: "crash" } }],
])("a device that %s is dropped with a warning while another of its kind works", async (_, flaw) => {
  const { run, cwd } = await stage(suite(4, 3, 100), { devices: [flaw, {}] });
  const result = await run(writeApks(cwd));
  allPassed(result, 12);
  expect(result.warnings.join()).toMatch(/Going on without emulator-5554/);
});

test.each([
  ["an app that dies on one kind of device", { startup: { outcome: "crash" } }, false],
  ["a matrix with a kind that cannot install", { installFailure: "INSTALL_FAILED_OLDER_SDK" }, true],
])("%s is not green", async (_, flaw, matrix) => {
  const { run, cwd } = await stage({ A: ["a"] }, { devices: [{ ...flaw, apiLevel: 30 }, {}] });
  const result = await run({ ...writeApks(cwd), matrix });
  expect([verdicts(result), result.exitCode]).toEqual([{ "A#a": "passed" }, 3]);
});

test("a lost device's tests go to another", async () => {
  const { run } = await stage(suite(8, 4, 30), { devices: [{ faults: [{ type: "disconnect", afterTests: 1 }] }, {}] });
  allPassed(await run(), 32);
});

test("a device that keeps dropping is retired", async () => {
  const faults = [{ type: "dropConnections", afterTests: 1, times: 100 }];
  const { run } = await stage(suite(30, 4, 40), { devices: [{ faults }, {}] });
  const result = await run();
  allPassed(result, 120);
  expect(result.warnings.join()).toMatch(/lost 4 times and is retired/);
});

test("a device that appears joins a run that began without it", async () => {
  const { start, fake } = await stage(suite(20, 3, 60), { devices: [{}, { state: "offline" }] });
  const run = start();
  await run.addMonitor({ type: "testFinished" }).wait();
  fake.devices[1].setState("device");
  allPassed(await run.result, 60);
  expect(fake.devices[1].executions.length).toBeGreaterThan(5);
});

test("a run survives a restart of the adb server", async () => {
  const { start, fake } = await stage(suite(4, 3, 50), { devices: [{}, {}] });
  const run = start();
  await run.addMonitor({ type: "testFinished" }).wait();
  await fake.restartServer(300);
  allPassed(await run.result, 12);
});

test("a device that reboots while idle is prepared again", async () => {
  const { start, fake } = await stage(
    { A: [{ name: "a", durationMs: 1500, outcomes: ["fail", "pass"] }] },
    { devices: [{}, {}] },
  );
  const run = start({ retries: 1 });
  const ready = run.addMonitor({ type: "deviceReady" });
  const { device: busy } = await run.addMonitor({ type: "testStarted" }).wait();
  await until(() => ready.hits === 2);
  fake.devices.find(({ serial }) => serial !== busy).inject({ type: "reboot", returnsAfterMs: 100 });
  expect([(await run.result).tests[0].status, ready.hits]).toEqual(["flaky", 3]);
});

test("a device that is attached twice is used once", async () => {
  const { run, fake } = await stage(suite(4, 2, 10), { devices: [{}, { serial: "127.0.0.1:5555" }] });
  allPassed(await run(), 8);
  expect(fake.devices.filter(({ launches }) => launches.length > 0)).toHaveLength(1);
});

test("devices that have different tests installed do not pass for one suite", async () => {
  const others = [{ name: "org.other" }, { name: "org.other.test", classes: [{ name: "org.other.B", tests: ["b"] }] }];
  const devices = [{ packages: [APP, `${APP}.test`] }, { packages: ["org.other", "org.other.test"] }];
  const outcome = await (await stage({ A: [{ name: "a", durationMs: 300 }] }, { devices, others })).run().then(
    ({ warnings }) => warnings.join(),
    ({ message }) => message,
  );
  expect(outcome).toMatch(/has other tests than/);
});

test("a retry goes to another device", async () => {
  const outcomeOn = { "emulator-5554": "fail", "emulator-5556": "fail" };
  const result = await (await stage({ A: [{ name: "a", outcomeOn, durationMs: 100 }] }, { devices: [{}, {}] })).run({
    retries: 1,
  });
  expect(result.tests[0].attempts.map(({ device }) => device).sort()).toEqual(Object.keys(outcomeOn));
});

test("equal serials on two servers stay distinct", async () => {
  const { run, fake } = await stage(suite(8, 3, 30));
  const other = await startFake(scenarioOf(suite(8, 3, 30)));
  onTestFinished(() => other.close());
  const result = await run({ adb: [fake.address, other.address] });
  allPassed(result, 24);
  expect(result.devices.map(({ id }) => id).sort()).toEqual(
    [fake, other].map(({ address }) => `emulator-5554@${address}`).sort(),
  );
});

test("--connect attaches a network device", async () => {
  const { run } = await stage({ A: ["a"] }, { devices: [{ serial: "127.0.0.1:7401", network: true }] });
  allPassed(await run({ connect: "127.0.0.1:7401" }), 1);
});

test("modules share a pool and a report, and one that cannot start does not stop the other", async () => {
  const { run, cwd } = await stage({ A: ["a"] });
  const library = (name, more) => ({
    name,
    installed: false,
    instrumentation: { target: name },
    classes: [{ name: `${APP}.A`, tests: ["a"] }],
    ...more,
  });
  const scenario = scenarioOf({ A: ["a"] }, { devices: [{}, {}] });
  scenario.packages.push(library("lib.test"), library("bad.test", { startup: { outcome: "crash" } }));
  const pool = await startFake(scenario);
  onTestFinished(() => pool.close());
  for (const name of ["lib.test", "bad.test"])
    writeFile(
      join(cwd, `${name}.apk`),
      buildApk({ package: name, instrumentation: [{ name: RUNNER, targetPackage: name }] }),
    );
  const apks = writeApks(cwd);
  const result = await run({ adb: pool.address, app: apks.app, test: ["bad.test.apk", apks.test, "lib.test.apk"] });
  expect(result.tests.map(({ module, status }) => [module, status]).sort()).toEqual([
    ["com.example.test", "passed"],
    ["lib.test", "passed"],
  ]);
  expect(result.exitCode).toBe(3);
});

describe("locks", () => {
  test("a second run waits for the first", async () => {
    const { start, device } = await stage({ A: numbered(4, { durationMs: 100 }) });
    const first = start();
    await until(() => device.executions.length > 0);
    const results = await Promise.all([first.result, start({ out: "second" }).result]);
    expect(results.map(verdicts)).toEqual(
      Array(2).fill({ "A#t0": "passed", "A#t1": "passed", "A#t2": "passed", "A#t3": "passed" }),
    );
    expect(device.launches).toHaveLength(2);
  });

  test("and is warned if it shares the first one's output folder", async () => {
    const { start, device } = await stage({ A: [{ name: "a", durationMs: 300 }] });
    const first = start({ reporters: [jsonReporter()] });
    await until(() => device.executions.length > 0);
    const [, second] = await Promise.all([first.result, start({ reporters: [jsonReporter()] }).result]);
    expect([second.exitCode, second.warnings]).toEqual([0, [expect.stringContaining("their own with --out")]]);
  });

  test("or takes another device, or gives up in time", async () => {
    const { start, run, device } = await stage(
      { A: [{ name: "a", outcomes: ["hang", "pass"] }] },
      { devices: [{}, {}] },
    );
    const stop = new AbortController();
    const first = start({ devices: device.serial, signal: stop.signal });
    await until(() => device.executions.length > 0);
    expect((await run({ out: "second" })).tests[0].attempts).toMatchObject([
      { device: "emulator-5556", status: "passed" },
    ]);
    expect((await run({ out: "third", devices: device.serial, lockTimeout: "100ms" })).errors[0].message).toMatch(
      /still used by another instr/,
    );
    stop.abort();
    await first.result;
  });

  test("a matrix run lets go of a device that it is done with while it waits for another", async () => {
    const { start, run, fake } = await stage(
      { A: [{ name: "a", outcomes: ["hang", "pass"] }] },
      { devices: [{ apiLevel: 28 }, {}] },
    );
    const stop = new AbortController();
    const holder = start({ devices: "emulator-5554", signal: stop.signal });
    await until(() => fake.devices[0].executions.length > 0);
    const matrix = start({ out: "matrix", matrix: true });
    await matrix.addMonitor({ type: "testFinished" }).wait();
    allPassed(await run({ out: "third", devices: "emulator-5556", lockTimeout: "20s" }), 1);
    stop.abort();
    await holder.result;
    allPassed(await matrix.result, 2);
  });

  test("a dead process's lock is reclaimed", () => {
    const folder = join(tmpdir(), "instr-locks");
    const [dead, next] = [new HostLock(`test ${process.pid}`), new HostLock(`test ${process.pid}`)];
    expect([dead.tryAcquire(), next.tryAcquire()]).toEqual([undefined, process.pid]);
    const claim = readdirSync(folder).find((name) => name.includes(`.${process.pid}.`));
    renameSync(
      join(folder, claim),
      join(folder, claim.replace(`.${process.pid}.`, `.${spawnSync(process.execPath, ["-e", "0"]).pid}.`)),
    );
    expect(next.tryAcquire()).toBeUndefined();
    for (const lock of [dead, next]) lock.release();
  });
});
