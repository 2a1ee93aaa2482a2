import { appendFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { workspace } from "../support/cli.js";
import { APP, RUNNER, stage } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";
import { useNewerPlugins } from "./newer-plugins.js";
import { hasRealGradle, openToolchain, writeRealProject } from "./real-project.js";

const FLAVORS = "productFlavors { prod {}\n demo {} }";
const FLAVORED = { android: FLAVORS, variants: ["demo/debug", "prod/debug"] };
const LIBRARY = { plugin: "library", package: "com.lib" };
const absent = { installed: false };
const libraryTests = (outcome) => ({
  name: "com.lib.test",
  installed: false,
  instrumentation: { target: "com.lib.test" },
  classes: [{ name: "com.lib.LibTest", tests: [{ name: "works", outcome }] }],
});

describe.skipIf(!hasRealGradle)("with Debian's Gradle and Android plugin", { timeout: 240_000 }, () => {
  let toolchain;
  beforeAll(() => {
    toolchain = openToolchain();
  });
  afterAll(() => toolchain.close());

  async function setUp(modules, { others = [], rootScript = "" } = {}) {
    const { fake, device } = await stage({ A: ["a"] }, { app: absent, tests: absent, others });
    const space = workspace();
    writeRealProject(space.cwd, toolchain, modules, rootScript);
    const command = async (name, args, env = {}) => {
      const ended = await space.instr([name, "--adb", fake.address, ...args], { env: { ...toolchain.env, ...env } });
      return { ...ended, output: ended.stdout + ended.stderr };
    };
    return {
      ...space,
      device,
      command,
      run: (...args) => command("run", args),
      starts: () => space.read("starts.txt").trim().split("\n"),
      answer: () => JSON.parse(space.read(".instr/gradle.json")).model,
    };
  }

  test("a plain library runs beside a flavoured app, and Gradle is asked only when the build logic changes", async () => {
    const modules = { app: FLAVORED, lib: LIBRARY, plain: { ...LIBRARY, package: "com.plain", sources: "" } };
    const { run, starts, cwd, results, answer } = await setUp(modules, { others: [libraryTests("fail")] });
    const first = await run("--build", "--variant", "prodDebug");
    expect([first.code, results().warnings], first.output).toEqual([1, []]);
    expect([starts()[1], answer().warnings]).toEqual([
      ":app:assembleProdDebug :app:assembleProdDebugAndroidTest :lib:assembleDebugAndroidTest",
      [],
    ]);

    const second = await run("--build", "--module", "app");
    expect([second.code, second.output]).toEqual([0, expect.stringContaining("Chose the variant demoDebug of :app")]);
    expect(starts().slice(2)).toEqual([":app:assembleDemoDebug :app:assembleDemoDebugAndroidTest"]);

    const mistyped = await run("--build", "--variant", "dmeoDebug");
    expect([mistyped.code, mistyped.output]).toEqual([2, expect.stringContaining("Did you mean demoDebug?")]);
    expect([(await run()).code, starts().length]).toEqual([1, 3]);

    appendFileSync(join(cwd, "lib/build.gradle"), "\n// changed\n");
    await run("--build", "--module", "app");
    expect(starts().slice(3)).toEqual([expect.stringContaining("--init-script"), starts()[2]]);
  });

  test("flavours and a test build type from a convention plugin, and a dependency called android-library", async () => {
    const app = {
      script: "apply plugin: Conventions\ndependencies { wearApp files('android-library.jar') }",
      variants: ["demo/staging"],
    };
    const { run, starts, cwd } = await setUp({ app });
    writeFile(
      join(cwd, "buildSrc/src/main/groovy/Conventions.groovy"),
      `class Conventions implements org.gradle.api.Plugin<org.gradle.api.Project> {
        void apply(org.gradle.api.Project project) {
          project.android { ${FLAVORS}\n buildTypes { staging {} }\n testBuildType = 'staging' }
        }
      }`,
    );
    const { code, output } = await run("--build");
    expect([code, starts()[1]], output).toEqual([0, ":app:assembleDemoStaging :app:assembleDemoStagingAndroidTest"]);
  });

  test("runner arguments are those of connectedAndroidTest, and secrets are applied but never kept", async () => {
    const android = `
      flavorDimensions 'env', 'tier'
      defaultConfig { testInstrumentationRunnerArguments(a: 'default', b: 'default', c: 'default', d: 'default') }
      defaultConfig.testInstrumentationRunnerArgument 'apiToken', file('../token.txt').text
      productFlavors {
        free { dimension 'tier'; testInstrumentationRunnerArguments(c: 'tier', g: 'tier') }
        demo { dimension 'env'; testInstrumentationRunnerArguments(b: "env \${1 + 1}", g: 'env') }
      }`;
    const script = `gradle.taskGraph.whenReady {
      def arguments = connectedDemoFreeDebugAndroidTest.testData.instrumentationRunnerArguments
      file('../truth.json').text = groovy.json.JsonOutput.toJson(arguments)
    }`;
    const { run, cwd, read, device, starts, answer } = await setUp({
      app: { android, script, variants: ["demoFree/debug"] },
    });
    writeFile(join(cwd, "token.txt"), "hunter2-hunter2");
    writeFile(join(cwd, "gradle.properties"), "android.testInstrumentationRunnerArguments.e=\\u00e9 from the file\n");
    const property = "--gradle-arg=-Pandroid.testInstrumentationRunnerArguments.f=typed";

    const built = await run("--build", property, "-e", "d=mine");
    const truth = JSON.parse(read("truth.json"));
    expect(truth).toMatchObject({ a: "default", b: "env 2", c: "tier", e: "é from the file", f: "typed" });
    expect([built.code, device.launches.at(-1).args], built.output).toMatchObject([0, { ...truth, d: "mine" }]);
    expect(built.output).toMatch(/From the build of :app: .*-e apiToken=\*\*\*/);
    expect(built.output + read(".instr/gradle.json") + read("instr-results/results.json")).not.toContain("hunter2");
    expect(answer().modules[1].variants.find(({ testTask }) => testTask).secretKeys).toEqual(["apiToken"]);

    const later = await run(property);
    expect([later.output, starts().length]).toEqual([expect.stringContaining("sets apiToken, and instr keeps no"), 2]);
    expect(device.launches.at(-1).args).toMatchObject({ b: "env 2", d: "default" });
  });

  test("a failed build replaces a green report with an error", async () => {
    const { run, cwd, read } = await setUp({ app: {} });
    expect((await run("--build")).code).toBe(0);
    writeFile(join(cwd, "app/src/main/Broken.java"));
    expect((await run("--build")).code).toBe(3);
    expect(read("instr-results/junit.xml")).toMatch(/<error [^>]*The Gradle build failed.*Compilation failed/s);
    expect(read("instr-results/junit.xml")).not.toContain(`${APP}.A`);

    appendFileSync(join(cwd, "app/build.gradle"), "\nnoSuchMethod()\n");
    const broken = await run("--build");
    expect([broken.code, read("instr-results/junit.xml")]).toEqual([3, expect.stringContaining("noSuchMethod")]);
  });

  test("a benchmark without flavours runs when it is named, against the app's variant", async () => {
    const bench = {
      plugin: "test",
      package: "com.bench",
      android: "targetProjectPath ':app'\ntargetVariant 'demoDebug'",
      sources: "main",
      code: "import androidx.benchmark.macro.junit4.MacrobenchmarkRule;",
      app: { instrumentation: [{ name: RUNNER, targetPackage: "com.bench" }] },
    };
    const others = [{ ...libraryTests("pass"), name: "com.bench", instrumentation: { target: "com.bench" } }];
    const app = { ...FLAVORED, android: `${FLAVORS}\npublishNonDefault true` };
    const { run, starts, device, cwd } = await setUp({ app, bench }, { others });
    const { code, output } = await run("--build", "--module", "bench");
    expect([code, starts()[1]], output).toEqual([0, ":app:assembleDemoDebug :bench:assembleDebug"]);
    expect(device.packages).toEqual(expect.arrayContaining([APP, "com.bench"]));
    expect(existsSync(join(cwd, "app/build/outputs/apk/androidTest"))).toBe(false);
    expect((await run("--build")).output).toContain("Left out :bench: benchmarks");
  });

  test("tests in a folder of the build's choosing are found, and doctor names those that are not built", async () => {
    const lib = { ...LIBRARY, android: "sourceSets.androidTest.java.srcDir 'src/shared'", sources: "shared" };
    const app = { code: "package com.example; class A {}", script: "dependencies { compile project(':lib') }" };
    const { run, command, starts, answer } = await setUp({ app, lib });
    const { code, output } = await run("--build", "--class", `${APP}.A`);
    expect([code, starts()[1]], output).toEqual([0, ":app:assembleDebug :app:assembleDebugAndroidTest"]);
    expect(answer().modules.find(({ name }) => name === ":app")).toMatchObject({
      dependencies: [":lib"],
      configurations: { compile: [":lib"] },
    });
    expect(await command("doctor", [])).toMatchObject({
      code: 3,
      stdout: expect.stringMatching(/✖ :lib has device tests, but they are not built.*:lib:assembleDebugAndroidTest/s),
    });
  });

  test("the API of newer plugins is read, with task names as the last resort", async () => {
    const others = [{ ...libraryTests("pass"), name: "com.bench", instrumentation: { target: "com.bench" } }];
    const { run, cwd, answer, starts, device } = await setUp({}, { others });
    useNewerPlugins(cwd);
    const { code, output } = await run("--build", "--module", "bench");
    expect([code, device.launches.at(-1)?.args.targetPackageName], output).toEqual([0, APP]);
    expect(starts()[1]).toContain("=:app:assembleDemoRelease,:camera:assembleRelease,:bench:assembleBenchmarkRelease ");

    const modules = Object.fromEntries(answer().modules.map((module) => [module.name, module]));
    expect(modules[":app"]).toMatchObject({
      kind: "app",
      defaults: ["prod"],
      orchestrator: true,
      features: [":camera"],
      testFolders: ["old", "new", "added"].map((name) => join(cwd, "app", name)),
      utilityApks: [join(cwd, "app/butler.apk")],
      variants: [
        { name: "demoDebug", flavors: ["demo"], runnerArgs: { from: "the DSL" } },
        { testTask: "assembleProdDebugAndroidTest", runnerArgs: { from: "the variant", clearPackageData: "true" } },
        { name: "demoRelease" },
        { name: "prodRelease" },
      ],
    });
    expect(modules[":kmp"]).toMatchObject({
      kind: "multiplatform",
      orchestrator: false,
      testFolders: ["androidDeviceTest", "commonTest"].map((name) => join(cwd, "kmp/src", name, "kotlin")),
      variants: [{ testTask: "assembleAndroidDeviceTest", runnerArgs: { from: "the compilation" } }],
    });
    expect(modules[":future"].variants).toMatchObject([
      { name: "demoDebug", testTask: "assembleDemoDebugAndroidTest" },
    ]);
    expect(answer().warnings).toEqual(["Gradle did not tell the variants of :future (IllegalStateException)."]);
    expect(modules[":bench"].variants).toMatchObject([{ argsNeedBuild: false, argsFromBuild: true }]);
  });
});
