import { constants, copyFileSync, linkSync, lstatSync, readdirSync, realpathSync } from "node:fs";
import { posix, sep } from "node:path";
import { codeOf, messageOf } from "../../src/model/errors.js";
import type { Artifact } from "../../src/model/result.js";
import type { OutputFolder } from "../output/output-folder.js";
import { isInside } from "../output/written-files.js";

export interface Route {
  /** The real path of a run's output folder. */
  from: string;
  /** A folder within the merged output. */
  to: string;
  output: OutputFolder;
  warn(message: string): void;
}

/** Brings one run's logs and artifacts into the merged output. There is a log for each test, so every call counts. */
export class FileCarrier {
  readonly #route: Route;
  readonly #folders = new Map<string, { realPath: string; allPlain: boolean }>();
  #canLink = true;

  constructor(route: Route) {
    this.#route = route;
  }

  /** The file's new name, or nothing if it could not be carried. */
  carry(path: string): string | undefined {
    const { from, to, output, warn } = this.#route;
    try {
      const source = this.#realFileOf(path);
      const name = `${to}/${path.replace(/^artifacts\//, "")}`;
      output.place(name, (target) => this.#linkOrCopy(source, target));
      return name;
    } catch (error) {
      warn(`Could not carry ${path} over from ${from}: ${messageOf(error)}`);
      return undefined;
    }
  }

  carryAll(artifacts: readonly Artifact[]): Artifact[] {
    const carried: Artifact[] = [];
    for (const artifact of artifacts) {
      const path = this.carry(artifact.path);
      if (path) carried.push({ ...artifact, path });
    }
    return carried;
  }

  /** The results came from elsewhere, so neither a path nor a symbolic link may lead out of their folder. */
  #realFileOf(path: string): string {
    const { from } = this.#route;
    if (!isInside(path)) throw new Error("it is outside that folder");
    const { realPath, allPlain } = this.#folderOf(posix.dirname(path));
    const given = realPath + sep + posix.basename(path);
    const isPlain = allPlain || lstatSync(given).isFile();
    const file = isPlain ? given : realpathSync(given);
    if (!file.startsWith(from + sep)) throw new Error("it is outside that folder");
    if (!isPlain && !lstatSync(file).isFile()) throw new Error("it is not a file");
    return file;
  }

  /** One look at a folder that holds only plain files spares a look at each of them. */
  #folderOf(name: string) {
    const known = this.#folders.get(name);
    if (known) return known;
    const realPath = realpathSync(this.#route.from + sep + name);
    const folder = {
      realPath,
      allPlain: readdirSync(realPath, { withFileTypes: true }).every((entry) => entry.isFile()),
    };
    this.#folders.set(name, folder);
    return folder;
  }

  /** A hard link is safe to share: instr replaces its files, and never changes one in place. */
  #linkOrCopy(source: string, target: string): void {
    try {
      if (this.#canLink) linkSync(source, target);
    } catch (error) {
      if (codeOf(error) === "ENOENT") throw error;
      // Another disk, or a file system without links.
      this.#canLink = false;
    }
    if (!this.#canLink) copyFileSync(source, target, constants.COPYFILE_FICLONE);
  }
}
