import { posix } from "node:path";

export interface FileNode {
  /** Absent for a folder. */
  data?: Buffer;
  permissions: number;
  mtimeSeconds: number;
}

/** Its message is the text of the errno. */
export class FileError extends Error {}

const FOLDERS = ["/data/local/tmp", "/data/app", "/data/data", "/data/anr", "/sdcard/Download", "/system/bin"];
const ALIASES = [
  [/^\/(storage\/emulated\/0|storage\/self\/primary|mnt\/sdcard)(?=\/|$)/, "/sdcard"],
  [/^\/data\/user\/0(?=\/|$)/, "/data/data"],
] as const;

function within(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder === "/" ? "/" : `${folder}/`);
}

function canonical(path: string): string {
  return ALIASES.reduce((result, [alias, real]) => result.replace(alias, real), posix.resolve("/", path));
}

export function dataFolderOf(packageName: string, user: number): string {
  return user === 0 ? `/data/data/${packageName}` : `/data/user/${user}/${packageName}`;
}

/** The package whose private data holds this path; empty for a folder of all packages. */
function privateOwnerOf(path: string): string | undefined {
  const match = /^\/data\/(?:data|user\/\d+)(?:\/([^/]+)|$)/.exec(path);
  return match ? (match[1] ?? "") : undefined;
}

/** The device's storage, in memory. `user` is `root`, `shell` or a package name. */
export class Files {
  freeBytes = Infinity;
  /** Folders in shared storage that apps cannot write to. */
  readonly lockedToApps = new Set<string>();
  readonly #nodes = new Map<string, FileNode>();

  constructor() {
    for (const folder of FOLDERS) this.makeFolders(folder, "root");
  }

  get paths(): string[] {
    return [...this.#nodes].filter(([, node]) => node.data).map(([path]) => path);
  }

  /** Nothing if the path is missing or hidden from the user. */
  stat(path: string, user: string): FileNode | undefined {
    const real = canonical(path);
    return mayRead(real, user) ? this.#nodes.get(real) : undefined;
  }

  node(path: string, user: string): FileNode {
    if (!mayRead(canonical(path), user)) throw new FileError("Permission denied");
    const node = this.stat(path, user);
    if (!node) throw new FileError("No such file or directory");
    return node;
  }

  read(path: string, user: string): Buffer {
    const { data } = this.node(path, user);
    if (!data) throw new FileError("Is a directory");
    return data;
  }

  list(path: string, user: string): string[] {
    if (this.node(path, user).data) throw new FileError("Not a directory");
    const folder = canonical(path);
    const children = [...this.#nodes.keys()].filter((child) => child !== "/" && posix.dirname(child) === folder);
    return children.map((child) => posix.basename(child)).sort();
  }

  write(path: string, data: Buffer, user: string, permissions = 0o666): void {
    const real = writable(path, user);
    const isApp = user !== "root" && user !== "shell";
    if (isApp && [...this.lockedToApps].some((folder) => within(real, folder)))
      throw new FileError("Permission denied");
    const old = this.#nodes.get(real);
    if (old && !old.data) throw new FileError("Is a directory");
    if (this.node(posix.dirname(real), "root").data) throw new FileError("Not a directory");
    const growth = data.length - (old?.data?.length ?? 0);
    if (growth > this.freeBytes) throw new FileError("No space left on device");
    this.freeBytes -= growth;
    this.#nodes.set(real, { data, permissions, mtimeSeconds: Math.floor(Date.now() / 1000) });
  }

  /** Writes a file, with the folders that lead to it. */
  create(path: string, data: Buffer, user: string, permissions?: number): void {
    this.makeFolders(posix.dirname(canonical(path)), user);
    this.write(path, data, user, permissions);
  }

  makeFolders(path: string, user: string): void {
    const real = canonical(path);
    const existing = this.#nodes.get(real);
    if (existing?.data) throw new FileError("Not a directory");
    if (existing) return;
    writable(real, user);
    if (real !== "/") this.makeFolders(posix.dirname(real), user);
    this.#nodes.set(real, { permissions: 0o771, mtimeSeconds: Math.floor(Date.now() / 1000) });
  }

  /** Removes a file, or a folder with all that it holds. A missing one is no error. */
  remove(path: string, user: string): void {
    const real = writable(path, user);
    for (const [each, node] of this.#nodes) {
      if (!within(each, real)) continue;
      this.freeBytes += node.data?.length ?? 0;
      if (!FOLDERS.some((folder) => within(folder, each))) this.#nodes.delete(each);
    }
  }
}

function writable(path: string, user: string): string {
  const real = canonical(path);
  if (real.split("/").some((name) => Buffer.byteLength(name) > 255)) throw new FileError("File name too long");
  const own = user === "shell" ? within(real, "/data/local/tmp") : privateOwnerOf(real) === user;
  if (user === "root" || own || within(real, "/sdcard") || (user !== "shell" && within(real, "/storage"))) return real;
  throw new FileError(within(real, "/data") ? "Permission denied" : "Read-only file system");
}

function mayRead(path: string, user: string): boolean {
  if (user === "root") return true;
  const owner = privateOwnerOf(path);
  if (owner !== undefined) return owner === user;
  // The first user's storage is /sdcard, and the shell sees no other.
  if (within(path, "/storage")) return user !== "shell";
  return !within(path, "/data/anr") || path === "/data/anr/traces.txt";
}

/** Lets an app's write fail as it would on a device: without the file, and without ending anything else. */
export function tryWriting(write: () => void): boolean {
  try {
    write();
    return true;
  } catch (error) {
    if (error instanceof FileError) return false;
    throw error;
  }
}
