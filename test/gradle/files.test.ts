import { rmSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { estimateModel } from "../../src/gradle/estimate.js";
import { findGradleProject } from "../../src/gradle/project.js";
import { watchedPathsOf } from "../../src/gradle/staleness.js";
import { buildApk } from "../support/apk.js";
import { RUNNER } from "../support/fake-run.js";
import { writeBuild, writeFile, writeGradleProject } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";
import { LIBRARY, setUp } from "./planning.js";

const testModule = (id, targetPackage, more = {}) => ({
  package: id,
  script: 'android { targetProjectPath = ":app" }',
  test: false,
  app: { instrumentation: [{ name: RUNNER, targetPackage }] },
  ...more,
});

test("finds every built module from the root, and one from inside it", async () => {
  const { root, built, plan, using } = setUp({ ":app": { abis: ["x86", "arm64-v8a"] }, ":feature:cart": LIBRARY });
  writeGradleProject(join(root, "included"));
  writeGradleProject(join(root, "node_modules/x"));
  const { modules, unbuilt, warnings } = await plan();
  expect([modules.map(({ name, apks }) => [name, apks.map(({ path }) => path)]), unbuilt, warnings]).toEqual([
    [
      [":app", [...built[":app"].app, built[":app"].test]],
      [":feature:cart", [built[":feature:cart"].test]],
    ],
    [],
    [],
  ]);
  const cwd = join(root, "feature/cart/src/main");
  expect(await using({ cwd })).toEqual([":feature:cart (debug)"]);
  expect(await using({ cwd, module: ["app/", ":app"] })).toEqual([":app (debug)"]);
  expect(findGradleProject(tempFolder())).toBeUndefined();
});

test("every module with tests that is not built is named, with its task", async () => {
  const idle = Object.fromEntries([1, 2, 3, 4, 5, 6, 7].map((n) => [`:idle${n}`, { ...LIBRARY, built: false }]));
  const { plan, write } = setUp({
    ":app": { variant: "demo/debug" },
    ":empty": LIBRARY,
    ":other": { ...LIBRARY, variant: "prod/debug" },
    ...idle,
  });
  write("empty/build/outputs/apk/androidTest/debug/output-metadata.json", '{ "elements": [] }');
  const { modules, unbuilt } = await plan({ variant: "demoDebug" });
  expect([modules.map(({ name }) => name), unbuilt.map(({ module }) => module)]).toEqual([
    [":app"],
    [":empty", ...Object.keys(idle), ":other"],
  ]);
  expect(unbuilt.at(-1).message).toBe("The demoDebug tests of :other are not built, only prodDebug.");
  expect(unbuilt[1].remedy).toMatch(/^Pass --build, or run `.*gradlew\S* :idle1:assembleAndroidTest`/);
});

test.each([
  ["package.json", "android/app/build"],
  ["pubspec.yaml", "build/app"],
])("finds the android folder beside %s", async (marker, buildFolder) => {
  const { top, plan } = setUp({ ":app": { built: false } }, "android");
  writeFile(join(top, marker));
  const built = writeBuild(join(top, buildFolder));
  expect((await plan({ cwd: join(top, "lib") })).apks.map(({ path }) => path)).toEqual([...built.app, built.test]);
});

test("a module may be the root, or lie elsewhere than its name says", async () => {
  const { root, using, write } = setUp({ ":libs:net": LIBRARY });
  write("settings.gradle", "include ':net'\nproject(':net').projectDir = new File(rootDir, 'libs/net')");
  writeBuild(join(root, "build"), { agp3: true });
  expect(await using()).toEqual([": (debug)", ":net (debug)"]);
});

test.each([
  ['include(":app")\n// include(":cart")', false],
  ["include ':app',\n  ':cart'", true],
  ['include(":app")\nrootDir.listFiles().forEach { include(it.name) }', true],
  ['include(":app")\napply(from = "more.gradle")', true],
  ['include(":app")\nincludeModule("cart")', true],
])("with the settings %j, :cart runs: %s", async (settings, runs) => {
  const { plan, write } = setUp({ ":app": {}, ":cart": LIBRARY });
  write("settings.gradle.kts", settings);
  const { modules, warnings } = await plan();
  expect([modules.length, warnings]).toEqual(runs ? [2, []] : [1, [expect.stringContaining(":cart is left out")]]);
});

test.each([
  ["lies in a checkout with settings of its own", ":sdk:cart", ({ write }) => write("sdk/settings.gradle")],
  ["lies in src", ":src:cart", () => {}],
  ["has no build script", ":cart", ({ root }) => rmSync(join(root, "cart/build.gradle.kts"))],
])("an included module that %s runs", async (_, name, arrange) => {
  const project = setUp({ ":app": {}, [name]: LIBRARY });
  arrange(project);
  expect(await project.using()).toEqual([":app (debug)", `${name} (debug)`]);
});

test("the newer of Android Studio's and the command line's APK wins, if it is there", async () => {
  const { root, built, plan } = setUp({ ":app": { ageSeconds: 60 } });
  const studio = writeBuild(join(root, "app/build"), { studio: true });
  rmSync(studio.test);
  expect((await plan()).apks.map(({ path }) => path)).toEqual([...studio.app, built[":app"].test]);
});

test("of several built flavours the default runs, and a library without any joins with its build type", async () => {
  const { root, plan, using, refusal, write } = setUp({ ":app": { variant: "full/debug" }, ":cart": LIBRARY });
  writeBuild(join(root, "app/build"), { variant: "demo/debug" });
  expect((await plan()).notes[0]).toBe("Chose the variant demoDebug of :app. --variant chooses another: fullDebug.");
  expect(await using({ variant: "fulldebug" })).toEqual([":app (fullDebug)", ":cart (debug)"]);
  expect(await refusal({ variant: "paidDebug" })).toMatch(
    /paidDebug tests of :app are not built, only demoDebug, full/,
  );
  write("app/build.gradle.kts", 'android { productFlavors { create("full") { isDefault = true } } }');
  expect(await using()).toEqual([":app (fullDebug)", ":cart (debug)"]);
});

test("different flavours of two modules run with a warning", async () => {
  const { plan } = setUp({ ":app": { variant: "demo/debug" }, ":cart": { ...LIBRARY, variant: "prod/debug" } });
  expect((await plan()).warnings).toEqual([
    expect.stringContaining("prodDebug of :cart runs beside demoDebug of :app"),
  ]);
});

test("says what is missing and how to build it", async () => {
  const { root, refusal, write } = setUp({ ":app": { app: false }, ":idle": { built: false } });
  expect(await refusal()).toMatch(/but the app is not.*:idle has device tests.*gradlew\S* :app:assembleDebug /);
  expect(await refusal({ module: "idle" })).toMatch(/No test APK is built in :idle.*:idle:assembleAndroidTest/);
  expect(await refusal({ module: "ap" })).toMatch(/Did you mean :app\? Its modules are :app, :idle/);
  writeBuild(join(root, "app/build"), { package: "com.renamed", test: false });
  expect(await refusal()).toMatch(/are for com.example, but its app is com.renamed/);
  write("app/build/outputs/apk/androidTest/debug/output-metadata.json", '{ "elem');
  expect(await refusal()).toMatch(/:app has device tests, but they are not built/);
});

test("a Kotlin Multiplatform library runs beside any variant of the app, or is named", async () => {
  const { root, plan, using, write } = setUp({ ":app": { variant: "demo/debug" }, ":shared": { built: false } });
  rmSync(join(root, "shared/src"), { recursive: true });
  write("shared/src/androidDeviceTest/kotlin/SharedTest.kt");
  expect((await plan()).unbuilt).toMatchObject([
    { remedy: expect.stringContaining(":shared:assembleAndroidDeviceTest") },
  ]);
  const apk = buildApk({ package: "s.test", instrumentation: [{ name: RUNNER, targetPackage: "s.test" }] });
  write("shared/build/outputs/apk/androidTest/shared-androidTest.apk", apk, 0);
  expect(await using({ variant: "demoDebug" })).toEqual([":app (demoDebug)", ":shared (androidMain)"]);
  expect((await plan()).warnings).toEqual([]);
});

test("test modules come with their target, and a benchmark runs only when it is named", async () => {
  const { root, built, plan, using, write } = setUp({
    ":app": { variant: "demo/debug" },
    ":bench": testModule("com.bench", "com.bench", { variant: "benchmark" }),
    ":e2e": testModule("com.e2e", "com.example", { script: "" }),
  });
  const measured = writeBuild(join(root, "app/build"), { variant: "demo/benchmark", test: false });
  write("bench/src/main/Startup.kt", "import androidx.benchmark.macro.junit4.MacrobenchmarkRule");
  write("e2e/build.gradle.kts", 'plugins { id("our.conventions") }');
  rmSync(join(root, "e2e/src/androidTest"), { recursive: true });
  const { modules, notes } = await plan();
  expect([await using(), notes[0]]).toEqual([
    [":app (demoDebug)", ":e2e (debug)"],
    expect.stringMatching(/^Left out :bench/),
  ]);
  expect(modules[1].apks.map(({ path }) => path)).toEqual([...built[":app"].app, ...built[":e2e"].app]);
  expect((await plan({ module: "bench" })).apks.map(({ path }) => path)).toEqual([
    ...measured.app,
    ...built[":bench"].app,
  ]);
});

test("a dynamic feature comes with its base", async () => {
  const { built, plan } = setUp({ ":app": { test: false }, ":camera": { app: { split: "camera" } } });
  const { apks } = await plan({ module: "camera" });
  expect(apks.map(({ path }) => path)).toEqual([...built[":app"].app, ...built[":camera"].app, built[":camera"].test]);
});

test.each([
  ["app/src/main/res/a.xml", 50, true],
  ["app/src/demo/A.kt", 50, true],
  ["app/src/androidTest/A.kt", 50, false],
  ["app/src/androidTestDemo/A.kt", 0, true],
  ["app/src/androidTestFull/A.kt", 0, false],
  ["app/src/test/A.kt", 0, false],
  ["app/src/release/A.kt", 0, false],
  ["app/src/main/.A.kt.swp", 0, false],
  ["app/build.gradle.kts", 0, true],
  ["core/src/main/A.kt", 0, true],
  ["core/src/main/A.kt", 50, false],
  ["core/src/androidTest/A.kt", 0, false],
])("%s, %i s old, is newer than the APKs: %s", async (file, ageSeconds, newer) => {
  const { root, plan, write } = setUp({
    ":app": { variant: "demo/debug", ageSeconds: 100 },
    ":core": { built: false },
  });
  writeBuild(join(root, "app/build"), { variant: "demo/debug", app: false, ageSeconds: 10 });
  const path = relative(root, write(file, "", ageSeconds));
  expect((await plan()).staleness).toEqual(
    newer ? [expect.stringContaining(`${path} is newer than the APKs of :app`)] : [],
  );
});

test("watches sources and build logic, and nothing that a build or a run writes", () => {
  const { root, write } = setUp({ ":app": {}, ":libs:net": LIBRARY });
  write("app/libs/sdk.jar");
  const written = [
    "local.properties",
    "app/version.properties",
    "buildSrc/build/A.kt",
    "out/.instr-files",
    "out/a.toml",
  ];
  for (const path of [...written, "gradle.properties", "buildSrc/src/main/kotlin/build/Conventions.kt"]) write(path);
  const project = findGradleProject(root);
  const watched = watchedPathsOf(project, estimateModel(project)).map((path) =>
    relative(root, path).replaceAll("\\", "/"),
  );
  expect(watched.sort()).toEqual([
    "app/build.gradle.kts",
    "app/libs",
    "app/src",
    "build.gradle.kts",
    "buildSrc/src/main/kotlin/build/Conventions.kt",
    "gradle.properties",
    "libs/net/build.gradle.kts",
    "libs/net/src",
    "settings.gradle.kts",
  ]);
});
