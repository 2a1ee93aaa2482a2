import { realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { firstFile } from "./files.js";
import { buildScriptOf, settingsFileOf } from "./script.js";

export interface GradleProject {
  root: string;
  /** The path of `gradlew`, or on Windows of `gradlew.bat`. */
  wrapper: string | undefined;
  /** The Flutter project whose `android` folder this is. */
  flutterRoot: string | undefined;
  /** Where the search began. Inside a module, that module is meant. */
  cwd: string;
}

const WRAPPER = process.platform === "win32" ? "gradlew.bat" : "gradlew";

function isRoot(folder: string): boolean {
  if (basename(folder) === "buildSrc") return false;
  // A project of one module needs no settings.
  return Boolean(settingsFileOf(folder) ?? (firstFile(folder, "gradlew", "gradlew.bat") && buildScriptOf(folder)));
}

/** Looks upwards from `cwd`, and into the `android` folder of a React Native or Flutter project on the way. */
export function findGradleProject(cwd: string): GradleProject | undefined {
  for (let folder = resolve(cwd); ; folder = dirname(folder)) {
    const crossPlatform = firstFile(folder, "package.json", "pubspec.yaml");
    const found = [folder, ...(crossPlatform ? [join(folder, "android")] : [])].find(isRoot);
    if (found) {
      // As Gradle spells it, so that the folders in its answer can be compared with it.
      const root = realpathSync.native(found);
      const flutterRoot = firstFile(dirname(root), "pubspec.yaml") && dirname(root);
      return {
        root,
        wrapper: firstFile(root, WRAPPER),
        flutterRoot,
        cwd: resolve(root, relative(found, resolve(cwd))),
      };
    }
    if (dirname(folder) === folder) return undefined;
  }
}

/** The command line that runs these tasks from the project's root. */
export function gradleCommand(project: GradleProject, tasks: string[]): string {
  return [project.wrapper ? `.${sep}${WRAPPER}` : "gradle", ...tasks].join(" ");
}
