import { createHash } from "node:crypto";
import { posix } from "node:path";
import { type Call, type Command, CommandError, eachPath, lines, MAX_PIPE_BYTES } from "../shell/command.js";
import { nameMatcher } from "../shell/expansion.js";
import { always, parseOptions } from "../shell/options.js";
import { FileError, type FileNode } from "../system/files.js";

const GETOPT = { getopt: true };
const USED_BYTES = 1024 ** 3;

export const cat: Command = async (call) => {
  if (call.args.length === 0) call.stdout.write(await call.stdin.take(MAX_PIPE_BYTES));
  return eachPath(call, call.args, (path) => call.stdout.write(call.phone.files.read(path, call.user)));
};

export function checksum(algorithm: string): Command {
  return (call) =>
    eachPath(call, call.args, (path, given) => {
      const digest = createHash(algorithm).update(call.phone.files.read(path, call.user)).digest("hex");
      call.stdout.write(`${digest}  ${given}\n`);
    });
}

export const rm: Command = (call) => {
  const { files } = call.phone;
  const options = parseOptions(call, always("-r -R -f"), GETOPT);
  return eachPath(call, options.operands, (path) => {
    if (options.has("-f") && !files.stat(path, "root")) return;
    if (!files.node(path, call.user).data && !options.has("-r") && !options.has("-R"))
      throw new FileError("Is a directory");
    files.remove(path, call.user);
  });
};

export const mkdir: Command = (call) => {
  const { files } = call.phone;
  const options = parseOptions(call, always("-p"), GETOPT);
  return eachPath(call, options.operands, (path) => {
    if (!options.has("-p") && files.stat(path, call.user)) throw new FileError("File exists");
    if (!options.has("-p")) files.node(posix.dirname(path), call.user);
    files.makeFolders(path, call.user);
    // The sdcard daemon gives a package's folder its owner only as it is made.
    const [folder, name = ""] = /^\/sdcard\/Android\/data\/([^/]+)/.exec(path) ?? [];
    if (folder && call.phone.api <= 23 && !call.phone.packages.get(name)) files.lockedToApps.add(folder);
  });
};

export const touch: Command = (call) =>
  eachPath(call, call.args, (path) => {
    const { files } = call.phone;
    files.write(path, files.stat(path, call.user)?.data ?? Buffer.alloc(0), call.user);
  });

/** `cp` and `mv`, for files. */
export const copy: Command = (call) => {
  const { files } = call.phone;
  const { operands } = parseOptions(call, always("-f"), GETOPT);
  const target = posix.resolve(call.cwd, operands.pop() ?? "");
  const existing = files.stat(target, call.user);
  return eachPath(call, operands, (path) => {
    const destination = existing && !existing.data ? posix.join(target, posix.basename(path)) : target;
    files.write(destination, files.read(path, call.user), call.user, files.node(path, call.user).permissions);
    if (call.name === "mv" && destination !== path) files.remove(path, call.user);
  });
};

export const chmod: Command = (call) => {
  const [mode = "", ...paths] = parseOptions(call, always("-R")).operands;
  // The toolbox of API 22 and earlier knows only octal modes.
  const addsReading = call.phone.api >= 23 && /^[ugoa]*\+r[wx]*$/.test(mode);
  if (!addsReading && !/^[0-7]{3,4}$/.test(mode)) throw new CommandError("Bad mode", 10);
  return eachPath(call, paths, (path) => {
    const node = call.phone.files.node(path, call.user);
    node.permissions = addsReading ? node.permissions | 0o444 : Number.parseInt(mode, 8);
  });
};

function longListing({ data, permissions, mtimeSeconds }: FileNode, name: string, api: number): string {
  const mode =
    (data ? "-" : "d") + [..."rwxrwxrwx"].map((bit, at) => (permissions & (0o400 >> at) ? bit : "-")).join("");
  const time = new Date(mtimeSeconds * 1000).toISOString().slice(0, 16).replace("T", " ");
  if (api >= 24) return `${mode} 1 shell shell ${data?.length ?? 4096} ${time} ${name}`;
  return `${mode} shell    shell    ${String(data?.length ?? "").padStart(8)} ${time} ${name}`;
}

export const ls: Command = (call) => {
  const { files, api } = call.phone;
  const options = parseOptions(call, { ...always("-l -a -d -R -F"), "-1": 23, "-A": 24, "-p": 24 }, GETOPT);
  const paths = options.operands.length > 0 ? options.operands : ["."];
  const describe = (path: string, name: string) => {
    const node = files.node(path, "root");
    if (options.has("-l")) return longListing(node, name, api);
    return !node.data && (options.has("-p") || options.has("-F")) ? `${name}/` : name;
  };
  const list = (path: string, given: string) => {
    if (files.node(path, call.user).data || options.has("-d")) return call.stdout.write(`${describe(path, given)}\n`);
    const names = files
      .list(path, call.user)
      .filter((name) => options.has("-a") || options.has("-A") || name[0] !== ".");
    if (options.has("-R") || paths.length > 1) call.stdout.write(`${given}:\n`);
    call.stdout.write(lines(names.map((name) => describe(`${path}/${name}`, name))));
    for (const name of options.has("-R") ? names : []) {
      if (files.node(`${path}/${name}`, "root").data) continue;
      call.stdout.write("\n");
      list(`${path}/${name}`, posix.join(given, name));
    }
  };
  return eachPath(call, paths, list);
};

export const find: Command = (call) => {
  const { files } = call.phone;
  const options = parseOptions(call, always("-type= -name= -print -print0"), GETOPT);
  const isNamed = options.has("-name") ? nameMatcher(options.value("-name") ?? "") : () => true;
  const visit = (path: string, given: string) => {
    const type = files.node(path, call.user).data ? "f" : "d";
    const wanted = (options.value("-type") ?? type) === type && isNamed(posix.basename(path));
    if (wanted) call.stdout.write(given + (options.has("-print0") ? "\0" : "\n"));
    for (const name of type === "d" ? files.list(path, call.user) : []) {
      visit(`${path}/${name}`, `${given.replace(/\/$/, "")}/${name}`);
    }
  };
  return eachPath(call, options.operands, visit);
};

export const stat: Command = (call) => {
  const options = parseOptions(call, always("-c="), GETOPT);
  return eachPath(call, options.operands, (path, given) => {
    const { data, mtimeSeconds, permissions } = call.phone.files.node(path, call.user);
    const fields: Record<string, unknown> = {
      s: data?.length ?? 4096,
      Y: mtimeSeconds,
      n: given,
      a: permissions.toString(8),
    };
    const format = options.value("-c") ?? "  File: %n\n  Size: %s";
    call.stdout.write(`${format.replace(/%(.)/g, (_, code: string) => String(fields[code] ?? "?"))}\n`);
  });
};

export const df: Command = (call) => {
  const { api, files } = call.phone;
  const [path = "/data"] = parseOptions(call, { "-k": 24, "-P": 24 }, GETOPT).operands;
  const sizes = [USED_BYTES + files.freeBytes, USED_BYTES, files.freeBytes];
  if (api < 24) {
    const unit = (bytes: number) => Math.min(3, Math.max(1, Math.floor(Math.log2(bytes || 1) / 10)));
    const cells = sizes.map((bytes) => `${(bytes / 1024 ** unit(bytes)).toFixed(1)}${" KMG"[unit(bytes)]}`.padStart(9));
    return `Filesystem               Size     Used     Free   Blksize\n${path.padEnd(20)}${cells.join("")}   4096\n`;
  }
  const cells = sizes.map((bytes) => String(Math.floor(bytes / 1024)).padStart(10)).join("");
  const use = Math.ceil((100 * USED_BYTES) / (USED_BYTES + files.freeBytes));
  return `Filesystem       1K-blocks      Used Available Use% Mounted on\n/dev/block/dm-5 ${cells}  ${use}% /data\n`;
};

export const test: Command = (call) => Number(!holds(call, call.name === "[" ? call.args.slice(0, -1) : call.args));

function holds(call: Call, words: string[]): boolean {
  const [first = "", second = "", third] = words;
  if (first === "!") return !holds(call, words.slice(1));
  if (third !== undefined) return (first === third) === (second === "=" || second === "-eq");
  if (words.length < 2) return first !== "";
  const node = call.phone.files.stat(posix.resolve(call.cwd, second), call.user);
  const answers: Record<string, unknown> = {
    "-h": false,
    "-z": !second,
    "-n": second,
    "-f": node?.data,
    "-d": node && !node.data,
    "-s": node?.data?.length,
  };
  return Boolean(first in answers ? answers[first] : node);
}
