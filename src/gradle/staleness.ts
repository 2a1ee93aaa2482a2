import { existsSync } from "node:fs";
import { join } from "node:path";
import { apkSourcesOf, dartFoldersOf, jarFoldersOf, mainFoldersOf } from "./apk-sources.js";
import { buildLogicOf, isThirdParty } from "./build-logic.js";
import { type Change, changeFinder } from "./changes.js";
import { isWithin, modifiedAt } from "./files.js";
import type { GradleModule, ProjectModel } from "./model.js";
import type { GradleProject } from "./project.js";
import { buildScriptOf } from "./script.js";
import type { TestBuild } from "./test-builds.js";

/** A build may write properties such as a version number. */
const WRITTEN_PROPERTIES = /(?<!gradle)\.properties$/;

function dependenciesOf({ modules }: ProjectModel, module: GradleModule): GradleModule[] {
  const reached = new Set([module]);
  for (const { dependencies, target } of reached) {
    for (const other of modules) if (dependencies.includes(other.name) || other.name === target) reached.add(other);
  }
  return [...reached].slice(1);
}

/** For each build that is out of date, a change that came after the APK it goes into. */
export function newerSources(project: GradleProject, model: ProjectModel, builds: TestBuild[]): Map<TestBuild, Change> {
  const changeSince = changeFinder();
  const timeOf = (apks: string[]) => Math.max(...apks.map((apk) => modifiedAt(apk) ?? 0));
  const known = model.origin === "gradle";
  // Gradle rewrites only the APKs that a change affects. So where it is not known which those are, any APK that is
  // newer has to do as a sign that a build has run.
  const lastBuild = timeOf(builds.flatMap(({ app, test }) => [...app, test]));
  // Gradle's answer does not outlast a change to the build logic.
  const logic = known ? [] : buildLogicOf(project, model).filter((path) => !WRITTEN_PROPERTIES.test(path));
  const ofProject = changeSince(lastBuild, [...logic, ...jarFoldersOf(model, project.root)]);

  const newerSource = (build: TestBuild) => {
    const { module, variant, app, test } = build;
    const sources = apkSourcesOf(project, model, build);
    const newest = timeOf([...app, test]);
    const placed = new Set(sources.flatMap(({ modules }) => modules));
    const others = (known ? dependenciesOf(model, module) : model.modules).filter(
      (other) => !placed.has(other) && !isThirdParty(project, other.folder) && (known || other.kind !== "test"),
    );
    const mayGoIn = others.flatMap((other) => mainFoldersOf(model, other, variant.name));
    return (
      sources.map(({ apks, folders }) => changeSince(timeOf(apks), folders)).find(Boolean) ??
      changeSince(newest, [buildScriptOf(module.folder) ?? []].flat()) ??
      changeSince(known ? newest : lastBuild, mayGoIn) ??
      ofProject
    );
  };
  return new Map(
    builds.flatMap((build): [TestBuild, Change][] => {
      const change = newerSource(build);
      return change ? [[build, change]] : [];
    }),
  );
}

/** The folders and files, all existing, whose change calls for a new build. */
export function watchedPathsOf(project: GradleProject, model: ProjectModel): string[] {
  const own = model.modules.filter(({ folder }) => !isThirdParty(project, folder));
  // Watching what a build writes would never end.
  const isWritten = (path: string) =>
    WRITTEN_PROPERTIES.test(path) ||
    own.some(({ buildFolders }) => buildFolders.some((build) => isWithin(path, build)));
  const paths = [
    ...own.flatMap(({ folder, testFolders }) => [
      join(folder, "src"),
      ...testFolders.filter((tests) => !isWithin(tests, join(folder, "src"))),
    ]),
    ...own.flatMap(({ folder }) => jarFoldersOf(model, folder)),
    ...buildLogicOf(project, model),
    ...dartFoldersOf(project),
  ];
  return [...new Set(paths)].filter((path) => existsSync(path) && !isWritten(path));
}
