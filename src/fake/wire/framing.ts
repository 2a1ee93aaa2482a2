import type { Writable } from "node:stream";

/** Four hex digits of byte length, then the text. */
export function framed(text: string): string {
  return Buffer.byteLength(text).toString(16).padStart(4, "0") + text;
}

export function fail(reason: string): string {
  return `FAIL${framed(reason)}`;
}

export function uint32s(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value >>> 0, 4 * index);
  return bytes;
}

/** Resolves when the stream can take more, or has closed. */
export function drained(stream: Writable): Promise<void> {
  return new Promise((resolve) => {
    if (!stream.writableNeedDrain) return resolve();
    const done = () => {
      stream.off("drain", done).off("close", done);
      resolve();
    };
    stream.on("drain", done).on("close", done);
  });
}
