import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { entriesOf, firstFile, modifiedAt } from "./files.js";
import type { TestBuild } from "./gradle-builds.js";
import { buildScriptOf, flutterRootOf, modulesOf, settingsFileOf } from "./gradle-modules.js";
import { capitalized } from "./gradle-outputs.js";
import type { GradleProject } from "./gradle-root.js";

/** For each source set. */
const MAX_ENTRIES = 20_000;

function fileNewerThan(time: number, root: string): string | undefined {
  const folders = [root];
  let seen = 0;
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      if (++seen > MAX_ENTRIES) return undefined;
      // Editors and file managers leave these about.
      if (entry.name.startsWith(".") || entry.name.endsWith("~")) continue;
      const path = join(folder, entry.name);
      if (entry.isDirectory()) folders.push(path);
      else if ((modifiedAt(path) ?? 0) > time) return path;
    }
  }
  return undefined;
}

/** Which APK of a variant a source set goes into. Unit tests and other variants' sets go into neither. */
function destinationOf(sourceSet: string, variant: string): "app" | "test" | undefined {
  const words = (name: string) => capitalized(name).replace(/(?=[A-Z])|$/g, " ");
  const belongs = (name: string) => words(variant).includes(words(name));
  const tests = /^android(?:Instrumented|Device)?Test(.*)/.exec(sourceSet);
  if (tests) return belongs(tests[1] ?? "") ? "test" : undefined;
  return ["main", "commonMain", "androidMain"].includes(sourceSet) || belongs(sourceSet) ? "app" : undefined;
}

/** A source file or the build script of the build's own module that is newer than the APK it goes into. */
export function newerSource(build: TestBuild): string | undefined {
  const test = modifiedAt(build.test) ?? 0;
  // A library and a `com.android.test` module put all their code into the test APK.
  const hasOwnApp = build.app.length > 0 && build.test.includes(`${sep}apk${sep}androidTest${sep}`);
  const builtAt = { test, app: hasOwnApp ? Math.max(...build.app.map((apk) => modifiedAt(apk) ?? 0)) : test };
  for (const { name } of entriesOf(build.sourceFolder)) {
    const destination = destinationOf(name, build.variant);
    const newer = destination && fileNewerThan(builtAt[destination], join(build.sourceFolder, name));
    if (newer) return newer;
  }
  // Gradle rewrites only the APKs that a change affects, so one newer than the script shows that a build has run.
  const script = buildScriptOf(dirname(build.sourceFolder));
  return script && (modifiedAt(script) ?? 0) > Math.max(builtAt.test, builtAt.app) ? script : undefined;
}

/** The folders and files, all existing, whose change calls for a new build. */
export function sourceFolders(project: GradleProject): string[] {
  const { root } = project;
  const flutter = flutterRootOf(root);
  return [
    ...modulesOf(root).flatMap(({ folder, script }) => [join(folder, "src"), script]),
    settingsFileOf(root),
    firstFile(root, "gradle.properties"),
    firstFile(join(root, "gradle"), "libs.versions.toml"),
    ...(flutter ? ["lib", "integration_test", "pubspec.yaml"].map((name) => join(flutter, name)) : []),
  ].filter((path): path is string => path !== undefined && existsSync(path));
}
