import { existsSync } from "node:fs";
import { basename, join, relative, resolve, sep } from "node:path";
import { entriesOf, MAX_FOLDERS } from "./files.js";
import { buildScriptOf, type Statement, settingsFileOf, statementsOf } from "./script.js";

const MAX_DEPTH = 8;
const NEVER_MODULES = new Set(["node_modules", "src", "build", "buildSrc", "gradle", "Pods"]);
const RELOCATION = /project\(["'](:[^"']+)["']\)\.projectDir\s*=\s*(?:new )?[Ff]ile\((?:[\w.]+,\s*)?["']([^"']+)["']\)/;
const LITERAL_INCLUDE = /^include[\s(]+(["'][^"'$]+["'][\s,]*)+\)?$/;

export interface ModuleFolder {
  name: string;
  folder: string;
  /** The settings list their modules one by one, and this is not among them. */
  cut: boolean;
}

/**
 * The root, the modules that the settings spell out, and every other folder with a build script. The search for those
 * follows no link and enters no other build.
 */
export function moduleFoldersOf(root: string): ModuleFolder[] {
  const settings = statementsOf(settingsFileOf(root));
  const names = relocatedModules(root, settings);
  const moved = new Set(names.values());
  for (const name of literalIncludesOf(settings).filter((included) => !moved.has(included))) {
    const folder = join(root, ...name.split(":"));
    if (!names.has(folder) && (buildScriptOf(folder) || existsSync(join(folder, "src")))) names.set(folder, name);
  }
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
  const mentioned = wordsOfPlainSettings(settings);
  return [...names]
    .map(([folder, name]) => ({ name, folder, cut: name !== ":" && mentioned?.has(basename(folder)) === false }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function includedBuildsOf(root: string): string[] {
  return statementsOf(settingsFileOf(root))
    .flatMap(({ text }) => /^includeBuild[\s(]+["']([^"'$]+)["']/.exec(text)?.[1] ?? [])
    .map((path) => resolve(root, path));
}

function literalIncludesOf(settings: Statement[]): string[] {
  return settings
    .filter(({ text }) => LITERAL_INCLUDE.test(text))
    .flatMap(({ text }) => [...text.matchAll(/["']:?([^"']+)["']/g)].map(([, name]) => `:${name}`));
}

/** Modules that the settings place elsewhere than their name says, by folder. */
function relocatedModules(root: string, settings: Statement[]): Map<string, string> {
  const found = new Map<string, string>();
  for (const { text } of settings) {
    const [, name, path] = RELOCATION.exec(text) ?? [];
    if (!name || !path) continue;
    const folder = resolve(root, path.replace(/^\$\{?(rootDir|settingsDir)\}?/, "."));
    if (!folder.split(sep).includes("node_modules") && buildScriptOf(folder)) found.set(folder, name);
  }
  return found;
}

/** Undefined where the settings may compute a module's name or folder. */
function wordsOfPlainSettings(settings: Statement[]): Set<string> | undefined {
  const includes = settings.filter(({ text }) => /\binclude\b/.test(text));
  const computes = settings.some(
    ({ text }) => /^apply\b.*\bfrom\b/s.test(text) || (/\bprojectDir\b/.test(text) && !RELOCATION.test(text)),
  );
  if (computes || includes.length === 0 || !includes.every(({ text }) => LITERAL_INCLUDE.test(text))) return undefined;
  return new Set(settings.flatMap(({ text }) => text.split(/["':/]/)));
}
