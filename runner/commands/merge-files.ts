import { constants, copyFileSync, linkSync, lstatSync, realpathSync } from "node:fs";
import { posix, sep } from "node:path";
import { messageOf } from "../../src/model/errors.js";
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
  readonly #realFolders = new Map<string, string>();
  #canLink = true;

  constructor(route: Route) {
    this.#route = route;
  }

  /** The file's new name, or nothing if it could not be carried. */
  async carry(path: string): Promise<string | undefined> {
    const { from, to, output, warn } = this.#route;
    try {
      const source = this.#realFileOf(path);
      const name = `${to}/${path.replace(/^artifacts\//, "")}`;
      await output.receive(name, async (target) => this.#linkOrCopy(source, target));
      return name;
    } catch (error) {
      warn(`Could not carry ${path} over from ${from}: ${messageOf(error)}`);
      return undefined;
    }
  }

  async carryAll(artifacts: readonly Artifact[]): Promise<Artifact[]> {
    const carried: Artifact[] = [];
    for (const artifact of artifacts) {
      const path = await this.carry(artifact.path);
      if (path) carried.push({ ...artifact, path });
    }
    return carried;
  }

  /** The results came from elsewhere, so neither a path nor a symbolic link may lead out of their folder. */
  #realFileOf(path: string): string {
    const { from } = this.#route;
    if (!isInside(path)) throw new Error("it is outside that folder");
    const folder = posix.dirname(path);
    const realFolder = this.#realFolders.get(folder) ?? realpathSync(from + sep + folder);
    this.#realFolders.set(folder, realFolder);
    const given = realFolder + sep + posix.basename(path);
    const isPlain = lstatSync(given).isFile();
    const file = isPlain ? given : realpathSync(given);
    if (!file.startsWith(from + sep)) throw new Error("it is outside that folder");
    if (!isPlain && !lstatSync(file).isFile()) throw new Error("it is not a file");
    return file;
  }

  /** A hard link is safe to share: instr replaces its files, and never changes one in place. */
  #linkOrCopy(source: string, target: string): void {
    try {
      if (this.#canLink) linkSync(source, target);
    } catch {
      // Another disk, or a file system without links.
      this.#canLink = false;
    }
    if (!this.#canLink) copyFileSync(source, target, constants.COPYFILE_FICLONE);
  }
}
