import { rmSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import {
  assembleTasks,
  findGradleProject,
  findTestBuilds,
  newerSource,
  sourceFolders,
} from "../../src/apk/gradle-project.js";
import { UsageError } from "../../src/model/errors.js";
import { writeBuild, writeFile, writeGradleProject } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";

function setUp(modules?) {
  const root = tempFolder();
  const built = writeGradleProject(root, modules);
  const project = findGradleProject(root);
  return { root, built, project, find: (choice = {}) => findTestBuilds(project, choice) };
}

function refusal(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof UsageError) return `${error.message} ${error.remedy}`;
    throw error;
  }
}

const named = (builds) => builds.map(({ module, variant }) => `${module} ${variant}`);
const LIBRARY = { library: true, package: "com.cart" };

test("finds every built module from the root, and one from inside it", () => {
  const modules = { ":app": { abis: ["x86", "arm64-v8a"] }, ":feature:cart": LIBRARY, ":idle": { built: false } };
  const { root, built, find } = setUp(modules);
  writeGradleProject(join(root, "included"));
  writeGradleProject(join(root, "node_modules/x"));
  expect(find()).toEqual([
    { module: ":app", variant: "debug", launchSettings: [], ...built[":app"], sourceFolder: join(root, "app/src") },
    {
      module: ":feature:cart",
      variant: "debug",
      launchSettings: [],
      ...built[":feature:cart"],
      sourceFolder: join(root, "feature/cart/src"),
    },
  ]);
  const inside = findGradleProject(join(root, "feature/cart/src/main"));
  const wrapper = join(root, process.platform === "win32" ? "gradlew.bat" : "gradlew");
  expect(inside).toEqual({ root, wrapper, currentModule: ":feature:cart" });
  expect(named(findTestBuilds(inside, {}))).toEqual([":feature:cart debug"]);
  expect(named(findTestBuilds(inside, { modules: ["app/", ":app"] }))).toEqual([":app debug"]);
  expect(findGradleProject(tempFolder())).toBeUndefined();
});

test.each([
  ["package.json", "android/app/build"],
  ["pubspec.yaml", "build/app"],
])("finds the android folder beside %s", (marker, buildFolder) => {
  const top = tempFolder();
  writeFile(join(top, marker));
  writeGradleProject(join(top, "android"), { ":app": { built: false } });
  const built = writeBuild(join(top, buildFolder));
  expect(findTestBuilds(findGradleProject(join(top, "lib")), {})).toMatchObject([built]);
});

test("a module may be the root, or lie elsewhere than its name says", () => {
  const { root, find, project } = setUp({ ":libs:net": LIBRARY });
  writeFile(join(root, "settings.gradle"), "project(':net').projectDir = new File(rootDir, 'libs/net')");
  writeBuild(join(root, "build"), { agp3: true });
  expect(named(find())).toEqual([": debug", ":net debug"]);
  expect(assembleTasks(project, { modules: [":"] })).toEqual([":assembleDebug", ":assembleDebugAndroidTest"]);
});

test("the newer of Android Studio's and the command line's APK wins, if it is there", () => {
  const { root, built, find } = setUp({ ":app": { ageSeconds: 60 } });
  const studio = writeBuild(join(root, "app/build"), { studio: true });
  rmSync(studio.test);
  expect(find()).toMatchObject([{ app: studio.app, test: built[":app"].test }]);
});

test("flavours must be chosen, and a library without any joins with its build type", () => {
  const { root, find, project } = setUp({ ":app": { variant: "demo/debug" }, ":cart": LIBRARY });
  writeBuild(join(root, "app/build"), { variant: "full/debug" });
  expect(refusal(find)).toMatch(/:app are built: demoDebug, fullDebug.*--variant/);
  expect(named(find({ variant: "fullDebug" }))).toEqual([":app fullDebug", ":cart debug"]);
  expect(refusal(() => find({ variant: "paidDebug" }))).toMatch(/demoDebug, fullDebug.*assemblePaidDebugAndroidTest/);
  expect(assembleTasks(project, { variant: "fullDebug" })).toEqual([
    "assembleFullDebug",
    "assembleFullDebugAndroidTest",
    ":cart:assembleDebugAndroidTest",
  ]);
});

test("says what is missing and how to build it", () => {
  const { root, find } = setUp({ ":app": { app: false }, ":idle": { built: false } });
  expect(refusal(find)).toMatch(/but the app is not.*gradlew\S* :app:assembleDebug`/);
  expect(refusal(() => find({ modules: ["idle"] }))).toMatch(
    /No test APK is built in :idle.*:idle:assembleDebugAndroidTest/,
  );
  expect(refusal(() => find({ modules: ["ap"] }))).toMatch(/Did you mean :app\? Its modules are :app, :idle/);
  writeBuild(join(root, "app/build"), { package: "com.renamed", test: false });
  expect(refusal(find)).toMatch(/are for com.example, but its app is com.renamed/);
  writeFile(join(root, "app/build/outputs/apk/androidTest/debug/output-metadata.json"), '{ "elem');
  expect(refusal(find)).toMatch(/No test APK is built/);
});

test("pairs com.android.test modules with their target, and runs benchmarks only when asked", () => {
  const testModule = (id, targetPackage) => ({
    package: id,
    script: 'android { targetProjectPath = ":app" }',
    test: false,
    app: { instrumentation: [{ name: "a.Runner", targetPackage }] },
  });
  const { built, find, project } = setUp({
    ":app": { test: false },
    ":bench": testModule("com.bench", "com.bench"),
    ":e2e": testModule("com.e2e", "com.example"),
  });
  expect(find()).toMatchObject([{ module: ":e2e", app: built[":app"].app, test: built[":e2e"].app[0] }]);
  expect(find({ modules: ["bench"] })).toMatchObject([{ module: ":bench", app: built[":app"].app }]);
  expect(assembleTasks(project, { modules: ["e2e"] })).toEqual([":app:assembleDebug", ":e2e:assembleDebug"]);
});

test("a dynamic feature comes with its base", () => {
  const { built, find } = setUp({ ":app": { test: false }, ":camera": { app: { split: "camera" } } });
  expect(find()).toMatchObject([{ app: [...built[":app"].app, ...built[":camera"].app] }]);
});

test("names the tasks before anything is built", () => {
  const { project } = setUp({
    ":app": { built: false },
    ":cart": { ...LIBRARY, built: false },
    ":shop": { built: false, script: "android { productFlavors {} }" },
  });
  expect(assembleTasks(project, {}).join(" ")).toBe(
    ":app:assembleDebug :app:assembleDebugAndroidTest :cart:assembleDebugAndroidTest :shop:assembleDebug :shop:assembleAndroidTest",
  );
  expect(assembleTasks(project, { modules: ["shop"], variant: "demoDebug" })).toEqual([
    ":shop:assembleDemoDebug",
    ":shop:assembleDemoDebugAndroidTest",
  ]);
});

test.each([
  ["src/main/res/a.xml", 50, true],
  ["src/demo/A.kt", 50, true],
  ["src/androidTest/A.kt", 50, false],
  ["src/androidTestDemo/A.kt", 0, true],
  ["src/androidTestFull/A.kt", 0, false],
  ["src/test/A.kt", 0, false],
  ["src/release/A.kt", 0, false],
  ["src/main/.A.kt.swp", 0, false],
  ["build.gradle.kts", 0, true],
])("%s, %i s old, is newer than its APK: %s", (file, ageSeconds, newer) => {
  const { root, find } = setUp({ ":app": { variant: "demo/debug", ageSeconds: 100 } });
  writeBuild(join(root, "app/build"), { variant: "demo/debug", app: false, ageSeconds: 10 });
  const path = writeFile(join(root, "app", file), "", ageSeconds);
  expect(newerSource(find()[0])).toBe(newer ? path : undefined);
});

test("watches sources and scripts only", () => {
  const { root, project } = setUp();
  expect(sourceFolders(project).map((path) => relative(root, path).replaceAll("\\", "/"))).toEqual([
    "build.gradle.kts",
    "app/src",
    "app/build.gradle.kts",
    "settings.gradle.kts",
  ]);
});
