import { basename, dirname, join, resolve, sep } from "node:path";
import { firstFile } from "./files.js";
import { buildScriptOf, type GradleModule, moduleNamed, modulesOf, settingsFileOf } from "./gradle-modules.js";

export interface GradleProject {
  root: string;
  /** The path of `gradlew`, or on Windows of `gradlew.bat`. */
  wrapper: string | undefined;
  /** Such as `:app`, when the search began inside a module. */
  currentModule?: string;
}

/** `--module` and `--variant`. */
export interface BuildChoice {
  modules?: string[];
  variant?: string;
}

const WRAPPER = process.platform === "win32" ? "gradlew.bat" : "gradlew";

function isRoot(folder: string): boolean {
  if (basename(folder) === "buildSrc") return false;
  // A project of one module needs no settings.
  return Boolean(settingsFileOf(folder) ?? (firstFile(folder, "gradlew", "gradlew.bat") && buildScriptOf(folder)));
}

/** Looks upwards from `cwd`, and into the `android` folder of a React Native or Flutter project on the way. */
export function findGradleProject(cwd: string): GradleProject | undefined {
  const start = resolve(cwd);
  for (let folder = start; ; folder = dirname(folder)) {
    const crossPlatform = firstFile(folder, "package.json", "pubspec.yaml");
    const root = [folder, ...(crossPlatform ? [join(folder, "android")] : [])].find(isRoot);
    if (root) {
      const [current] = (start === root ? [] : modulesOf(root))
        .filter((module) => module.name !== ":" && (start + sep).startsWith(module.folder + sep))
        .sort((a, b) => b.folder.length - a.folder.length);
      return { root, wrapper: firstFile(root, WRAPPER), ...(current && { currentModule: current.name }) };
    }
    if (dirname(folder) === folder) return undefined;
  }
}

/** The modules that were named, or else the current one. `undefined` leaves the whole project. */
export function chosenModules(
  project: GradleProject,
  choice: BuildChoice,
  modules: GradleModule[],
): GradleModule[] | undefined {
  const names = choice.modules?.length ? choice.modules : project.currentModule ? [project.currentModule] : undefined;
  return names && [...new Set(names.map((name) => moduleNamed(modules, name)))];
}

/** The command line that runs these tasks from the project's root. */
export function gradleCommand(project: GradleProject, tasks: string[]): string {
  return [project.wrapper ? `.${sep}${WRAPPER}` : "gradle", ...tasks].join(" ");
}
