import { chmodSync, existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { cmdArgs } from "../../src/gradle/wrapper.js";
import { workspace } from "../support/cli.js";
import { stage, until } from "../support/fake-run.js";
import { writeBuild, writeFile, writeGradleProject } from "../support/gradle-project.js";

const NOTING = 'case "$*" in *--init-script*) exit 0;; esac\necho "$@" > tasks.txt';
const HANGING = "trap '' TERM\nsleep 60 &\necho $! > pid.txt\necho started\nwait";

test("cmd.exe gets each argument in quotes, and none that it would rewrite", () => {
  expect(cmdArgs("gradlew.bat", ["-Pa=b & c", "-Pdir=C:\\x\\"]).at(-1)).toBe(
    '".\\gradlew.bat "-Pa=b & c" "-Pdir=C:\\x\\\\""',
  );
  expect(() => cmdArgs("gradlew.bat", ["-Ptoken=%PATH%"])).toThrow(/argument -Ptoken on/);
});

describe.skipIf(process.platform === "win32")("--build with a wrapper that tells nothing about the project", () => {
  async function setUp(script, { modules = undefined, folder = "", tests = ["a"] } = {}) {
    const { fake, device } = await stage({ A: tests });
    const space = workspace();
    const root = join(space.cwd, folder);
    writeGradleProject(root, modules);
    const wrapper = writeFile(join(root, "gradlew"), `#!/bin/sh\n${script}\n`);
    const start = (...args) => space.start(["run", "--adb", fake.address, ...args]);
    const hasReports = () =>
      ["junit.xml", "results.json", "index.html"].some((name) => existsSync(join(space.cwd, "instr-results", name)));
    return { ...space, device, wrapper, start, hasReports, run: (...args) => start(...args).done };
  }
  const whileBuilding = (script) => `${NOTING}\n${script}`;
  const isRunning = (pid) => {
    try {
      return process.kill(pid, 0);
    } catch {
      return false;
    }
  };

  test("goes by the files with a warning, and asks only for tasks that exist", async () => {
    const unbuilt = (script, more = {}) => ({ built: false, script, ...more });
    const modules = {
      ":app": { variant: "demo/debug" },
      ":flavored": unbuilt('android { productFlavors { create("demo") } }'),
      ":lib": unbuilt("", { library: true }),
      ":staged": unbuilt('android { testBuildType = "staging" }\ndependencies { api("x:android-library:1") }'),
    };
    const { run, read } = await setUp(NOTING, { modules });
    const { stdout } = await run("--build", "--variant", "demoDebug", "--gradle-arg=--offline");
    expect(stdout).toContain("Gradle did not describe the project");
    expect(read("tasks.txt").trim().split(" ")).toEqual([
      "--offline",
      ...[":app:assembleDemoDebug", ":app:assembleDemoDebugAndroidTest"],
      ...[":flavored:assembleDemoDebug", ":flavored:assembleDemoDebugAndroidTest"],
      ...[":lib:assembleAndroidTest", ":staged:assembleStaging", ":staged:assembleAndroidTest"],
    ]);
  });

  test.each([
    ["has no run bit", (wrapper) => chmodSync(wrapper, 0o644), "chmod +x"],
    ["has CRLF", (wrapper) => writeFile(wrapper, "#!/bin/sh\r\nexit 0\r\n"), "Windows line ends"],
    ["names no interpreter", (wrapper) => writeFile(wrapper, "#!/no/such/shell\n"), "Cannot run"],
    ["fails", (wrapper) => writeFile(wrapper, "#!/bin/sh\necho 'e: <Main.kt>' >&2\nexit 1"), "e: &lt;Main.kt&gt;"],
  ])("a wrapper that %s is an error in junit.xml, in place of the green report", async (_, spoil, cause) => {
    const { run, read, wrapper, results } = await setUp("");
    expect((await run()).code).toBe(0);
    spoil(wrapper);
    expect([(await run("--build")).code, results().exitCode, results().tests]).toEqual([3, 3, []]);
    expect(read("instr-results/junit.xml")).toContain("<error ");
    expect(read("instr-results/junit.xml")).toContain(cause);
  });

  test("a project that Gradle cannot configure is a failed build, even where its files show no tests", async () => {
    const { run, results } = await setUp("printf '* What went wrong:\\nA problem.\\n> No such plugin\\n'; exit 1", {
      modules: {},
    });
    expect([(await run("--build")).code, results().errors[0].message]).toEqual([
      3,
      expect.stringContaining("A problem. No such plugin"),
    ]);
  });

  test("--timeout ends a build that ignores SIGTERM, with all that it started", async () => {
    const { run, read, results } = await setUp(whileBuilding(HANGING));
    expect([(await run("--build", "--timeout", "2s")).code, results().endReason]).toEqual([3, "timedOut"]);
    await until(() => !isRunning(Number(read("pid.txt"))), "the end of the build");
  });

  test("SIGTERM ends the build, and leaves no earlier report", async () => {
    const { run, start, read, hasReports } = await setUp(whileBuilding(HANGING.replace(/^trap.*/, "")));
    await run();
    const { child, sees, done } = start("--build");
    await sees("started");
    expect(hasReports()).toBe(false);
    child.kill("SIGTERM");
    expect([(await done).code, hasReports()]).toEqual([143, false]);
    await until(() => !isRunning(Number(read("pid.txt"))), "the end of the build");
  });

  test("a run that is killed leaves no earlier report", async () => {
    const { run, start, instr, device, hasReports } = await setUp("", {
      tests: [{ name: "a", outcomes: ["pass", "hang"] }],
    });
    expect([(await run()).code, hasReports()]).toEqual([0, true]);
    const { child, done } = start();
    await until(() => device.launches.length > 1);
    child.kill("SIGKILL");
    await done;
    expect(hasReports()).toBe(false);
    // Nor does a usage error bring it back.
    expect([(await instr(["parse", "settings.gradle.kts"])).code, hasReports()]).toEqual([2, false]);
  });

  test("--timings may name the report that the build replaces", async () => {
    const { run } = await setUp("");
    await run();
    expect((await run("--build", "--shard", "1/1", "--timings", "instr-results/results.json")).code).toBe(0);
  });

  test("builds the variant of the APKs that are named, and warns of one that it does not write", async () => {
    const { run, read, cwd, results } = await setUp(NOTING, { modules: { ":app": { variant: "demo/debug" } } });
    const build = join(cwd, "app/build");
    const prod = writeBuild(build, { variant: "prodFree/debug" });
    const { code } = await run("--build", "--app", ...prod.app, "--test", prod.test);
    expect([code, read("tasks.txt"), results().warnings]).toEqual([
      0,
      ":app:assembleProdFreeDebug :app:assembleProdFreeDebugAndroidTest\n",
      [],
    ]);

    const studio = writeBuild(build, { variant: "demo/debug", studio: true, ageSeconds: 60 });
    await run("--build", "--app", ...studio.app, "--test", prod.test);
    expect(results().warnings).toEqual([
      expect.stringMatching(/^--build did not write app.build.intermediates.* older than app.build.outputs/),
    ]);
  });

  test("a secret in a Gradle argument is shown nowhere", async () => {
    const { run } = await setUp('echo "$@"', { tests: [{ name: "a", outcome: "fail" }] });
    const { stdout, stderr } = await run("--build", "--gradle-arg=-PapiToken=swordfish");
    expect([stdout, stderr]).toEqual([
      expect.stringContaining("-PapiToken=***"),
      expect.stringContaining("-PapiToken=***"),
    ]);
    expect(stdout + stderr).not.toContain("swordfish");
  });

  test("Flutter is built with its integration test as the entry point", async () => {
    const { run, read, cwd } = await setUp(NOTING, { modules: { ":app": { built: false } }, folder: "android" });
    writeFile(join(cwd, "pubspec.yaml"));
    writeFile(join(cwd, "android/app/src/androidTest/MainActivityTest.java"), "@RunWith(FlutterTestRunner.class)");
    writeBuild(join(cwd, "build/app"));
    const target = writeFile(join(cwd, "integration_test/app_test.dart"));
    expect([(await run("--build")).code, read("android/tasks.txt")]).toEqual([
      0,
      expect.stringContaining(`-Ptarget=${target} :app:`),
    ]);

    writeFile(join(cwd, "integration_test/cart_test.dart"));
    const choice = "--gradle-arg=-Ptarget=integration_test/cart_test.dart";
    expect(await run("--build")).toMatchObject({ code: 2, stderr: expect.stringContaining(choice) });
    expect((await run("--build", choice)).code).toBe(0);
    expect(read("android/tasks.txt")).toMatch(/^-Ptarget=integration_test\/cart_test.dart :app:/);
  });
});
