import { createHash } from "node:crypto";
import { basename, dirname, join, relative, sep } from "node:path";
import { filesUnder, firstFile, isWithin, textOrNothing } from "./files.js";
import type { ProjectModel } from "./model.js";
import type { GradleProject } from "./project.js";
import { gradleUserHome } from "./properties.js";

const SCRIPT = /\.(gradle|kts|dcl|properties|toml)$|[\\/]\.env[^\\/]*$/;
const PLUGIN_CODE = /\.(gradle|kts|kt|java|groovy|properties|toml)$/;
const NOT_SCRIPT_FOLDERS = new Set(["build", "src", "node_modules", "Pods"]);
const VARIABLE_READ = /(?:getenv|environmentVariable|\benv)\W{1,4}(\w+)/g;
/** These change how Gradle runs, and nothing about the project. */
const NEUTRAL_ARGUMENT =
  /^(-[qwidsS]|--(no-)?(offline|daemon|parallel|build-cache|configuration-cache|scan|watch-fs|stacktrace|full-stacktrace|quiet|warn|info|debug|continue|profile|rerun-tasks)|--(console|max-workers|warning-mode)=.*)$/;

type Layout = Pick<ProjectModel, "modules" | "includedBuilds">;

/** React Native and Flutter add a module for each package that the app depends on. */
export function isThirdParty({ root, flutterRoot }: GradleProject, folder: string): boolean {
  return (
    relative(root, folder).split(sep).includes("node_modules") ||
    (flutterRoot !== undefined && !isWithin(folder, flutterRoot))
  );
}

function scriptsUnder(folder: string): string[] {
  // A run's own reports must not count as a change.
  const enters = (path: string) => !NOT_SCRIPT_FOLDERS.has(basename(path)) && !firstFile(path, ".instr-files");
  return [...filesUnder(folder, enters)].filter((path) => SCRIPT.test(path));
}

function pluginCodeUnder(folder: string): string[] {
  // Under `src`, `build` is the name of a package.
  const enters = (path: string) =>
    !["build", "node_modules"].includes(basename(path)) || path.slice(folder.length).split(sep).includes("src");
  return [...filesUnder(folder, enters)].filter((path) => PLUGIN_CODE.test(path));
}

/** The scripts, properties and convention plugins that configure the project. */
export function buildLogicOf(project: GradleProject, { modules, includedBuilds }: Layout): string[] {
  const { root } = project;
  const own = (folder: string) => !isThirdParty(project, folder);
  const isPassedOver = (folder: string) =>
    relative(root, folder)
      .split(sep)
      .some((name) => name.startsWith(".") || NOT_SCRIPT_FOLDERS.has(name));
  const elsewhere = modules
    .map(({ folder }) => folder)
    .filter((folder) => (!isWithin(folder, root) || isPassedOver(folder)) && own(folder));
  const plugins = [join(root, "buildSrc"), ...includedBuilds.filter(own)].flatMap(pluginCodeUnder);
  const packages = ["package.json", "pubspec.yaml"].flatMap((name) => firstFile(dirname(root), name) ?? []);
  return [...new Set([...[root, ...elsewhere].flatMap(scriptsUnder), ...plugins, ...packages])];
}

/** Changes whenever Gradle might describe the project differently. */
export function fingerprintOf(project: GradleProject, layout: Layout, gradleArgs: readonly string[]): string {
  const home = gradleUserHome();
  const usersOwn = ["gradle.properties", "init.gradle", "init.gradle.kts"].map((name) => join(home, name));
  const hash = createHash("sha256");
  const variables = new Set(
    Object.keys(process.env).filter((name) => /^(ORG_GRADLE_PROJECT_|GRADLE_OPTS$)/.test(name)),
  );
  for (const path of [...buildLogicOf(project, layout), ...usersOwn, ...filesUnder(join(home, "init.d"))]) {
    const text = textOrNothing(path);
    hash.update(`${path}\0${text}\0`);
    for (const [, name = ""] of text.matchAll(VARIABLE_READ)) variables.add(name);
  }
  const environment = [...variables].sort().map((name) => [name, process.env[name]]);
  return hash
    .update(JSON.stringify([environment, gradleArgs.filter((arg) => !NEUTRAL_ARGUMENT.test(arg))]))
    .digest("hex");
}
