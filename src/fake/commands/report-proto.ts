import type { Call } from "../shell/command.js";
import type { Bundle } from "../system/activity-manager.js";
import { tryWriting } from "../system/files.js";
import { keysInOrder, type Report } from "./report-text.js";

const SESSION_ABORTED = 1;

function varint(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...varint(value >>> 7)];
}

const unsigned = (field: number, value: number) => Buffer.from([field << 3, ...varint(value)]);
const zigzag = (field: number, value: number) => unsigned(field, ((value << 1) ^ (value >> 31)) >>> 0);

function delimited(field: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([(field << 3) | 2, ...varint(body.length)]), body]);
}

/** `-m` prints a `Session` message; `-f` saves it under /sdcard instead. */
export function protoReport({ phone, stdout, user }: Call, file: string | undefined): Report {
  const saved: Buffer[] = [];
  const emit = (bytes: Buffer) => (file === undefined ? stdout.write(bytes) : saved.push(bytes));
  const end = (...fields: Buffer[]) => {
    emit(delimited(2, ...fields));
    const path = `/sdcard/${file || `instrument-logs/log-${phone.now()}.instrumentation_data_proto`}`;
    if (file !== undefined) tryWriting(() => phone.files.create(path, Buffer.concat(saved), user));
  };
  const results = (bundle: Bundle) => {
    const entry = (key: string) => {
      const value = bundle[key] ?? null;
      const encoded =
        value === null ? "" : Number.isInteger(value) ? zigzag(3, Number(value)) : delimited(2, String(value));
      return delimited(1, delimited(1, key), encoded);
    };
    return delimited(4, ...keysInOrder(bundle, phone.api).map(entry));
  };
  return {
    status: (code, bundle) => emit(delimited(1, zigzag(3, code), results(bundle))),
    finished: (code, bundle) => end(unsigned(1, 0), zigzag(3, code), results(bundle)),
    error: (message) => end(unsigned(1, SESSION_ABORTED), delimited(2, message)),
  };
}
