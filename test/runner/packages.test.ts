import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildApk } from "../support/apk.js";
import { APP, RUNNER, stage, TESTS, writeApks } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";
import { ORCHESTRATOR, stageOrchestrated } from "../support/orchestrator.js";
import { deviceWarnings, sessionOn } from "../support/session.js";

const CAMERA = "android.permission.CAMERA";
const notInstalled = { app: { installed: false }, tests: { installed: false } };
const withCamera = (cwd, files = {}) => writeApks(cwd, { app: { permissions: [CAMERA], files } });
const filesIn = ({ artifacts }, read) => artifacts.filter(({ kind }) => kind === "file").map(({ path }) => read(path));

test.each([23, 34])("an install waits for a package manager that has gone, on API %d", async (apiLevel) => {
  const { run, cwd } = await stage({ A: ["a"] }, { devices: [{ apiLevel, installOutages: 1 }], ...notInstalled });
  expect(await run(writeApks(cwd))).toMatchObject({ exitCode: 0, errors: [] });
});

test("a package manager that stays away is the device's fault", async () => {
  const staged = await stage({ A: ["a"] }, { devices: [{ installOutages: 99 }], ...notInstalled });
  const { session } = await sessionOn(staged, { ...writeApks(staged.cwd), bootTimeout: 0 });
  await expect(session.prepare(false)).rejects.toMatchObject({
    message: expect.stringContaining("not running (cmd: Can't find service: package)"),
    remedy: expect.stringContaining("Restart the device"),
    packageName: undefined,
  });
});

test("--reinstall removes a clashing copy in another profile", async () => {
  const { run, cwd } = await stage(
    { A: ["a"] },
    { devices: [{ users: [0, 10] }], app: { signer: "release", users: [10] } },
  );
  expect((await run({ ...writeApks(cwd), reinstall: true })).exitCode).toBe(0);
});

test.each([23, 28, 34])("no refusal loses its reason, on API %d", async (apiLevel) => {
  const devices = [{ apiLevel, refuses: ["clear", "grant", "settings"] }];
  const { run, cwd, device } = await stage({ A: ["a"] }, { devices, ...notInstalled });
  await run({ ...withCamera(cwd), grantPermissions: false });
  const { errors, warnings } = await run({ ...withCamera(cwd), clearData: true });
  expect(errors[0].message).toMatch(/did not clear .*SecurityException.*CLEAR_APP_USER_DATA/);
  expect(warnings.join("\n")).toMatch(/refused to set .*WRITE_SECURE_SETTINGS/);
  expect(warnings.join("\n")).toMatch(/did not grant .*GRANT_RUNTIME_PERMISSIONS/);
  expect(device.files.filter((path) => path.includes("instr"))).toEqual([]);
});

describe.each([23, 28, 34])("on API %d", (apiLevel) => {
  test("--no-grant-permissions holds for a first install, a skipped one, an update, no APK and a wipe", async () => {
    const staged = await stage({ A: ["a"] }, { devices: [{ apiLevel }], ...notInstalled });
    const { run, cwd, device } = staged;
    const grantedAfter = async (options) => {
      expect(await run(options)).toMatchObject({ exitCode: 0, warnings: [] });
      return device.grantedPermissions(APP);
    };
    for (const options of [withCamera(cwd), withCamera(cwd), "updated", {}]) {
      const given = options === "updated" ? withCamera(cwd, { changed: "1" }) : options;
      expect(await grantedAfter({ ...given, grantPermissions: false })).toEqual([]);
      expect(await grantedAfter(withCamera(cwd))).toEqual([CAMERA]);
    }
    for (const grantPermissions of [false, true]) {
      const { session, plan } = await sessionOn(staged, { ...withCamera(cwd), grantPermissions });
      await session.prepare(false);
      await session.wipeData(plan.modules[0].instrumentation);
      expect(device.grantedPermissions(APP)).toEqual(grantPermissions ? [CAMERA] : []);
    }
  });

  test.each([undefined, "current"])(
    "with --user %s, a current user other than 0 keeps outputs, coverage and grants",
    async (user) => {
      const tests = ["a", "b"].map((name) => ({ name, needsPermission: CAMERA, files: { [`${name}.txt`]: name } }));
      const { run, cwd, read, device } = await stage(
        { A: tests },
        { devices: [{ apiLevel, users: [10, 0] }], ...notInstalled },
      );
      const options = { ...withCamera(cwd), user, coverage: true };
      await run(options);
      await device.shell(`pm clear --user 10 ${APP}`);
      for (const more of [{}, { isolate: "test", clearData: true }]) {
        const result = await run({ ...options, ...more });
        expect([result.exitCode, deviceWarnings(result), filesIn(result, read).sort()]).toEqual([0, [], ["a", "b"]]);
        expect(result.artifacts.filter(({ kind }) => kind === "coverage")).toHaveLength(more.isolate ? 2 : 1);
      }
      expect(device.commands.filter((command) => command.includes(" install "))).toHaveLength(2);
      expect(device.files.filter((path) => path.includes("instr"))).toEqual([]);
    },
  );
});

test.each([21, 23])("the outputs of a first install come back on API %d", async (apiLevel) => {
  const { run, cwd, read } = await stage(
    { A: [{ name: "a", files: { "a.txt": "A" } }] },
    { devices: [{ apiLevel }], ...notInstalled },
  );
  expect(filesIn(await run(writeApks(cwd)), read)).toEqual(["A"]);
});

describe("module by module", () => {
  async function libraries(options = {}, manifest = {}) {
    const names = ["one.test", "two.test"];
    const others = names.map((name) => ({ name, installed: false, authorities: ["shared"] }));
    const staged = await stage({ A: ["a"] }, { others });
    const test = names.map((name, index) =>
      writeFile(
        join(staged.cwd, `${name}.apk`),
        buildApk({
          package: name,
          instrumentation: [{ name: RUNNER, targetPackage: name }],
          ...(index === 1 && manifest),
        }),
      ),
    );
    const parts = await sessionOn(staged, { test, ...options });
    const [one, two] = names.map((name) => parts.plan.apks.filter(({ packageName }) => packageName === name));
    return { ...staged, ...parts, one, two };
  }

  test("two that conflict take turns, and the first one's files are fetched before it goes", async () => {
    const { session, device, recorder, read, one, two } = await libraries();
    await session.prepare(false, one);
    expect(device.packages).toEqual([APP, TESTS, "one.test"]);
    await expect(session.install(two)).rejects.toMatchObject({ packageName: "two.test", conflictsWith: "one.test" });
    device.writeFile("/sdcard/Android/media/one.test/instr-output/a.txt", "A");
    const removed = [];
    for (const name of [APP, TESTS, "two.test", "one.test"]) removed.push(await session.uninstallOwn(name));
    await session.install(two);
    expect([removed, device.packages, filesIn(recorder, read)]).toEqual([
      [false, false, false, true],
      [APP, TESTS, "two.test"],
      ["A"],
    ]);
  });

  test("what is current costs nothing, and --reinstall removes each package once", async () => {
    const { session, device, one } = await libraries({ reinstall: true });
    await session.prepare(true, one);
    const commands = device.commands.length;
    await session.install(one);
    expect(device.commands.slice(commands)).toEqual([]);
  });

  test.each([{ minSdk: 99 }, { abis: ["mips"] }])(
    "a module with %j is at fault, and the device is not",
    async (manifest) => {
      const { session, one, two } = await libraries({}, manifest);
      await session.prepare(false, one);
      await expect(session.install(two)).rejects.toMatchObject({ name: "InstallError", packageName: "two.test" });
    },
  );
});

describe("Orchestrator", () => {
  const orchestrated = (dex, more?) => stageOrchestrated({ A: ["a"] }, more, dex);

  test("gives its own failure to start, with the stack", async () => {
    const { run } = await orchestrated("", {
      others: [{ name: ORCHESTRATOR, installed: false, startup: { outcome: "crash" } }],
    });
    const { exitCode, errors } = await run();
    expect([exitCode, errors[0].stack]).toEqual([3, expect.stringContaining("Permission requested but not granted")]);
  });

  test("passes --abi on to each test's process", async () => {
    const { run, device } = await orchestrated("orchestratorInstrumentationArgs");
    expect((await run({ abi: "x86_64", user: "current" })).exitCode).toBe(0);
    expect(device.launches.at(-1)).toMatchObject({
      component: `${TESTS}/${RUNNER}`,
      flags: ["-w", "-r", "--abi", "x86_64"],
    });
  });

  test.each([
    [{ abi: "x86_64" }, /cannot pass --abi/],
    [{ user: "10" }, /only as the current user/],
    [{ profile: "/sdcard/p" }, /--profile would trace Orchestrator/],
  ])("refuses %j where it would not reach the tests", async (options, message) => {
    await expect((await orchestrated("old")).run(options)).rejects.toThrow(message);
  });
});

test.each([
  ["other code", "two", 3],
  ["the same bytes", "one", 0],
])("an APK that is rewritten with %s between two devices' installs", async (_, content, exitCode) => {
  const devices = [{}, { apiLevel: 30, bootMs: 500 }];
  const { run, cwd } = await stage({ A: ["a"] }, { devices, ...notInstalled });
  const build = (text) => writeApks(cwd, { app: { files: { "assets/build": text } } });
  let rebuilt = false;
  const onEvent = ({ type }) => {
    if (type === "testStarted" && !rebuilt) rebuilt = !!build(content);
  };
  const result = await run({ ...build("one"), matrix: true, reporters: [{ onEvent }] });
  const blamesApk = result.errors.some(({ message }) => message.includes("app.apk was rewritten"));
  expect([result.exitCode, blamesApk]).toEqual([exitCode, exitCode === 3]);
});
