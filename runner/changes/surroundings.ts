import { createHash, scrypt } from "node:crypto";
import { createReadStream, statSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { Secrets } from "../output/secrets.js";
import { digestOf } from "./shelf.js";

const MAX_PUSHED_FILES = 100_000;

export interface Push {
  local: string;
  remote: string;
}

/** Notices a file that is written between the analysis and the end of the run: the device may have had either version. */
export class FileStamps {
  readonly #stamps = new Map<string, string>();

  add(path: string): void {
    this.#stamps.set(path, stampOf(path));
  }

  get allHold(): boolean {
    return [...this.#stamps].every(([path, stamp]) => stampOf(path) === stamp);
  }
}

function stampOf(path: string): string {
  try {
    const { size, mtimeMs, ino } = statSync(path);
    return `${size} ${mtimeMs} ${ino}`;
  } catch {
    return "";
  }
}

/** With a secret among them the digest is a password hash, so that guesses are slow to try against it. */
export async function digestOfArguments(args: [string, string][], salt: string): Promise<string> {
  const sorted = args.toSorted(([a], [b]) => (a < b ? -1 : 1));
  const secrets = new Secrets(sorted);
  if (!sorted.some(([key, value]) => secrets.hides(key, value))) return digestOf(sorted);
  return new Promise((resolve, reject) =>
    scrypt(JSON.stringify(sorted), salt, 12, (error, key) => (error ? reject(error) : resolve(key.toString("hex")))),
  );
}

/** By content and place on the device, so that a fresh checkout in another folder is no change. */
export async function digestOfPushed(
  push: readonly Push[],
  stamps: FileStamps,
  signal: AbortSignal | undefined,
): Promise<string> {
  const found: string[] = [];
  const pending = [...push];
  for (const { local, remote } of pending) {
    if (pending.length > MAX_PUSHED_FILES) throw new Error(`more than ${MAX_PUSHED_FILES} files are pushed`);
    stamps.add(local);
    const stats = await stat(local);
    const hash = createHash("sha1");
    if (stats.isDirectory()) {
      for (const name of (await readdir(local)).sort())
        pending.push({ local: join(local, name), remote: `${remote}/${name}` });
    } else if (stats.isFile()) {
      // Into a folder on the device, a file goes under its own name.
      hash.update(`${local.split(/[\\/]/).at(-1)}\0`);
      for await (const piece of createReadStream(local, { signal })) hash.update(piece);
    } else {
      throw new Error(`${local} is not a regular file`);
    }
    found.push(remote, hash.digest("hex"));
  }
  return digestOf(found);
}
