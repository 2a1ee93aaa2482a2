import { renameSync, rmSync } from "node:fs";
import { join, normalize } from "node:path";
import { expect, test } from "vitest";
import { RUNNER } from "../support/fake-run.js";
import { writeBuild } from "../support/gradle-project.js";
import { LIBRARY, setUp } from "./planning.js";

const newer = (path, names = ":app") => [
  expect.stringContaining(`${normalize(path)} is newer than the APKs of ${names}.`),
];

/** One APK of `:app` is from before a change that is 50 s old, and the other from after it. */
function halfBuilt(rebuilt, script = "", more = {}) {
  const project = setUp({ ":app": { script, ageSeconds: 100 }, ...more });
  const skipped = rebuilt === "test" ? "app" : "test";
  writeBuild(join(project.root, "app/build"), { [skipped]: false, studio: true, ageSeconds: 10 });
  return project;
}

test.each([
  ["deleted", (folder) => rmSync(join(folder, "main/java/Main.kt")), "main/java"],
  ["deleted with its folder", (folder) => rmSync(join(folder, "main/java"), { recursive: true }), "main"],
  [
    "moved from the unit tests",
    (folder) => renameSync(join(folder, "test/A.kt"), join(folder, "androidTest/java/A.kt")),
    "androidTest/java",
  ],
])("a file that is %s makes the APKs stale", async (_, change, folder) => {
  const { root, plan, write } = setUp({ ":app": { ageSeconds: 100 } });
  write("app/src/test/A.kt");
  expect((await plan()).staleness).toEqual([]);
  change(join(root, "app/src"));
  expect((await plan()).staleness).toEqual([
    expect.stringContaining(`removed from ${join("app/src", folder)} or moved there since the APKs of :app were built`),
  ]);
});

test.each([
  ["app/libs/sdk.jar", true],
  ["libs/sdk.aar", true],
  ["app/src/sharedTest/java/A.kt", true],
  ["gradle/libs.versions.toml", true],
  ["buildSrc/src/main/kotlin/Versions.kt", true],
  ["local.properties", false],
  ["README.md", false],
])("a change to %s makes the APKs stale: %s", async (path, stale) => {
  const { plan, write } = setUp({ ":app": { ageSeconds: 100 } });
  write(path, "", 50);
  expect((await plan()).staleness).toEqual(stale ? newer(path) : []);
});

test.each([
  ["app/checks/A.kt", true],
  ["app/src/androidTestFull/java/A.kt", false],
  ["app/build/generated/A.kt", false],
])("of the test folders that Gradle names, %s counts: %s", async (path, stale) => {
  const { root, plan, write, answer } = setUp({ ":app": { ageSeconds: 100 } });
  write(path, "", 50);
  answer({ ":app": { testFolders: [join(root, path, "..")] } });
  expect((await plan()).staleness).toEqual(stale ? newer(path) : []);
});

test.each([
  ['implementation(project(":core:data-base"))', "test", true],
  ['implementation(project(":core:data-base"))', "app", false],
  ["debugApi project(path: ':core:data-base')", "test", true],
  ["implementation(projects.core.dataBase)", "test", true],
  ["implementation(projects.between)", "test", true],
  ["releaseImplementation(projects.core.dataBase)", "test", false],
  ["testImplementation(projects.core.dataBase)", "test", false],
  ["androidTestImplementation(projects.core.dataBase)", "app", true],
  ["androidTestImplementation(projects.core.dataBase)", "test", false],
  ["api(projects.between); androidTestImplementation(projects.core.dataBase)", "app", false],
  ["commonTest.dependencies { implementation(projects.core.dataBase) }", "test", false],
])("with %s, a change to it is missing after a build of the %s APK alone: %s", async (line, rebuilt, stale) => {
  const { plan, write } = halfBuilt(rebuilt, `dependencies { ${line} }`, {
    ":between": { built: false, script: "dependencies { api(projects.core.dataBase) }" },
    ":core:data-base": { built: false },
  });
  write("core/data-base/src/main/A.kt", "", 50);
  expect((await plan()).staleness).toEqual(stale ? newer("core/data-base/src/main/A.kt") : []);
});

test("a library's own test build does not hide that the app lacks its change", async () => {
  const { plan, write, answer } = halfBuilt("test", "", { ":cart": LIBRARY });
  answer({ ":app": { configurations: { implementation: [":cart"] } }, ":cart": { kind: "library" } });
  write("cart/src/main/A.kt", "", 50);
  expect((await plan()).staleness).toEqual(newer("cart/src/main/A.kt"));
});

test.each([
  ["app/src/demo/A.kt", "e2e", ":e2e"],
  ["app/src/main/A.kt", "camera", ":camera"],
])("%s counts against the app's own APK when %s runs", async (path, module, name) => {
  const { plan, write, answer } = setUp({
    ":app": { variant: "demo/debug", test: false, ageSeconds: 100 },
    ":camera": { app: { split: "camera" } },
    ":e2e": {
      package: "com.e2e",
      test: false,
      app: { instrumentation: [{ name: RUNNER, targetPackage: "com.example" }] },
    },
  });
  answer({
    ":app": { variants: ["demo/debug"], features: [":camera"] },
    ":camera": { kind: "feature", dependencies: [":app"] },
    ":e2e": { kind: "test", target: ":app" },
  });
  write(path, "", 50);
  expect((await plan({ module })).staleness).toEqual(newer(path, name));
});
