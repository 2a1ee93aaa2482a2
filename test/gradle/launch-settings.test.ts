import { expect, test, vi } from "vitest";
import { Secrets } from "../../runner/output/secrets.js";
import { buildApk } from "../support/apk.js";
import { RUNNER } from "../support/fake-run.js";
import { LIBRARY, setUp } from "./planning.js";

const PREFIX = "android.testInstrumentationRunnerArguments";
const inDefaults = (statement) => `android {\n  defaultConfig {\n    ${statement}\n  }\n}`;
const argsOf = ({ modules: [module] }) => Object.fromEntries(module.runnerArgs);
const ORCHESTRATED = `android {
  defaultConfig { testInstrumentationRunnerArguments["clearPackageData"] = "true" }
  testOptions { execution = "ANDROIDX_TEST_ORCHESTRATOR" }
}`;

test.each([
  'testInstrumentationRunnerArguments["url"] = "http://a/{b}" // a comment',
  'testInstrumentationRunnerArguments.put("url", "http://a/{b}")',
  'testInstrumentationRunnerArguments += mapOf(\n"url" to "http://a/{b}",\n)',
  "testInstrumentationRunnerArguments url: 'http://a/{b}'",
  "testInstrumentationRunnerArgument 'old', 'x'; testInstrumentationRunnerArguments = ['url': 'http://a/{b}']",
  "/* testInstrumentationRunnerArgument 'old', 'x' */ testInstrumentationRunnerArgument 'url', 'http://a/{b}'",
])("%j is applied without Gradle", async (statement) => {
  const plan = await setUp({ ":app": { script: inDefaults(statement) } }).plan();
  expect([argsOf(plan), plan.warnings]).toEqual([{ url: "http://a/{b}" }, []]);
  expect(plan.notes).toContain("From the build of :app: -e url=http://a/{b}");
});

test.each([
  ["app/build.gradle.kts", inDefaults('if (ci) { testInstrumentationRunnerArguments["size"] = "small" }')],
  ["app/build.gradle.kts", inDefaults('if (ci)\n testInstrumentationRunnerArguments["size"] = "small"')],
  ["app/build.gradle.kts", inDefaults('testInstrumentationRunnerArguments["size"] = "$size"')],
  ["app/build.gradle.kts", inDefaults('testInstrumentationRunnerArguments["size"] = "sm" + all')],
  ["app/build.gradle.kts", 'android { testOptions { if (ci) execution = "ANDROIDX_TEST_ORCHESTRATOR" } }'],
  ["build.gradle.kts", `subprojects { ${ORCHESTRATED} }`],
  ["build-logic/src/main/kotlin/Conventions.kt", ORCHESTRATED],
])("%s with %j is not guessed at, and gets a warning", async (path, text) => {
  const { plan, write } = setUp();
  write("settings.gradle.kts", 'pluginManagement { includeBuild("build-logic") }\ninclude(":app")');
  write(path, text);
  const { modules, warnings } = await plan();
  expect([modules[0].runnerArgs, modules[0].isolate]).toEqual([[], undefined]);
  expect(warnings).toEqual([expect.stringMatching(/(gradle.kts|Conventions.kt) are not applied.*Pass --build/)]);
});

test("a flavour outranks defaultConfig, properties outrank both, and the user outranks all", async () => {
  const script = `android {
    defaultConfig { testInstrumentationRunnerArguments(a: "1", b: "1", c: "1", d: "1", e: "1", size: "small", package: "p") }
    productFlavors {
      demo { testInstrumentationRunnerArgument("b", "2") }
      prod { testInstrumentationRunnerArgument("a", "2") }
    }
  }`;
  const { plan, write } = setUp({ ":app": { script, variant: "demo/debug" } });
  write("gradle.properties", `#${PREFIX}.a=3 \\\r\n${PREFIX}.c : x\\\r\n   \\u00e9\r\n${PREFIX}.d=3\r\n`);
  write(".home/gradle.properties", `${PREFIX}.d=4`);
  vi.stubEnv(`ORG_GRADLE_PROJECT_${PREFIX}.f`, "5");
  const options = { runnerArgs: { e: "mine" }, size: "large", class: "a.B" };
  expect(argsOf(await plan(options, { gradleArgs: ["-P", `${PREFIX}.g=6=7`] }))).toEqual({
    a: "1",
    b: "2",
    c: "xé",
    d: "4",
    f: "5",
    g: "6=7",
  });
});

test.each([
  [{}, {}, "test", true],
  [{ isolate: "class" }, {}, undefined, true],
  [{}, { isolateGiven: true }, undefined, true],
  [{}, { clearDataGiven: true }, "test", undefined],
  [{ runnerArgs: { clearPackageData: false } }, {}, "test", undefined],
])("Orchestrator and clearPackageData under %j %j", async (options, given, isolate, clearData) => {
  const { modules } = await setUp({ ":app": { script: ORCHESTRATED }, ":cart": LIBRARY }).plan(options, given);
  expect(modules.map((module) => [module.isolate, module.clearData])).toEqual([
    [isolate, clearData],
    [undefined, undefined],
  ]);
});

test("clearPackageData clears nothing without Orchestrator, and -e points to --clear-data", async () => {
  const { plan } = setUp({
    ":app": { script: inDefaults("testInstrumentationRunnerArguments clearPackageData: 'true'") },
  });
  expect((await plan()).modules[0].clearData).toBeUndefined();
  const options = { isolate: "test", runnerArgs: { clearPackageData: true } };
  expect((await plan(options)).warnings).toEqual([expect.stringContaining("Pass --clear-data")]);
  expect((await plan({ ...options, clearData: true })).warnings).toEqual([]);
});

test("every module's secrets are masked, also where they share a key", async () => {
  const secret = (value) => inDefaults(`testInstrumentationRunnerArguments token: '${value}'`);
  const { plan } = setUp({ ":app": { script: secret("first") }, ":cart": { ...LIBRARY, script: secret("second") } });
  const { notes, secretArgs } = await plan({ runnerArgs: { password: "third" } });
  expect(notes.at(-1)).toBe("From the build of :app, :cart: -e token=***");
  expect(new Secrets(secretArgs).mask("first second third")).toBe("*** *** ***");
});

test("androidTestUtil APKs are installed, but not Orchestrator, and test-services only for its storage", async () => {
  const { plan, answer, write } = setUp();
  const utilityApks = ["butler", "androidx.test.orchestrator", "androidx.test.services"].map((name) =>
    write(`${name}.apk`, buildApk({ package: name })),
  );
  const installed = async () => (await plan()).apks.map(({ packageName }) => packageName).slice(1, -1);
  const runnerArgs = { useTestStorageService: "true" };
  answer({ ":app": { utilityApks } });
  expect(await installed()).toEqual(["butler"]);
  answer({ ":app": { utilityApks, runnerArgs } });
  expect(await installed()).toEqual(["butler", "androidx.test.services"]);
  answer({ ":app": { runnerArgs } });
  expect(await plan()).toMatchObject({
    modules: [{ runnerArgs: [] }],
    warnings: [expect.stringContaining("test-services")],
  });
});

test("modules conflict over an authority or a package, and not over an app that they share", async () => {
  const library = (id, ...providers) => ({ library: true, package: id, test: { providers } });
  const { plan } = setUp({
    ":a": library("com.a", "own;shared"),
    ":app": { app: { providers: ["app"] } },
    ":b": library("com.b", "b", "shared"),
    ":c": library("com.c", "app"),
    ":d": library("com.twin"),
    ":e": library("com.twin"),
    ":e2e": {
      package: "com.e2e",
      script: 'android { targetProjectPath = ":app" }',
      test: false,
      app: { instrumentation: [{ name: RUNNER, targetPackage: "com.example" }] },
    },
  });
  expect(Object.fromEntries((await plan()).modules.map(({ name, conflicts }) => [name, conflicts]))).toEqual({
    ":a": [":b"],
    ":app": [":c"],
    ":b": [":a"],
    ":c": [":app", ":e2e"],
    ":d": [":e"],
    ":e": [":d"],
    ":e2e": [":c"],
  });
});

test("named test APKs each take their own app, and one that instruments itself takes any", async () => {
  const { plan, write, filesOf } = setUp({});
  const tests = (id, targetPackage) => buildApk({ package: id, instrumentation: [{ name: RUNNER, targetPackage }] });
  const apks = { a: buildApk({ package: "a" }), b: buildApk({ package: "b" }), bench: tests("bench", "bench") };
  for (const [name, bytes] of Object.entries({ ...apks, ta: tests("t", "a"), tb: tests("t", "b") }))
    write(`${name}.apk`, bytes);
  expect(filesOf(await plan({ app: "a.apk", test: "bench.apk" }))).toEqual(["a.apk", "bench.apk"]);
  const { modules } = await plan({ app: ["a.apk", "b.apk"], test: ["ta.apk", "tb.apk"] });
  expect(modules.map((module) => [module.name, filesOf(module), module.conflicts])).toEqual([
    ["ta.apk", ["a.apk", "ta.apk"], ["tb.apk"]],
    ["tb.apk", ["b.apk", "tb.apk"], ["ta.apk"]],
  ]);
});
