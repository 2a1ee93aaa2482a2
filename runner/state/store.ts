import { randomUUID } from "node:crypto";
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { isRecord } from "../../src/host/guards.js";
import { inPieces, jsonParts, writePieces } from "../../src/host/pieces.js";

/** `.instr/`: what lasts between runs. Losing any of it costs only time, so no failure here is an error. */
export class Store {
  readonly #folder: string;

  constructor(cwd: string) {
    this.#folder = join(cwd, ".instr");
  }

  /** The file's fields if it is format 1. They are still to be checked. */
  read(name: string): Record<string, unknown> | undefined {
    try {
      const value: unknown = JSON.parse(readFileSync(join(this.#folder, name), "utf8"));
      return isRecord(value) && value.version === 1 ? value : undefined;
    } catch {
      return undefined;
    }
  }

  write(name: string, fields: object): void {
    const path = join(this.#folder, name);
    const draft = `${path}.${randomUUID()}.tmp`;
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(join(this.#folder, ".gitignore"), "*\n");
      writePieces(draft, inPieces(jsonParts({ version: 1, ...fields })));
      renameSync(draft, path);
    } catch {
      this.#delete(draft);
    }
  }

  /** Whether a path leads to one of its files. */
  isAt(name: string, path: string): boolean {
    try {
      return realpathSync(join(this.#folder, name)) === realpathSync(path);
    } catch {
      return false;
    }
  }

  remove(name: string): void {
    this.#delete(join(this.#folder, name));
  }

  /** The names of a subfolder's files, newest first. */
  list(subfolder: string): string[] {
    try {
      return readdirSync(join(this.#folder, subfolder))
        .map((name) => ({ name: `${subfolder}/${name}`, time: statSync(join(this.#folder, subfolder, name)).mtimeMs }))
        .sort((a, b) => b.time - a.time)
        .map(({ name }) => name);
    } catch {
      return [];
    }
  }

  /** Keeps only a subfolder's newest files. */
  prune(subfolder: string, keep: number): void {
    for (const name of this.list(subfolder).slice(keep)) this.remove(name);
  }

  #delete(path: string): void {
    try {
      rmSync(path, { force: true });
    } catch {}
  }
}
