import type { Duplex } from "node:stream";
import type { ByteQueue } from "../shell/byte-queue.js";
import { FileError, type FileNode } from "../system/files.js";
import type { Phone } from "../system/phone.js";
import { featuresOf } from "./features.js";
import { drained, uint32s } from "./framing.js";

const MAX_PATH_BYTES = 1024;
const MAX_CHUNK_BYTES = 64 * 1024;
const ENOENT = 2;

/** Ends the session with a `FAIL`. */
class SyncError extends Error {}

const record = (id: string, ...fields: number[]) => Buffer.concat([Buffer.from(id), uint32s(...fields)]);
const withData = (head: Buffer, data: Buffer) => Buffer.concat([head, uint32s(data.length), data]);

function statFields(node: FileNode | undefined): [mode: number, size: number, mtime: number] {
  if (!node) return [0, 0, 0];
  return [(node.data ? 0o100000 : 0o040000) | node.permissions, node.data?.length ?? 4096, node.mtimeSeconds];
}

/** adb's file transfer protocol. */
export async function serveSync(phone: Phone, stream: Duplex, input: ByteQueue): Promise<void> {
  try {
    for (let header = await readHeader(input); header && header.id !== "QUIT"; header = await readHeader(input)) {
      if (header.value > MAX_PATH_BYTES) throw new SyncError("path too long");
      const path = (await input.take(header.value)).toString();
      if (header.id === "SEND") stream.write(await receiveFile(phone, path, input));
      else if (header.id === "RECV") await sendFile(phone, path, stream);
      else stream.write(describe(phone, header.id, path));
    }
    stream.end();
  } catch (error) {
    if (!(error instanceof SyncError)) throw error;
    stream.end(withData(record("FAIL"), Buffer.from(error.message)));
  }
}

async function readHeader(input: ByteQueue) {
  const bytes = await input.takeExactly(8);
  return bytes && { id: bytes.toString("latin1", 0, 4), value: bytes.readUInt32LE(4) };
}

function failingAs<T>(prefix: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof FileError ? new SyncError(`${prefix}: ${error.message}`) : error;
  }
}

function describe({ files, shellUser, api }: Phone, id: string, path: string): Buffer {
  const node = files.stat(path, shellUser);
  if (id === "STAT") return record(id, ...statFields(node));
  if (id === "LIST") {
    const names = node && !node.data ? [".", "..", ...files.list(path, shellUser)] : [];
    const entry = (name: string) =>
      withData(record("DENT", ...statFields(files.stat(`${path}/${name}`, "root"))), Buffer.from(name));
    return Buffer.concat([...names.map(entry), record("DONE", 0, 0, 0, 0)]);
  }
  if ((id !== "STA2" && id !== "LST2") || !featuresOf(api).includes("stat_v2")) throw new SyncError("unknown command");
  const [mode, size, mtime] = statFields(node);
  const wide = (...values: number[]) => values.flatMap((value) => [value, 0]);
  return record(id, node ? 0 : ENOENT, ...wide(1, 1), mode, 1, 2000, 2000, ...wide(size, mtime, mtime, mtime));
}

async function sendFile({ files, shellUser }: Phone, path: string, stream: Duplex): Promise<void> {
  const data = failingAs("open failed", () => files.read(path, shellUser));
  for (let start = 0; start < data.length && stream.writable; start += MAX_CHUNK_BYTES) {
    if (!stream.write(withData(record("DATA"), data.subarray(start, start + MAX_CHUNK_BYTES)))) await drained(stream);
  }
  stream.write(record("DONE", 0));
}

async function receiveFile({ files, shellUser }: Phone, pathAndMode: string, input: ByteQueue): Promise<Buffer> {
  const [, path, mode] = /^(.*),(\d+)$/s.exec(pathAndMode) ?? [];
  if (path === undefined) throw new SyncError("missing , in ID_SEND");
  const chunks: Buffer[] = [];
  let size = 0;
  let header = await readHeader(input);
  for (; header?.id === "DATA"; header = await readHeader(input)) {
    if (header.value > MAX_CHUNK_BYTES) throw new SyncError("oversize data message");
    const chunk = await input.take(header.value);
    // Once the file cannot fit, the rest is read and dropped.
    if (size <= files.freeBytes) chunks.push(chunk);
    size += chunk.length;
  }
  if (header?.id !== "DONE") throw new SyncError("invalid data message");
  if (size > files.freeBytes) throw new SyncError("write failed: No space left on device");
  // adbd reads the mode with strtoul, and copies the owner's permissions to the group and to others.
  const given = Number.parseInt(mode ?? "", mode?.startsWith("0") ? 8 : 10) & 0o777;
  const permissions = given | ((given & 0o700) >> 3) | (given >> 6);
  failingAs("couldn't create file", () => files.create(path, Buffer.concat(chunks), shellUser, permissions));
  files.node(path, shellUser).mtimeSeconds = header.value;
  return record("OKAY", 0);
}
