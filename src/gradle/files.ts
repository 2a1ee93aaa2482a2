import { type Dirent, readdirSync, readFileSync, type Stats, statSync } from "node:fs";
import { join, sep } from "node:path";

const MAX_TEXT_BYTES = 4 * 1024 * 1024;
/** For one walk. */
export const MAX_FOLDERS = 20_000;

// A build may delete anything at any moment, so what cannot be read counts as absent.

export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    return [];
  }
}

export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** When a file was last written; `undefined` for a folder too. */
export function modifiedAt(path: string): number | undefined {
  const stats = statsOf(path);
  return stats?.isFile() ? stats.mtimeMs : undefined;
}

export function firstFile(folder: string, ...names: string[]): string | undefined {
  return names.map((name) => join(folder, name)).find((path) => modifiedAt(path) !== undefined);
}

export function textOrNothing(path: string | undefined): string {
  try {
    return path && statSync(path).size <= MAX_TEXT_BYTES ? readFileSync(path, "utf8").replace(/^\uFEFF/, "") : "";
  } catch {
    return "";
  }
}

/** Editors and file managers leave these about. */
export function isLeftover(name: string): boolean {
  return name.endsWith("~") || (name.startsWith(".") && !name.startsWith(".env"));
}

/** The files at any depth, but for leftovers. Links are not followed. */
export function* filesUnder(root: string, enters: (folder: string) => boolean = () => true): Generator<string> {
  const folders = [root];
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      if (isLeftover(entry.name)) continue;
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) yield path;
      else if (enters(path) && folders.length < MAX_FOLDERS) folders.push(path);
    }
  }
}

export function isWithin(path: string, folder: string): boolean {
  return (path + sep).startsWith(folder + sep);
}
