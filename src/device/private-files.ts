import { closeSync, openSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { commandLine, quote } from "../host/shell-quote.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";
import { reasonIn } from "./refusal.js";

const MAX_TREE_ENTRIES = 10_000;
const MAX_TREE_DEPTH = 16;
const TRANSFER = { timeoutMs: 10 * 60_000 };
/** Ends each entry of a listing. A name may hold any other text, line breaks too. */
const END_OF_ENTRY = "//";

/** An app's private data for one user, which `run-as` opens if the app is debuggable. */
export interface AppData {
  packageName: string;
  user: string;
}

export interface PrivateFile {
  /** Relative to the app's data folder, or absolute. */
  path: string;
  /** Its names below the path that was searched; empty when that path is the file. */
  segments: string[];
  /** Changes when the file is written. */
  version: string;
}

/** The start of a command that runs as the app, in its data folder. */
export function runAs({ packageName, user }: AppData): string[] {
  return ["run-as", packageName, ...(user === "0" ? [] : ["--user", user])];
}

/** The regular files at or below a path; none if it does not exist. Only the shell is sure to be there to walk it. */
export async function findPrivateFiles(device: Device, data: AppData, path: string): Promise<PrivateFile[]> {
  const root = posix
    .normalize(path)
    .replace(/(?<=.)\/$/, "")
    .replace(/^(?![/.])/, "./");
  const files: PrivateFile[] = [];
  let entries = 0;
  const visit = async (words: string, depth: number): Promise<void> => {
    for (const { isFolder, ...entry } of await list(device, data, words)) {
      if (++entries > MAX_TREE_ENTRIES) throw new InstrError(`it holds more than ${MAX_TREE_ENTRIES} files`);
      if (depth > 0 && /\/\.\.?$/.test(entry.path)) continue;
      if (!isFolder) files.push({ ...entry, segments: entry.path.slice(root.length).split("/").filter(Boolean) });
      else if (depth < MAX_TREE_DEPTH) await visit(`${quote(entry.path)}/* ${quote(entry.path)}/.*`, depth + 1);
    }
  };
  await visit(quote(root), 0);
  return files;
}

async function list(device: Device, data: AppData, words: string) {
  const version = device.info.apiLevel >= 23 ? "stat -c %s,%Y" : "md5";
  const describe = `if [ -d "$f" ]; then echo d; else ${version} "$f"; fi`;
  const entry = `if [ ! -h "$f" ] && { [ -d "$f" ] || [ -f "$f" ]; }; then echo -E "$f${END_OF_ENTRY}$(${describe})${END_OF_ENTRY}"; fi`;
  const output = await device.text([...runAs(data), "sh", "-c", `for f in ${words}; do ${entry}; done; echo listed`]);
  // An app that is not installed has no files.
  if (/^run-as: (unknown package|Package \S+ is unknown)/.test(output)) return [];
  if (!output.endsWith("listed")) throw new InstrError(reasonIn(output));
  return [...output.matchAll(/(.+?)\/\/([\w,]*).*?\/\/\n/gs)].map(([, path = "", version = ""]) => ({
    path,
    version,
    isFolder: version === "d",
  }));
}

export async function pullPrivateFile(device: Device, data: AppData, path: string, hostPath: string): Promise<void> {
  const { link } = device;
  const command = commandLine([...runAs(data), "cat", path]);
  const file = openSync(hostPath, "w");
  const write = (chunk: Buffer) => writeFileSync(file, chunk);
  try {
    // Without shell v2, only `exec:` leaves bytes as they are, and it would mix errors in with them.
    if (!link.has("shell_v2")) {
      return await link.service(`exec:${command} 2>/dev/null`, TRANSFER, (connection) => connection.drain(write));
    }
    let complaint = "";
    const stderr = (chunk: Buffer) => {
      complaint ||= String(chunk);
    };
    if (await link.stream(command, { stdout: write, stderr }, TRANSFER)) throw new InstrError(reasonIn(complaint));
  } finally {
    closeSync(file);
  }
}
