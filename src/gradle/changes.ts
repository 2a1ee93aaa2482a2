import { join } from "node:path";
import { entriesOf, filesUnder, isLeftover, modifiedAt, statsOf } from "./files.js";

/** For all the folders together: a warning is not worth a long wait. */
const MAX_FILES = 50_000;
/** A new file and its folder are not stamped at the very same moment. */
const STAMP_GAP_MS = 50;

export interface Change {
  path: string;
  time: number;
  /** A folder's time is all that shows a file to have been deleted, renamed or moved. */
  isFolder: boolean;
}

/** Finds a change in some files and folders since a time. It walks each once, however many modules depend on it. */
export function changeFinder(): (time: number, paths: string[]) => Change | undefined {
  const found = new Map<string, Change[]>();
  let filesLeft = MAX_FILES;
  const search = (root: string): Change[] => {
    const time = modifiedAt(root);
    if (time !== undefined) return [{ path: root, time, isFolder: false }];
    let file = { path: root, time: 0, isFolder: false };
    let folder = { path: root, time: 0, isFolder: true };
    const enters = (path: string) => {
      const time = statsOf(path)?.mtimeMs ?? 0;
      if (time > folder.time && !gotLeftoverAt(path, time)) folder = { path, time, isFolder: true };
      return true;
    };
    enters(root);
    for (const path of filesUnder(root, enters)) {
      if (filesLeft-- <= 0) break;
      const time = modifiedAt(path) ?? 0;
      if (time > file.time) file = { path, time, isFolder: false };
    }
    return [file, folder];
  };
  const newestIn = (path: string) => {
    const changes = found.get(path) ?? search(path);
    found.set(path, changes);
    return changes;
  };
  return (time, paths) => paths.flatMap(newestIn).find((change) => change.time > time);
}

function gotLeftoverAt(folder: string, time: number): boolean {
  return entriesOf(folder)
    .filter(({ name }) => isLeftover(name))
    .some(({ name }) => Math.abs((statsOf(join(folder, name))?.birthtimeMs ?? 0) - time) < STAMP_GAP_MS);
}
