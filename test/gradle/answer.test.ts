import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { tasksOf } from "../../src/gradle/tasks.js";
import { chooseVariants } from "../../src/gradle/variant-choice.js";
import { writeBuild } from "../support/gradle-project.js";
import { LIBRARY, setUp } from "./planning.js";

const FLAVORS = ["prod/debug", "demo/debug", "!prod/release", "!demo/release"];
const MARKED = { ":app": { runnerArgs: { from: "gradle" } } };
const usesAnswer = ({ modules }) => modules[0].runnerArgs.length > 0;

/** The tasks of `--build`, shortened, then its warnings. Where there is a test module, they are for that alone. */
function tasksFor(described, given?) {
  const model = setUp({}).answer(described);
  const testModules = model.modules.filter(({ kind }) => kind === "test");
  const modules = testModules.length > 0 ? testModules : model.modules;
  const { variants, wanted, warnings } = chooseVariants(model, modules, given, false);
  const tasks = modules.flatMap((module) => tasksOf(model, module, variants.get(module), wanted));
  return [[...new Set(tasks)].join(" ").replaceAll("assemble", "").replaceAll("AndroidTest", "+"), ...warnings];
}

test.each([
  [{}, undefined, ":app:DemoDebug :app:DemoDebug+ :lib:DemoDebug+ :plain:Debug+"],
  [{ defaults: ["prod"] }, undefined, ":app:ProdDebug :app:ProdDebug+ :lib:ProdDebug+ :plain:Debug+"],
  [{ defaults: ["prod"] }, "demoDebug", ":app:DemoDebug :app:DemoDebug+ :lib:DemoDebug+ :plain:Debug+"],
  [{}, "prod", ":app:ProdDebug :app:ProdDebug+ :lib:ProdDebug+ :plain:Debug+"],
  [{}, "debug", ":app:DemoDebug :app:DemoDebug+ :lib:DemoDebug+ :plain:Debug+"],
  [
    { variants: ["prod/free/debug"] },
    undefined,
    ":app:ProdFreeDebug :app:ProdFreeDebug+ :lib:ProdDebug+ :plain:Debug+",
  ],
])("an app with %j and --variant %s builds %s", (app, variant, tasks) => {
  const described = { ":app": { variants: FLAVORS, ...app }, ":lib": { kind: "library", variants: FLAVORS } };
  expect(tasksFor({ ...described, ":plain": { kind: "library" } }, variant)).toEqual([tasks]);
});

test("a module without the named variant runs its nearest, with a warning", () => {
  expect(tasksFor({ ":app": { variants: ["!debug", "staging"] }, ":lib": { kind: "library" } }, "staging")).toEqual([
    ":app:Staging :app:Staging+ :lib:Debug+",
    ":lib has no tests of the variant staging, so those of debug run.",
  ]);
  expect(() => tasksFor({ ":app": { variants: FLAVORS } }, "demoRelease")).toThrow(/no device tests of the variant/);
});

test.each([
  [["benchmark"], ["release"], undefined, ":app:DemoRelease :bench:Benchmark"],
  [["benchmark"], ["release", "prod"], undefined, ":app:ProdRelease :bench:Benchmark"],
  [["release"], [], "prodRelease", ":app:ProdRelease :bench:Release"],
  [["demo/release", "prod/release"], [], "prodRelease", ":app:ProdRelease :bench:ProdRelease"],
])("a test module with %j, the fallbacks %j and --variant %s builds %s", (variants, fallbacks, variant, tasks) => {
  const bench = { kind: "test", target: ":app", variants, fallbacks };
  expect(tasksFor({ ":app": { variants: FLAVORS }, ":bench": bench }, variant)).toEqual([tasks]);
});

test("an app and its features are built and installed together", async () => {
  const described = { ":app": { features: [":camera"] }, ":camera": { kind: "feature" } };
  expect(tasksFor(described)).toEqual([":app:Debug :camera:Debug :app:Debug+ :camera:Debug+"]);
  const feature = { app: { split: "camera" }, test: { package: "com.camera.test" } };
  const { plan, answer } = setUp({ ":app": {}, ":camera": feature });
  answer(described);
  expect((await plan()).modules.map(({ apks, conflicts }) => [apks.length, conflicts])).toEqual([
    [3, []],
    [3, []],
  ]);
});

test("without --build, a built variant outranks a default that is not built", async () => {
  const { using, answer, refusal } = setUp({ ":app": { variant: "prod/debug" } });
  answer({ ":app": { variants: FLAVORS } });
  expect(await using()).toEqual([":app (prodDebug)"]);
  expect(await refusal({ variant: "demoDebug" })).toMatch(/only prodDebug.* :app:assembleDemoDebugAndroidTest`/);
});

test.each([
  ["app/build.gradle.kts", false],
  ["gradle.properties", false],
  ["gradle/libs.versions.toml", false],
  ["buildSrc/src/main/kotlin/Conventions.kt", false],
  ["new/build.gradle", false],
  [".home/init.d/mine.gradle", false],
  ["app/src/main/A.kt", true],
  ["app/build/generated/a.properties", true],
  ["buildSrc/build/generated/A.kt", true],
])("after a change of %s the answer holds: %s", async (path, holds) => {
  const { plan, answer, write } = setUp();
  answer(MARKED);
  write(path, "// changed");
  expect(usesAnswer(await plan())).toBe(holds);
});

test("the answer does not hold after a change to the script of a module in src", async () => {
  const { plan, answer, write } = setUp({ ":src:app": {} });
  answer({ ":src:app": MARKED[":app"] });
  expect(usesAnswer(await plan())).toBe(true);
  write("src/app/build.gradle.kts", "// changed");
  expect(usesAnswer(await plan())).toBe(false);
});

test("the answer holds only for its Gradle arguments and the variables that the scripts read", async () => {
  const { plan, answer, write } = setUp({ ":app": { script: 'val server = System.getenv("TEST_SERVER")' } });
  answer(MARKED, ["-Pa=1", "--offline"]);
  vi.stubEnv("UNRELATED", "1");
  expect([usesAnswer(await plan()), usesAnswer(await plan({}, { gradleArgs: ["-Pa=1"] }))]).toEqual([false, true]);
  answer(MARKED);
  vi.stubEnv("TEST_SERVER", "other");
  expect(usesAnswer(await plan())).toBe(false);
  write(".instr/gradle.json", '{ "version": 1, "fingerprint": "", "model": { "modules": [7] } }');
  expect(usesAnswer(await plan())).toBe(false);
});

test("no secret is kept, and one that is a Gradle property is read again", async () => {
  const { root, plan, answer, write } = setUp();
  write("gradle.properties", "android.testInstrumentationRunnerArguments.password=swordfish");
  answer({ ":app": { runnerArgs: { password: "swordfish", pin: "987", token: "abcdef", url: "http://x?t=abcdef" } } });
  expect(readFileSync(join(root, ".instr/gradle.json"), "utf8")).not.toMatch(/swordfish|"987"|abcdef/);
  expect(await plan({ runnerArgs: { pin: "1" } })).toMatchObject({
    modules: [{ runnerArgs: [["password", "swordfish"]] }],
    warnings: [expect.stringContaining("sets token, url, and instr keeps no secrets")],
  });
});

test("modules that do not run are named with the reason", async () => {
  const { root, plan, answer, refusal, write } = setUp({ ":app": {}, ":bare": LIBRARY, ":off": LIBRARY });
  rmSync(join(root, "bare/src/androidTest"), { recursive: true });
  write("node_modules/maps/src/androidTest/MapsTest.java");
  answer({
    ":app": {},
    ":bare": { kind: "library" },
    ":maps": { kind: "library", folder: join(root, "node_modules/maps") },
    ":off": { kind: "library", variants: ["!debug"] },
  });
  const { notes, warnings, unbuilt } = await plan();
  expect([unbuilt, ...notes.slice(0, 2), ...warnings]).toEqual([
    [],
    expect.stringContaining(":bare: no test sources"),
    expect.stringContaining(":maps: part of a dependency"),
    expect.stringContaining(":off: Gradle has no task"),
  ]);
  expect(await refusal({ module: "off" })).toMatch(/:off has no device tests.*tests are :app\./);
});

test.each([
  [["com.cart.CartTest#adds"], [":cart"]],
  [["com.cart.CartTest$Inner,com.example.AppTest"], [":app", ":cart"]],
  [
    ["com.cart.CartTest", "com.cart.GeneratedTest"],
    [":app", ":cart"],
  ],
  [["com.example.CartTest"], [":app", ":cart"]],
])("--class %j needs %j", async (classes, needed) => {
  const { plan, answer, write } = setUp({ ":app": {}, ":cart": LIBRARY });
  write("app/src/androidTest/AppTest.java", "package com.example;\npublic class AppTest {}");
  write("cart/src/androidTest/Several.kt", "package com.cart\n\nclass Other\nclass CartTest { class Inner }");
  answer({ ":app": {}, ":cart": { kind: "library" } });
  expect((await plan({ class: classes })).modules.map(({ name }) => name)).toEqual(needed);
});

test("only the modules that an APK depends on can make it stale", async () => {
  const { root, plan, answer, write } = setUp({ ":app": { built: false } });
  writeBuild(join(root, "app/build"), { ageSeconds: 60 });
  const other = (dependencies) => ({ kind: "other", variants: [], dependencies });
  answer({
    ":app": { dependencies: [":data"] },
    ":data": other([":model"]),
    ":model": other([":data"]),
    ":tool": other([]),
  });
  write("tool/src/main/A.kt", "", 0);
  expect((await plan()).staleness).toEqual([]);
  write("model/src/main/A.kt", "", 0);
  expect((await plan()).staleness).toEqual([expect.stringMatching(/^model.*A.kt is newer than the APKs of :app/)]);
});
