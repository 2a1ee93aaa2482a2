import { existsSync } from "node:fs";
import { join } from "node:path";
import { buildLogicOf, isThirdParty } from "./build-logic.js";
import { entriesOf, filesUnder, isWithin, modifiedAt } from "./files.js";
import type { GradleModule, ProjectModel } from "./model.js";
import type { GradleProject } from "./project.js";
import { buildScriptOf } from "./script.js";
import type { TestBuild } from "./test-builds.js";
import { DEVICE_TEST_SOURCE_SET } from "./test-sources.js";
import { hasWords } from "./variants.js";

/** For all the source sets together: a warning is not worth a long wait. */
const MAX_FILES = 50_000;
const FLUTTER_SOURCES = ["lib", "integration_test"];

type Destination = "app" | "test";

/** Which APK of a variant a source set goes into. Unit tests and other variants' sets go into neither. */
function destinationOf(sourceSet: string, variant: string): Destination | undefined {
  const tests = DEVICE_TEST_SOURCE_SET.exec(sourceSet);
  if (tests) return hasWords(variant, tests[1] ?? "") ? "test" : undefined;
  return ["main", "commonMain", "androidMain"].includes(sourceSet) || hasWords(variant, sourceSet) ? "app" : undefined;
}

function sourceSetsOf({ folder }: GradleModule, variant: string, destination: Destination): string[] {
  return entriesOf(join(folder, "src"))
    .filter(({ name }) => destinationOf(name, variant) === destination)
    .map(({ name }) => join(folder, "src", name));
}

function dependenciesOf({ modules }: ProjectModel, module: GradleModule): GradleModule[] {
  const reached = new Set([module]);
  for (const { dependencies, target } of reached) {
    for (const other of modules) if (dependencies.includes(other.name) || other.name === target) reached.add(other);
  }
  return [...reached].slice(1);
}

/** For each build that is out of date, a source file or script that is newer than the APK it goes into. */
export function newerSources(project: GradleProject, model: ProjectModel, builds: TestBuild[]): Map<TestBuild, string> {
  const newestIn = newestFileFinder();
  const timeOf = (apks: string[]) => Math.max(...apks.map((apk) => modifiedAt(apk) ?? 0));
  const lastBuild = timeOf(builds.flatMap(({ app, test }) => [...app, test]));
  const dart = FLUTTER_SOURCES.flatMap((name) => (project.flutterRoot ? join(project.flutterRoot, name) : []));

  const newerSource = ({ module, variant, app, test }: TestBuild) => {
    const newerThan = (time: number, folders: string[]) => folders.map(newestIn).find((file) => file.time > time)?.path;
    // A library and a test module put all their code into the test APK.
    const ownApp = app.length > 0 && module.kind !== "test" ? app : [test];
    // Gradle rewrites only the APKs that a change affects, so one that is newer shows that a build has run.
    const newest = timeOf([...app, test]);
    const script = buildScriptOf(module.folder);
    // The files do not say what depends on what, so there any module counts that no build has followed.
    const known = model.origin === "gradle";
    const others = (known ? dependenciesOf(model, module) : model.modules).filter(
      (other) => other !== module && !isThirdParty(project, other.folder) && (known || other.kind !== "test"),
    );
    const sharedCode = others.flatMap((other) => sourceSetsOf(other, variant.name, "app"));
    return (
      newerThan(timeOf(ownApp), [...sourceSetsOf(module, variant.name, "app"), ...(app.length > 0 ? dart : [])]) ??
      newerThan(timeOf([test]), sourceSetsOf(module, variant.name, "test")) ??
      (script && (modifiedAt(script) ?? 0) > newest ? script : undefined) ??
      newerThan(known ? newest : lastBuild, sharedCode)
    );
  };
  return new Map(
    builds.flatMap((build): [TestBuild, string][] => {
      const source = newerSource(build);
      return source ? [[build, source]] : [];
    }),
  );
}

/** Walks each folder once, however many modules depend on it. */
function newestFileFinder(): (folder: string) => { path: string; time: number } {
  const found = new Map<string, { path: string; time: number }>();
  let filesLeft = MAX_FILES;
  const search = (folder: string) => {
    let newest = { path: folder, time: 0 };
    for (const path of filesUnder(folder)) {
      if (filesLeft-- <= 0) break;
      const time = modifiedAt(path) ?? 0;
      if (time > newest.time) newest = { path, time };
    }
    found.set(folder, newest);
    return newest;
  };
  return (folder) => found.get(folder) ?? search(folder);
}

/** The folders and files, all existing, whose change calls for a new build. */
export function watchedPathsOf(project: GradleProject, model: ProjectModel): string[] {
  const { flutterRoot } = project;
  const own = model.modules.filter(({ folder }) => !isThirdParty(project, folder));
  // A build writes generated sources and properties such as a version number, so watching them would never end.
  const isWritten = (path: string) =>
    /(?<!gradle)\.properties$/.test(path) ||
    own.some(({ buildFolders }) => buildFolders.some((build) => isWithin(path, build)));
  const paths = [
    ...own.flatMap(({ folder, testFolders }) => [
      join(folder, "src"),
      ...testFolders.filter((tests) => !isWithin(tests, join(folder, "src"))),
    ]),
    ...buildLogicOf(project, model),
    ...FLUTTER_SOURCES.flatMap((name) => (flutterRoot ? join(flutterRoot, name) : [])),
  ];
  return [...new Set(paths)].filter((path) => existsSync(path) && !isWritten(path));
}
