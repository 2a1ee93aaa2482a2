import { randomUUID } from "node:crypto";
import { accessSync, constants, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import { writePieces } from "../../src/host/pieces.js";
import { codeOf, InstrError, messageOf, UsageError } from "../../src/model/errors.js";
import type { Output } from "../../src/model/reporter.js";
import { isInside, Manifest } from "./written-files.js";

const REPORTS = ["junit.xml", "results.json", "index.html"];

/** The `--out` folder. */
export class OutputFolder implements Output {
  readonly folder: string;
  readonly #manifest: Manifest;
  readonly #written = new Set<string>();
  readonly #folders = new Set<string>();
  /** Folders that this run has made, so that no file in them is someone else's. */
  readonly #newFolders = new Set<string>();
  #closed = false;

  /** Checks that the folder can be used. The last run's files stay until the first write. */
  constructor(folder: string) {
    this.folder = folder;
    this.#manifest = new Manifest(folder);
    try {
      mkdirSync(folder, { recursive: true });
      accessSync(folder, constants.W_OK);
      const ours = this.#manifest.names();
      const foreign = REPORTS.find((name) => !ours.includes(name) && existsSync(join(folder, name)));
      if (foreign) throw new Error(`instr did not write the ${foreign} that is there`);
    } catch (error) {
      throw this.#unusable(error);
    }
  }

  /** A run that is killed writes no report, and the last one's must not pass for its own. */
  withdrawLastReports(): void {
    try {
      this.#manifest.setAside(this.#manifest.names().filter((name) => !name.startsWith("artifacts/")));
    } catch (error) {
      throw this.#unusable(error);
    }
  }

  /** For when nothing ran after all. It has no effect once this run has written a file. */
  restoreLastReports(): void {
    this.#manifest.restoreAside();
  }

  write(name: string, content: string | Uint8Array | Iterable<string>): void {
    const { path, draft } = this.#draftFor(name);
    try {
      writePieces(draft, typeof content === "string" || content instanceof Uint8Array ? [content] : content);
      renameSync(draft, path);
    } catch (error) {
      rmSync(draft, { force: true });
      throw this.#failure(name, error);
    }
  }

  /** Like `write`, for a file that `fill` puts at the path that it is given. */
  async receive(name: string, fill: (path: string) => Promise<void>): Promise<void> {
    const { path, draft } = this.#draftFor(name);
    try {
      await fill(draft);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  }

  /** For a file that is whole elsewhere, and that `put` links or copies to its path. A second call does nothing. */
  place(name: string, put: (path: string) => void): void {
    if (this.#written.has(name)) return;
    try {
      put(this.#claim(name));
    } catch (error) {
      this.#written.delete(name);
      throw error;
    }
  }

  /** Adds to a file that grows during the run, and that no report names before it is whole. */
  append(name: string, text: string): void {
    const flag = this.#written.has(name) ? "a" : "w";
    const path = this.#claim(name);
    try {
      writeFileSync(path, text, { flag, encoding: "utf8" });
    } catch (error) {
      throw this.#failure(name, error);
    }
  }

  close(): void {
    this.#closed = true;
    this.#manifest.close(this.#folders);
  }

  #draftFor(name: string): { path: string; draft: string } {
    const path = this.#claim(name);
    return { path, draft: join(dirname(path), `.${randomUUID()}.tmp`) };
  }

  /** Lists a name as ours before anything is written to it, and returns its path. */
  #claim(name: string): string {
    const path = this.folder + sep + name;
    try {
      if (this.#closed) throw new Error("the run has ended");
      if (this.#written.has(name)) return path;
      if (!isInside(name)) throw new Error("the name leads outside the output folder");
      this.#manifest.open();
      const folder = posix.dirname(name);
      if (!this.#folders.has(folder) && mkdirSync(dirname(path), { recursive: true })) this.#newFolders.add(folder);
      this.#folders.add(folder);
      if (!this.#newFolders.has(folder) && existsSync(path) && !this.#manifest.names().includes(name))
        throw new Error("instr did not write the file that is there");
      this.#manifest.add(name);
      this.#written.add(name);
      return path;
    } catch (error) {
      throw this.#failure(name, error);
    }
  }

  #unusable(error: unknown): UsageError {
    return new UsageError(
      `Cannot use ${this.folder} for results: ${messageOf(error)}.`,
      "Give another folder with --out.",
    );
  }

  #failure(name: string, error: unknown): InstrError {
    const full = codeOf(error) === "ENOSPC" || codeOf(error) === "EDQUOT";
    const message = `Cannot write ${join(this.folder, name)}: ${full ? "the disk is full" : messageOf(error)}.`;
    return new InstrError(message, `${full ? "Free some space, or give" : "Give"} another folder with --out.`);
  }
}
