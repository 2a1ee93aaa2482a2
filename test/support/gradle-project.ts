import { chmodSync, existsSync, mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildApk } from "./apk.js";

const RUNNER = "androidx.test.runner.AndroidJUnitRunner";

/** Writes a file and its folders. `ageSeconds` dates it back, and the folders that get an entry by it. */
export function writeFile(path, content = "", ageSeconds = 0) {
  const touched = [path];
  while (!existsSync(touched.at(-1))) touched.push(dirname(touched.at(-1)));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  const time = new Date(Date.now() - ageSeconds * 1000);
  for (const entry of ageSeconds ? touched : []) utimesSync(entry, time, time);
  return path;
}

function writeOutput(folder, applicationId, variantName, apks, { agp3, ageSeconds }) {
  const elements = Object.keys(apks).map((outputFile) =>
    agp3
      ? { outputType: { type: "APK" }, apkInfo: { type: "MAIN", splits: [] }, path: outputFile }
      : { type: Object.keys(apks).length > 1 ? "ONE_OF_MANY" : "SINGLE", filters: [], outputFile },
  );
  const artifactType = { type: "APK", kind: "Directory" };
  const metadata = agp3 ? elements : { version: 3, artifactType, applicationId, variantName, elements };
  const paths = Object.entries(apks).map(([name, bytes]) => writeFile(join(folder, name), bytes, ageSeconds));
  writeFile(join(folder, agp3 ? "output.json" : "output-metadata.json"), JSON.stringify(metadata, null, 2));
  return paths;
}

/**
 * Writes what the Android Gradle plugin leaves in a module's `build` folder, and returns `{ app: paths, test: path }`.
 * Options: `package`, `variant` (`"debug"`, or `"demo/debug"` with a flavour), `library`, `abis` (one APK for each),
 * `app: false` or `test: false` (not built), `app` or `test` as more options for `buildApk`, `studio` (under
 * `intermediates`), `agp3`, `ageSeconds`.
 */
export function writeBuild(buildFolder, options = {}) {
  const { package: id = "com.example", variant = "debug", library, abis, app = {}, test = {} } = options;
  const folder = join(buildFolder, options.studio ? "intermediates" : "outputs", "apk");
  const stem = `app-${variant.replace("/", "-")}`;
  const name = variant.replace(/\/(.)/, (_, letter) => letter.toUpperCase());
  const written = { app: [], test: undefined };
  if (app && !library) {
    const apks = abis
      ? Object.fromEntries(abis.map((abi) => [`${stem}-${abi}.apk`, buildApk({ package: id, abis: [abi], ...app })]))
      : { [`${stem}.apk`]: buildApk({ package: id, ...app }) };
    written.app = writeOutput(join(folder, variant), id, name, apks, options);
  }
  if (test) {
    const instrumentation = [{ name: RUNNER, targetPackage: library ? `${id}.test` : id }];
    const apks = { [`${stem}-androidTest.apk`]: buildApk({ package: `${id}.test`, instrumentation, ...test }) };
    [written.test] = writeOutput(
      join(folder, "androidTest", variant),
      `${id}.test`,
      `${name}AndroidTest`,
      apks,
      options,
    );
  }
  return written;
}

/**
 * Lays out a project of `{ ":app": options }`, with sources an hour old, and returns what `writeBuild` wrote for each
 * module. Further options: `built: false`, `script` (more text for the build script). The wrapper does nothing.
 */
export function writeGradleProject(root, modules = { ":app": {} }) {
  const old = (path, content) => writeFile(join(root, path), content, 3600);
  const names = Object.keys(modules);
  old("settings.gradle.kts", names.map((name) => `include("${name}")\n`).join(""));
  old("build.gradle.kts", "");
  chmodSync(old("gradlew", "#!/bin/sh\n"), 0o755);
  old("gradlew.bat", "@echo off\r\n");
  return Object.fromEntries(
    Object.entries(modules).map(([name, options]) => {
      const folder = join(...name.split(":"));
      const plugin = options.library ? "library" : "application";
      old(join(folder, "build.gradle.kts"), `plugins { id("com.android.${plugin}") }\n${options.script ?? ""}\n`);
      old(join(folder, "src/main/java/Main.kt"), "class Main\n");
      old(join(folder, "src/androidTest/java/MainTest.kt"), "class MainTest\n");
      return [name, options.built === false ? undefined : writeBuild(join(root, folder, "build"), options)];
    }),
  );
}
