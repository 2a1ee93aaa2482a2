import { randomUUID } from "node:crypto";
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { codeOf, InstrError, messageOf, UsageError } from "../src/model/errors.js";
import type { Output } from "../src/model/reporter.js";

/** Lists the files that instr wrote in a folder, one a line. Nothing else there is ever replaced or deleted. */
const MANIFEST = ".instr-files";
const MANIFEST_HEADER = "# Written by instr, which replaces these files on its next run here.\n";
const REPORTS = ["junit.xml", "results.json", "index.html"];

/** The `--out` folder. */
export class OutputFolder implements Output {
  readonly folder: string;
  readonly #written = new Set<string>();
  readonly #folders = new Set<string>();
  #earlier: string[] | undefined;
  #manifest: number | undefined;

  /** Checks that the folder can be used. The last run's files stay until the first write. */
  constructor(folder: string) {
    this.folder = folder;
    try {
      mkdirSync(folder, { recursive: true });
      accessSync(folder, constants.W_OK);
      const manifest = join(folder, MANIFEST);
      const earlier = existsSync(manifest) ? readFileSync(manifest, "utf8").split(/\r?\n/).filter(isInside) : [];
      const foreign = REPORTS.find((name) => !earlier.includes(name) && existsSync(join(folder, name)));
      if (foreign) throw new Error(`instr did not write the ${foreign} that is there`);
      this.#earlier = earlier;
    } catch (error) {
      throw new UsageError(`Cannot use ${folder} for results: ${messageOf(error)}.`, "Give another folder with --out.");
    }
  }

  /** Removes the last run's files, so that a stale report cannot pass for this run's. */
  #clear(): void {
    if (!this.#earlier) return;
    this.#remove(this.#earlier);
    const manifest = join(this.folder, MANIFEST);
    writeFileSync(manifest, MANIFEST_HEADER);
    this.#manifest = openSync(manifest, "a");
    this.#earlier = undefined;
  }

  write(name: string, content: string | Uint8Array | Iterable<string>): void {
    const draft = this.#guarded(name, () => this.#draftFor(name));
    this.#guarded(name, () => {
      try {
        const file = openSync(draft, "w");
        try {
          const pieces = typeof content === "string" || content instanceof Uint8Array ? [content] : content;
          for (const piece of pieces) writeFileSync(file, piece);
        } finally {
          closeSync(file);
        }
        renameSync(draft, join(this.folder, name));
      } catch (error) {
        rmSync(draft, { force: true });
        throw error;
      }
    });
  }

  /** Like `write`, for a file that `fill` puts at the path that it is given. */
  async receive(name: string, fill: (path: string) => Promise<void>): Promise<void> {
    const draft = this.#guarded(name, () => this.#draftFor(name));
    try {
      await fill(draft);
      this.#guarded(name, () => renameSync(draft, join(this.folder, name)));
    } finally {
      rmSync(draft, { force: true });
    }
  }

  /** Adds to a file that grows during the run, and that no report names before it is whole. */
  append(name: string, text: string): void {
    this.#guarded(name, () => {
      const path = join(this.folder, name);
      if (this.#written.has(name)) return writeFileSync(path, text, { flag: "a" });
      this.#makeFolder(name);
      const file = openSync(path, "wx");
      try {
        this.#own(name);
        writeFileSync(file, text);
      } finally {
        closeSync(file);
      }
    });
  }

  close(): void {
    if (this.#manifest !== undefined) closeSync(this.#manifest);
    this.#manifest = this.#earlier = undefined;
  }

  #draftFor(name: string): string {
    this.#makeFolder(name);
    const path = join(this.folder, name);
    if (!this.#written.has(name) && existsSync(path)) throw new Error("instr did not write the file that is there");
    this.#own(name);
    return join(dirname(path), `.${randomUUID()}.tmp`);
  }

  #makeFolder(name: string): void {
    if (!isInside(name)) throw new Error("the name leads outside the output folder");
    const folder = dirname(join(this.folder, name));
    if (!this.#folders.has(folder)) mkdirSync(folder, { recursive: true });
    this.#folders.add(folder);
  }

  #own(name: string): void {
    if (this.#manifest === undefined) throw new Error("the run has ended");
    if (!this.#written.has(name)) writeFileSync(this.#manifest, `${name}\n`);
    this.#written.add(name);
  }

  #guarded<T>(name: string, action: () => T): T {
    try {
      this.#clear();
      return action();
    } catch (error) {
      const full = codeOf(error) === "ENOSPC" || codeOf(error) === "EDQUOT";
      const message = `Cannot write ${join(this.folder, name)}: ${full ? "the disk is full" : messageOf(error)}.`;
      throw new InstrError(message, `${full ? "Free some space, or give" : "Give"} another folder with --out.`);
    }
  }

  #remove(names: readonly string[]): void {
    const real = new Map<string, boolean>([[".", true]]);
    // A link that has taken a folder's place could lead anywhere.
    const isRealFolder = (name: string): boolean => {
      const known =
        real.get(name) ??
        (isRealFolder(dirname(name)) && !!lstatSync(join(this.folder, name), { throwIfNoEntry: false })?.isDirectory());
      real.set(name, known);
      return known;
    };
    const attempt = (remove: (path: string) => void, name: string) => {
      try {
        remove(join(this.folder, name));
      } catch (error) {
        // A folder stays if it holds someone else's files.
        if (remove === unlinkSync && codeOf(error) !== "ENOENT") throw error;
      }
    };
    for (const name of names) if (isRealFolder(dirname(name))) attempt(unlinkSync, name);
    for (const [name, isReal] of [...real].slice(1).reverse()) if (isReal) attempt(rmdirSync, name);
  }
}

/** Whether a name is relative, with forward slashes, and stays below the folder that it is relative to. */
export function isInside(name: string): boolean {
  return !/^#|[\\:\r\n\0]|(^|\/)[. ]*(\/|$)/.test(name);
}
