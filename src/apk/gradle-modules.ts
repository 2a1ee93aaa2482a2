import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { nearest } from "../host/suggest.js";
import { UsageError } from "../model/errors.js";
import { entriesOf, firstFile, textOrNothing } from "./files.js";

const MAX_DEPTH = 8;
const MAX_FOLDERS = 20_000;
const NEVER_MODULES = new Set(["node_modules", "src", "build", "buildSrc", "gradle", "Pods"]);

export interface GradleModule {
  /** Gradle's path: `:feature:cart`, or `:` for the root. */
  name: string;
  folder: string;
  script: string | undefined;
  /** Where its outputs may be. */
  buildFolders: string[];
}

export function settingsFileOf(folder: string): string | undefined {
  return firstFile(folder, "settings.gradle", "settings.gradle.kts");
}

export function buildScriptOf(folder: string): string | undefined {
  const own = `${basename(folder)}.gradle`;
  return firstFile(folder, "build.gradle", "build.gradle.kts", own, `${own}.kts`);
}

/** The Flutter project whose `android` folder this is. */
export function flutterRootOf(root: string): string | undefined {
  return firstFile(dirname(root), "pubspec.yaml") && dirname(root);
}

/** A script without its comments. Scripts are programs, so what is read from them is only ever a hint. */
export function codeOfScript(path: string | undefined): string {
  return textOrNothing(path).replace(/^\s*\/\*[\s\S]*?\*\/|(?<![:"'])\/\/.*/gm, "");
}

/** Modules that the settings place elsewhere than their name says, by folder. */
function relocatedModules(root: string): Map<string, string> {
  const assignment =
    /project\(["'](:[^"']+)["']\)\.projectDir\s*=\s*(?:new )?[Ff]ile\((?:[\w.]+,\s*)?["']([^"']+)["']\)/g;
  const found = new Map<string, string>();
  for (const [, name = "", path = ""] of codeOfScript(settingsFileOf(root)).matchAll(assignment)) {
    const folder = resolve(root, path.replace(/^\$\{?(rootDir|settingsDir)\}?/, "."));
    if (!folder.split(sep).includes("node_modules") && buildScriptOf(folder)) found.set(folder, name);
  }
  return found;
}

/** The root and every folder below it with a build script. Links and included builds are not followed. */
export function modulesOf(root: string): GradleModule[] {
  const names = relocatedModules(root);
  const queue = [{ folder: root, depth: 0 }];
  for (const { folder, depth } of queue) {
    if (depth > 0 && settingsFileOf(folder)) continue;
    const isModule = depth === 0 || buildScriptOf(folder);
    if (isModule && !names.has(folder)) names.set(folder, `:${relative(root, folder).split(sep).join(":")}`);
    for (const entry of depth < MAX_DEPTH ? entriesOf(folder) : []) {
      const skipped = !entry.isDirectory() || entry.name.startsWith(".") || NEVER_MODULES.has(entry.name);
      if (!skipped && queue.length < MAX_FOLDERS) queue.push({ folder: join(folder, entry.name), depth: depth + 1 });
    }
  }
  const flutter = flutterRootOf(root);
  return [...names]
    .map(([folder, name]) => {
      const moved = flutter && name !== ":" ? [join(flutter, "build", name.slice(name.lastIndexOf(":") + 1))] : [];
      return { name, folder, script: buildScriptOf(folder), buildFolders: [join(folder, "build"), ...moved] };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Takes `:feature:cart`, `feature:cart` or `feature/cart`. */
export function moduleNamed(modules: GradleModule[], wanted: string): GradleModule {
  const name = `:${wanted
    .replace(/^\.[/\\]/, "")
    .split(/[:/\\]/)
    .filter(Boolean)
    .join(":")}`;
  const module = modules.find((candidate) => candidate.name === name);
  if (module) return module;
  const names = modules.map((candidate) => candidate.name).filter((known) => known !== ":");
  const [close] = nearest(name, names);
  const options = names.length > 0 ? `Its modules are ${names.join(", ")}.` : "It has only its root module.";
  throw new UsageError(
    `The Gradle project has no module ${name}.`,
    `${close ? `Did you mean ${close}? ` : ""}${options}`,
  );
}

/** The module that a `com.android.test` module tests. */
export function targetModuleOf(module: GradleModule): string | undefined {
  return /\btargetProjectPath\s*[=(]?\s*["'](:[^"']*)["']/.exec(codeOfScript(module.script))?.[1];
}

/** The words in a module's script that show runner arguments or Orchestrator to be set there. */
export function launchSettingsOf({ script }: GradleModule): string[] {
  return [...new Set(codeOfScript(script).match(/testInstrumentationRunnerArgument|ANDROIDX?_TEST_ORCHESTRATOR/gi))];
}
