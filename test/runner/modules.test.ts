import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startRun } from "../../runner/index.js";
import { startFake } from "../../src/fake/index.js";
import { testCodeOf } from "../../src/fake/junit/test-code.js";
import { writeBuild, writeFile, writeGradleProject } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";

const ORCHESTRATED = `android {
  defaultConfig { testInstrumentationRunnerArguments["clearPackageData"] = "true" }
  testOptions { execution = "ANDROIDX_TEST_ORCHESTRATOR" }
}`;

/** A project of library modules, each with one class named after it. */
async function project(modules, devices = [{}]) {
  const cwd = tempFolder();
  const specs = Object.entries(modules).map(([name, { tests = ["a"], authorities, ...module }]) => {
    const id = `com.${name}.test`;
    const spec = {
      name: id,
      installed: false,
      authorities,
      instrumentation: { target: id },
      classes: [{ name: `com.${name}.${name.toUpperCase()}Test`, tests }],
    };
    const test = { files: { "classes.dex": testCodeOf(spec) }, ...module.apk };
    return { spec, options: [`:${name}`, { ...module, library: true, package: `com.${name}`, test }] };
  });
  writeGradleProject(cwd, Object.fromEntries(specs.map(({ options }) => options)));
  const fake = await startFake({
    devices: devices.map((each) => ({ processStartMs: 5, ...each })),
    packages: specs.map(({ spec }) => spec),
  });
  onTestFinished(() => fake.close());
  return { fake, cwd, run: (options) => startRun({ adb: fake.address, devices: [], cwd, ...options }).result };
}

const verdicts = ({ tests }) => tests.map(({ module, name, status }) => `${module} ${name} ${status}`).sort();

test("a module that is not built is named, and the run is not green", async () => {
  const { run } = await project({ one: {}, two: { built: false } });
  const result = await run();
  expect([verdicts(result), result.exitCode]).toEqual([[":one a passed"], 3]);
  expect(result.errors).toMatchObject([
    { kind: "build", message: expect.stringContaining(":two"), remedy: expect.stringContaining("--build") },
  ]);
});

test("--last-failed runs a module that was not built last time", async () => {
  const { run, cwd } = await project({
    one: { tests: ["a", { name: "b", outcomes: ["fail", "pass"] }] },
    two: { built: false, tests: [{ name: "a", outcome: "fail" }] },
  });
  await run();
  writeBuild(join(cwd, "two", "build"), { library: true, package: "com.two" });
  expect(verdicts(await run({ lastFailed: true }))).toEqual([":one b passed", ":two a failed"]);
});

test.each([
  [{ match: "ONETest" }, 0],
  [{ class: "com.one.ONETest" }, 0],
  [{ match: "TWOTest" }, 3],
])("with %j it is a warning only if all that was named is found", async (options, exitCode) => {
  const result = await (await project({ one: {}, two: { built: false } })).run(options);
  expect([result.exitCode, result.warnings.some((warning) => warning.includes(":two"))]).toEqual([
    exitCode,
    exitCode === 0,
  ]);
});

test.each([{ match: "TWOTest" }, { class: "com.two.TWOTest#a" }])(
  "%j installs only the module that has the test",
  async (options) => {
    const { run, fake } = await project({ one: {}, two: {}, three: {} });
    expect([verdicts(await run(options)), fake.device().packages]).toEqual([[":two a passed"], ["com.two.test"]]);
  },
);

test.each([
  ["the manifests show it", { providers: ["shared"] }],
  ["only the device does", {}],
])("modules with one provider authority take turns, run after run, when %s", async (_, apk) => {
  const clashing = { authorities: ["shared"], apk, tests: [{ name: "a", outcomes: ["fail", "pass"] }] };
  const { run } = await project({ one: clashing, two: structuredClone(clashing) });
  expect(verdicts(await run({ retries: 1 }))).toEqual([":one a flaky", ":two a flaky"]);
  expect(verdicts(await run())).toEqual([":one a passed", ":two a passed"]);
});

test("a module that cannot be installed does not cost the others their device", async () => {
  const result = await (await project({ one: { apk: { minSdk: 99 } }, two: {} })).run();
  expect([verdicts(result), result.exitCode]).toEqual([[":one a incomplete", ":two a passed"], 3]);
  expect(result.errors).toMatchObject([{ kind: "install", message: expect.stringMatching(/^:one: /) }]);
});

test("it runs on a device that can install it", async () => {
  const modules = { one: { apk: { minSdk: 30 }, tests: ["a", "b"] }, two: {} };
  const result = await (await project(modules, [{ apiLevel: 28 }, { apiLevel: 34, bootMs: 300 }])).run({
    isolate: "test",
  });
  expect([verdicts(result), result.exitCode]).toEqual([[":one a passed", ":one b passed", ":two a passed"], 0]);
});

test("the build's Orchestrator and clearPackageData hold for its module alone, and flags outrank them", async () => {
  const tests = () => [
    { name: "a", pollutes: { key: "x", in: "data" } },
    { name: "b", failsIfPolluted: "x" },
  ];
  const { run } = await project({ one: { script: ORCHESTRATED, tests: tests() }, two: { tests: tests() } });
  expect(verdicts(await run())).toEqual([":one a passed", ":one b passed", ":two a passed", ":two b failed"]);
  expect(verdicts(await run({ module: ":one", isolate: "none" }))).toContain("undefined b failed");
});

test("the build's filters hold when its tests are split", async () => {
  const { run, cwd } = await project({ one: { tests: ["a", "b", "c"] } }, [{}, {}]);
  writeFile(
    join(cwd, "gradle.properties"),
    "android.testInstrumentationRunnerArguments.notClass=com.one.ONETest#b\n",
    3600,
  );
  expect((await run({ isolate: "test" })).tests.map(({ name }) => name).sort()).toEqual(["a", "c"]);
});
