import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { apksForDevice } from "../../src/apk/abi.js";
import { readApk } from "../../src/apk/apk.js";
import { InstrError, UsageError } from "../../src/model/errors.js";
import { buildApk, buildZip } from "../support/apk.js";
import { writeFile } from "../support/gradle-project.js";
import { supplied, tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";

const saved = (bytes) => writeFile(join(tempFolder(), "a.apk"), bytes);
const plain = buildApk({ package: "com.example" });

test("reads the manifest and the ABIs", async () => {
  const facts = { split: "extra", minSdk: 24 };
  const instrumentation = [".A", "B", "org.C"].map((name) => ({ name, targetPackage: "com.app" }));
  const providers = ["a;b", "c"];
  const files = { "lib/notes.txt": "", "assets/lib/mips/a.so": "" };
  const bytes = buildApk({
    package: "com.test",
    abis: ["x86", "arm64-v8a"],
    instrumentation,
    files,
    providers,
    ...facts,
  });
  const path = saved(bytes);
  expect(readApk(path)).toEqual({
    ...facts,
    path,
    size: bytes.length,
    packageName: "com.test",
    abis: ["arm64-v8a", "x86"],
    authorities: ["a", "b", "c"],
    instrumentations: ["com.test.A", "com.test.B", "org.C"].map((runner) => ({ runner, targetPackage: "com.app" })),
  });
});

test("a preview's minSdk is left to the device", async () => {
  expect(readApk(saved(buildApk({ package: "a.b", minSdk: "Baklava" }))).minSdk).toBe(1);
});

test.each([
  ["it is empty", ""],
  ["half written", plain.subarray(0, -30)],
  ["damaged", Buffer.from(plain).fill(0, 60, 90)],
  ["not a zip file", "<html>Not found</html>"],
  ["no AndroidManifest.xml", buildZip({ "a.txt": "" })],
  ["not a compiled manifest", buildZip({ "AndroidManifest.xml": "<manifest package='a'/>" })],
  ["not a compiled manifest", buildZip({ "AndroidManifest.xml": Buffer.alloc(32).fill(3, 0, 1) })],
  ["app bundle", buildZip({ "BundleConfig.pb": "" })],
  ["set of APKs", buildZip({ "toc.pb": "", "splits/base-master.apk": plain })],
  ["library", buildZip({ "AndroidManifest.xml": "<manifest/>", "classes.jar": "" })],
])("refuses a file: %s", async (cause, bytes) => {
  const error = await Promise.resolve(saved(bytes))
    .then(readApk)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error).toMatchObject({ message: expect.stringContaining(cause), remedy: expect.any(String) });
});

test("refuses what is no file", async () => {
  expect(() => readApk(tempFolder())).toThrow("it is a folder");
  expect(() => readApk(join(tempFolder(), "none.apk"))).toThrow("does not exist");
});

test.skipIf(!existsSync("/proc/self/fd"))("leaves no file open", async () => {
  const paths = [plain, plain.subarray(0, 99), buildZip({ a: "" })].map(saved);
  const before = readdirSync("/proc/self/fd").length;
  await Promise.allSettled(paths.map(async (path) => readApk(path)));
  expect(readdirSync("/proc/self/fd").length).toBe(before);
});

describe("apksForDevice", () => {
  const apk = (path, abis, more) => ({ path, abis, packageName: "a", size: 1, ...more });
  const pick = (apks, abis) => apksForDevice(apks, abis).map(({ path }) => path);
  const wholes = [apk("all", ["arm64-v8a", "x86", "x86_64"]), apk("arm", ["arm64-v8a"]), apk("x86", ["x86"])];
  const splits = ["arm64_v8a", "x86_64", "xhdpi"].map((name) => apk(name, [], { split: `config.${name}` }));

  test("picks one alternative for each package", () => {
    expect(pick([...wholes, apk("other", [], { packageName: "b" })], ["arm64-v8a"])).toEqual(["arm", "other"]);
    expect(pick(wholes, ["x86_64", "arm64-v8a"])).toEqual(["all"]);
    expect(pick([apk("hdpi", []), apk("every density", [], { size: 2 })], ["x86"])).toEqual(["every density"]);
  });

  test("keeps a base with the splits that can be used", () => {
    expect(pick([...splits, apk("base", [])], ["arm64-v8a"])).toEqual(["base", "arm64_v8a", "xhdpi"]);
    expect(pick([...splits, apk("base", [])], ["x86_64"])).toEqual(["base", "x86_64", "xhdpi"]);
  });

  test("says when nothing fits", () => {
    expect(() => pick(wholes, ["riscv64"])).toThrow(InstrError);
    expect(() => pick([apk("base", []), ...splits], ["x86"])).toThrow("for arm64-v8a, x86_64, but the device runs x86");
  });
});

const FRAMEWORK = "/usr/share/android-framework-res/framework-res.apk";

describe.skipIf(!tool("aapt"))("with aapt", () => {
  test.skipIf(!existsSync(FRAMEWORK))("reads what it builds", async () => {
    const folder = tempFolder();
    const manifest = writeFile(
      join(folder, "AndroidManifest.xml"),
      `<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.test">
        <instrumentation android:name=".One" android:targetPackage="com.app"/>
        <instrumentation android:name="org.Two" android:targetPackage="com.app"/>
        <application><provider android:name=".P" android:authorities="com.a;com.b"/></application>
      </manifest>`,
    );
    execFileSync("aapt", ["package", "-M", manifest, "-I", FRAMEWORK, "-F", join(folder, "a.apk")]);
    expect(readApk(join(folder, "a.apk"))).toMatchObject({
      minSdk: 1,
      authorities: ["com.a", "com.b"],
      instrumentations: [{ runner: "com.test.One" }, { runner: "org.Two" }],
    });
  });

  test("it reads what the tests build", () => {
    const badging = execFileSync("aapt", ["dump", "badging", saved(plain)], { encoding: "utf8" });
    expect(badging).toMatch(/name='com.example' versionCode='1'[\s\S]*sdkVersion:'21'/);
  });
});

const realApks = supplied("INSTR_REAL_APKS");

describe.skipIf(!realApks)("APKs built by Gradle", () => {
  test("an app and its tests", async () => {
    const app = readApk(join(realApks, "appium-uiautomator2-server-v10.6.6.apk"));
    const tests = readApk(join(realApks, "appium-uiautomator2-server-debug-androidTest.apk"));
    expect(app).toMatchObject({ packageName: "io.appium.uiautomator2.server", minSdk: 26, size: 17_968_807 });
    expect(tests.instrumentations).toEqual([
      { runner: "androidx.test.runner.AndroidJUnitRunner", targetPackage: app.packageName },
    ]);
  });
});
