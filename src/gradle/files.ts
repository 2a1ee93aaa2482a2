import { type Dirent, readdirSync, readFileSync, statSync } from "node:fs";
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

/** When a file was last written; `undefined` for a folder too. */
export function modifiedAt(path: string): number | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? stats.mtimeMs : undefined;
  } catch {
    return undefined;
  }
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

/** The files at any depth, but for those that editors and file managers leave about. Links are not followed. */
export function* filesUnder(root: string, enters: (folder: string) => boolean = () => true): Generator<string> {
  const folders = [root];
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      if (entry.name.endsWith("~") || (entry.name.startsWith(".") && !entry.name.startsWith(".env"))) continue;
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) yield path;
      else if (enters(path) && folders.length < MAX_FOLDERS) folders.push(path);
    }
  }
}

export function isWithin(path: string, folder: string): boolean {
  return (path + sep).startsWith(folder + sep);
}
