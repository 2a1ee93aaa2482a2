const HEADER_BYTES = 5;

export const STDOUT = 1;
export const STDERR = 2;
export const EXIT = 3;

/** Unwraps shell v2 packets (an id byte, a 32-bit length, data), passing data on as it comes. */
export class PacketReader {
  readonly #onData: (id: number, data: Buffer) => void;
  readonly #header = Buffer.alloc(HEADER_BYTES);
  #headerFilled = 0;
  #remaining = 0;

  constructor(onData: (id: number, data: Buffer) => void) {
    this.#onData = onData;
  }

  push(chunk: Buffer): void {
    let offset = 0;
    while (offset < chunk.length) {
      if (this.#remaining > 0) {
        const data = chunk.subarray(offset, offset + this.#remaining);
        offset += data.length;
        this.#remaining -= data.length;
        this.#onData(this.#header.readUInt8(0), data);
      } else {
        this.#header.writeUInt8(chunk.readUInt8(offset++), this.#headerFilled++);
        if (this.#headerFilled < HEADER_BYTES) continue;
        this.#headerFilled = 0;
        this.#remaining = this.#header.readUInt32LE(1);
      }
    }
  }
}
