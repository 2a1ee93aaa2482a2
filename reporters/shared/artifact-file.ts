import { closeSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { join, sep } from "node:path";

export interface FileEnd {
  bytes: Buffer;
  /** The file is longer than `bytes`. */
  cut: boolean;
}

/**
 * The last `maxBytes` of a file in the output folder, or nothing if it cannot be read. Merged results come from
 * elsewhere, so a path or link that leads out of the folder is not followed.
 */
export function readArtifactEnd(folder: string, path: string, maxBytes: number): FileEnd | undefined {
  let descriptor: number | undefined;
  try {
    const file = realpathSync.native(join(folder, path));
    if (!file.startsWith(join(realpathSync.native(folder), sep))) return undefined;
    const stats = statSync(file);
    if (!stats.isFile()) return undefined;
    const bytes = Buffer.alloc(Math.min(stats.size, maxBytes));
    descriptor = openSync(file, "r");
    const length = readSync(descriptor, bytes, 0, bytes.length, stats.size - bytes.length);
    return { bytes: bytes.subarray(0, length), cut: stats.size > maxBytes };
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
