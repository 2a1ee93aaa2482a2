import {
  appendFileSync,
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readFileSync,
  renameSync,
  rmdirSync,
  unlinkSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { join, posix, sep } from "node:path";
import { codeOf } from "../../src/model/errors.js";

const NAME = ".instr-files";
const HEADER = "# Written by instr, which replaces these files on its next run here.\n";
const ASIDE = ".instr-old";

/** Whether a name is relative, with forward slashes, and stays below the folder that it is relative to. */
export function isInside(name: string): boolean {
  return !/^#|[\\:\r\n\0]|(^|\/)[. ]*(\/|$)/.test(name);
}

/** Whether a run has written to this folder, even one that never ended. */
export function isOutputFolder(folder: string): boolean {
  return existsSync(join(folder, NAME));
}

/** The list of files that instr wrote in a folder, one a line. Nothing else there is ever replaced or deleted. */
export class Manifest {
  readonly #folder: string;
  readonly #path: string;
  /** Folders that held the last run's files, parents first, and whether each is a real one. */
  readonly #oldFolders = new Map<string, boolean>();
  #file: number | undefined;

  constructor(folder: string) {
    this.#folder = folder;
    this.#path = join(folder, NAME);
  }

  /** Read anew each time, since another run may be using the folder. */
  names(): string[] {
    return existsSync(this.#path) ? readFileSync(this.#path, "utf8").split(/\r?\n/).filter(isInside) : [];
  }

  /** The first call removes the last run's files, so that a stale report cannot pass for this run's. */
  open(): void {
    if (this.#file !== undefined) return;
    this.#forEachFile(this.names(), unlinkSync);
    writeFileSync(this.#path, HEADER);
    this.#file = openSync(this.#path, "a");
  }

  /** Gives some of the listed files names that no tool takes for a report's. */
  setAside(names: readonly string[]): void {
    const current = names.filter((name) => !name.endsWith(ASIDE));
    if (current.length === 0) return;
    this.discardAside();
    appendFileSync(this.#path, current.map((name) => `${name}${ASIDE}\n`).join(""));
    this.#forEachFile(current, (path) => renameSync(path, path + ASIDE));
  }

  restoreAside(): void {
    this.#forEachFile(this.#asideNames(), (path) => renameSync(path, path.slice(0, -ASIDE.length)));
  }

  discardAside(): void {
    this.#forEachFile(this.#asideNames(), unlinkSync);
  }

  add(name: string): void {
    if (this.#file !== undefined) writeSync(this.#file, `${name}\n`);
  }

  /** Also removes the last run's folders that have stayed empty. */
  close(inUse: ReadonlySet<string>): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
    for (const [name, isReal] of [...this.#oldFolders].reverse()) {
      try {
        if (isReal && !inUse.has(name)) rmdirSync(join(this.#folder, name));
      } catch {}
    }
  }

  #asideNames(): string[] {
    return this.names().filter((name) => name.endsWith(ASIDE));
  }

  #forEachFile(names: readonly string[], action: (path: string) => void): void {
    for (const name of names) {
      try {
        if (this.#isRealFolder(posix.dirname(name))) action(this.#folder + sep + name);
      } catch (error) {
        if (codeOf(error) !== "ENOENT") throw error;
      }
    }
  }

  /** A link that has taken a folder's place could lead anywhere. */
  #isRealFolder(name: string): boolean {
    if (name === ".") return true;
    const isReal =
      this.#oldFolders.get(name) ??
      (this.#isRealFolder(posix.dirname(name)) &&
        !!lstatSync(join(this.#folder, name), { throwIfNoEntry: false })?.isDirectory());
    this.#oldFolders.set(name, isReal);
    return isReal;
  }
}
