import { once } from "node:events";
import { createReadStream, createWriteStream } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import * as connectionModule from "@devicefarmer/adbkit/dist/src/adb/connection.js";
import * as parserModule from "@devicefarmer/adbkit/dist/src/adb/parser.js";
import * as syncModule from "@devicefarmer/adbkit/dist/src/adb/sync.js";
import { codeOf, InstrError, messageOf } from "../model/errors.js";
import type { Limits } from "./connection.js";
import type { Link } from "./link.js";

/** Node, vitest and the bundler each wrap a CommonJS default export in their own number of layers. */
function unwrap<T>(module: { default: { default: T } }): T {
  let value: unknown = module;
  while (typeof value === "object" && value !== null && "default" in value) value = value.default;
  return value as T;
}

// adbkit's index would load its whole client, which takes longer than a short run.
const AdbkitConnection = unwrap(connectionModule);
const Parser = unwrap(parserModule);
const Sync = unwrap(syncModule);

const TRANSFER_TIMEOUT_MS = 10 * 60_000;
/** adbkit sends whatever one read returns, and the protocol allows this much in a packet. */
const MAX_DATA_BYTES = 64 * 1024;
const MAX_TREE_ENTRIES = 10_000;
const MAX_TREE_DEPTH = 16;

export interface RemoteFile {
  path: string;
  /** Its names below the path that was searched; empty when that path is the file. */
  segments: string[];
  size: number;
  modifiedSeconds: number;
}

/** Pushes a host file, or bytes, as a world-readable file. */
export function push(link: Link, source: string | Buffer, path: string, limits: Limits = {}): Promise<void> {
  return withSync(link, `write ${path}`, limits, async (sync) => {
    const stream =
      typeof source === "string"
        ? createReadStream(source, { highWaterMark: MAX_DATA_BYTES })
        : Readable.from(piecesOf(source), { objectMode: false });
    try {
      await once(sync.pushStream(stream as Parameters<typeof sync.pushStream>[0], path, 0o644), "end");
    } finally {
      stream.destroy();
    }
  });
}

export function pull(link: Link, file: RemoteFile, hostPath: string, limits: Limits = {}): Promise<void> {
  return withSync(link, `read ${file.path}`, limits, async (sync) => {
    const target = createWriteStream(hostPath);
    // A refusal arrives as a clean end, and its error only afterwards.
    await pipeline(
      sync.pull(file.path).on("error", () => {}),
      target,
    );
    if (target.bytesWritten < file.size) throw new Error(`only ${target.bytesWritten} of ${file.size} bytes came`);
  });
}

/** The regular files at or below a path; none if it does not exist. */
export function findFiles(link: Link, root: string, limits: Limits = {}): Promise<RemoteFile[]> {
  return withSync(link, `list ${root}`, limits, async (sync) => {
    const files: RemoteFile[] = [];
    let entries = 0;
    const visit = async (path: string, segments: string[], stats: Awaited<ReturnType<typeof sync.stat>>) => {
      if (++entries > MAX_TREE_ENTRIES) throw new Error(`it holds more than ${MAX_TREE_ENTRIES} files`);
      if (stats.isFile()) {
        files.push({ path, segments, size: stats.size, modifiedSeconds: Math.floor(stats.mtimeMs / 1000) });
      } else if ((stats.isDirectory() || segments.length === 0) && segments.length < MAX_TREE_DEPTH) {
        // The root may be a link to a folder, as /sdcard is.
        const folder = path.replace(/\/*$/, "/");
        for (const entry of await sync.readdir(folder))
          await visit(folder + entry.name, [...segments, entry.name], entry);
      }
    };
    const stats = await sync.stat(root).catch((error: unknown) => {
      if (codeOf(error) !== "ENOENT") throw error;
    });
    if (stats) await visit(root, [], stats);
    return files;
  });
}

function withSync<T>(
  link: Link,
  action: string,
  limits: Limits,
  use: (sync: InstanceType<typeof Sync>) => Promise<T>,
): Promise<T> {
  return link.service("sync:", { timeoutMs: TRANSFER_TIMEOUT_MS, ...limits }, async (connection) => {
    const adapter = new AdbkitConnection().setMaxListeners(0);
    adapter.socket = connection.socket.on("drain", () => adapter.emit("drain"));
    adapter.parser = new Parser(connection.socket);
    // A FAIL reply closes the socket as well, and its reason should win.
    const dropped = connection.closed.then(async (failure) => {
      await new Promise((resolve) => setTimeout(resolve, 0));
      throw failure ?? connection.lost();
    });
    try {
      return await Promise.race([use(new Sync(adapter)), dropped]);
    } catch (error) {
      limits.signal?.throwIfAborted();
      if (error instanceof InstrError) throw error;
      if (error instanceof Parser.PrematureEOFError || /^(ECONNRESET|EPIPE)$/.test(codeOf(error) ?? "")) {
        throw connection.lost();
      }
      throw new InstrError(`Cannot ${action} on ${link.serial}: ${messageOf(error)}.`);
    }
  });
}

function* piecesOf(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; start += MAX_DATA_BYTES)
    yield bytes.subarray(start, start + MAX_DATA_BYTES);
}
