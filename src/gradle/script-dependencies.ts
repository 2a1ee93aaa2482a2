import type { Statement } from "./script.js";
import { capitalized } from "./variants.js";

const DEPENDENCY = /^["']?(\w+)["']?[\s(]+(?:project\((?:path\s*[:=]\s*)?["'](:[^"']+)["']|projects\.([\w.]+))/;
/** `commonMain.dependencies` or `val commonMain by getting`, in Kotlin Multiplatform. */
const KOTLIN_SOURCE_SET = /\b[a-z]\w*(?:Main|Test)\b/;

/** The modules that a script names as dependencies, by configuration. */
export function configurationsIn(statements: Statement[], modules: readonly string[]): Record<string, string[]> {
  const configurations = new Map<string, string[]>();
  for (const { blocks, text } of statements) {
    const [, declared, path, accessor] = DEPENDENCY.exec(text) ?? [];
    const module = accessor ? modules.find((name) => accessorOf(name) === accessor) : path;
    if (!declared || !module) continue;
    const sourceSet = KOTLIN_SOURCE_SET.exec(blocks.join(" "))?.[0];
    const name = sourceSet ? sourceSet + capitalized(declared) : declared;
    configurations.set(name, [...(configurations.get(name) ?? []), module]);
  }
  return Object.fromEntries(configurations);
}

/** `core.dataTest` for `:core:data-test`. */
function accessorOf(module: string): string {
  return module
    .slice(1)
    .replaceAll(":", ".")
    .replace(/[-_]+(.)/g, (_, letter: string) => letter.toUpperCase());
}
