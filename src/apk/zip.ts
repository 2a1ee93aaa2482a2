import { fstatSync, readSync } from "node:fs";
import { crc32, inflateRaw, inflateRawSync } from "node:zlib";

const MAX_DIRECTORY_BYTES = 64 * 1024 * 1024;
const MAX_ENTRY_BYTES = 16 * 1024 * 1024;
const PIECE_BYTES = 256 * 1024;
const MAX_COMMENT_BYTES = 0xffff;
const END_RECORD_BYTES = 22;
const ZIP64_LOCATOR_BYTES = 20;

const SIGNATURE = { entry: 0x04034b50, listing: 0x02014b50, end: 0x06054b50, zip64Locator: 0x07064b50 };

/** The file does not even begin like a zip. */
export class NotZipError extends Error {}

/** Lists an open zip file from its central directory, in one read whatever its size. Damage throws. */
export class Zip {
  readonly size: number;
  readonly #file: number;
  readonly #directory: Buffer;
  readonly #listings = new Map<string, number>();

  constructor(file: number) {
    this.#file = file;
    this.size = fstatSync(file).size;
    const directory = this.#readDirectory();
    this.#directory = directory;
    for (let at = 0; at < directory.length; ) {
      if (directory.readUInt32LE(at) !== SIGNATURE.listing) throw new Error("its list of files is broken");
      const nameEnd = at + 46 + directory.readUInt16LE(at + 28);
      this.#listings.set(directory.toString("utf8", at + 46, nameEnd), at);
      at = nameEnd + directory.readUInt16LE(at + 30) + directory.readUInt16LE(at + 32);
    }
  }

  get names(): string[] {
    return [...this.#listings.keys()];
  }

  /** An entry's checksum and sizes. */
  fingerprint(name: string): string | undefined {
    const at = this.#listings.get(name);
    return at === undefined ? undefined : this.#directory.toString("hex", at + 16, at + 28);
  }

  read(name: string, maxBytes = MAX_ENTRY_BYTES): Buffer | undefined {
    if (!this.#listings.has(name)) return undefined;
    const { start, storedBytes, compressed, checked } = this.#entry(name);
    const stored = this.#bytes(start, storedBytes, maxBytes);
    return checked(compressed ? inflateRawSync(stored, { maxOutputLength: maxBytes }) : stored);
  }

  /** As `read`, but a large entry is inflated on another thread. The file is not touched after the call returns. */
  async unpack(name: string, maxBytes: number): Promise<Buffer> {
    const { start, storedBytes, bytes, compressed, checked } = this.#entry(name);
    if (bytes > maxBytes) throw new Error(`${name} is larger than ${maxBytes} bytes`);
    const stored = this.#bytes(start, storedBytes, maxBytes);
    if (!compressed) return checked(stored);
    // With room for all of it, it comes back in one step.
    const options = { maxOutputLength: bytes + 1, chunkSize: bytes + 64 };
    if (bytes < PIECE_BYTES) return checked(inflateRawSync(stored, options));
    return new Promise<Buffer>((resolve, reject) =>
      inflateRaw(stored, options, (error, content) => (error ? reject(error) : resolve(content))),
    ).then(checked);
  }

  /** An entry's bytes as they lie in the file, compressed or not. Each piece overwrites the one before. */
  *storedPieces(name: string): Generator<Buffer> {
    const { start, storedBytes } = this.#entry(name);
    const piece = Buffer.allocUnsafe(Math.min(PIECE_BYTES, storedBytes));
    for (let at = 0; at < storedBytes; at += PIECE_BYTES)
      yield this.#fill(piece.subarray(0, storedBytes - at), start + at);
  }

  #entry(name: string) {
    const at = this.#listings.get(name);
    if (at === undefined) throw new Error(`it has no ${name}`);
    const listing = this.#directory.subarray(at);
    const offset = listing.readUInt32LE(42);
    const header = this.#bytes(offset, 30);
    return {
      start: offset + header.length + header.readUInt16LE(26) + header.readUInt16LE(28),
      storedBytes: listing.readUInt32LE(20),
      bytes: listing.readUInt32LE(24),
      compressed: listing.readUInt16LE(10) !== 0,
      checked(content: Buffer): Buffer {
        if (crc32(content) !== listing.readUInt32LE(16)) throw new Error(`the checksum of ${name} is wrong`);
        return content;
      },
    };
  }

  #readDirectory(): Buffer {
    const tailBytes = Math.min(this.size, ZIP64_LOCATOR_BYTES + END_RECORD_BYTES + MAX_COMMENT_BYTES);
    const tail = this.#bytes(this.size - tailBytes, tailBytes);
    for (let at = tail.length - END_RECORD_BYTES; at >= 0; at--) {
      if (tail.readUInt32LE(at) !== SIGNATURE.end) continue;
      if (at + END_RECORD_BYTES + tail.readUInt16LE(at + 20) !== tail.length) continue;
      // An APK of more than 65,535 files is a zip64.
      const locator = at - ZIP64_LOCATOR_BYTES;
      if (locator >= 0 && tail.readUInt32LE(locator) === SIGNATURE.zip64Locator) {
        const end = this.#bytes(Number(tail.readBigUInt64LE(locator + 8)), 56);
        return this.#bytes(Number(end.readBigUInt64LE(48)), Number(end.readBigUInt64LE(40)), MAX_DIRECTORY_BYTES);
      }
      return this.#bytes(tail.readUInt32LE(at + 16), tail.readUInt32LE(at + 12), MAX_DIRECTORY_BYTES);
    }
    if (this.size === 0) throw new Error("it is empty");
    if (this.size >= 4 && this.#bytes(0, 4).readUInt32LE() !== SIGNATURE.entry) throw new NotZipError();
    throw new Error("its end is missing");
  }

  #bytes(position: number, length: number, limit = MAX_ENTRY_BYTES): Buffer {
    if (length > limit) throw new Error(`a part of it claims to be ${length} bytes long`);
    return this.#fill(Buffer.allocUnsafe(length), position);
  }

  #fill(bytes: Buffer, position: number): Buffer {
    const { length } = bytes;
    if (readSync(this.#file, bytes, 0, length, position) < length) throw new Error("a part of it is missing");
    return bytes;
  }
}
