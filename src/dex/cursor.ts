/** Reads a dex file's variable-length data. Reading past the end throws a RangeError. */
export class Cursor {
  at: number;
  readonly #bytes: Buffer;

  constructor(bytes: Buffer, at: number) {
    this.#bytes = bytes;
    this.at = at;
  }

  byte(): number {
    const byte = this.#bytes[this.at++];
    if (byte === undefined) throw new RangeError("it ends too early");
    return byte;
  }

  uint32(): number {
    this.at += 4;
    return this.#bytes.readUInt32LE(this.at - 4);
  }

  uleb128(): number {
    let value = 0;
    for (let shift = 0; shift < 35; shift += 7) {
      const byte = this.byte();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
    throw new RangeError("a number does not end");
  }

  sleb128(): number {
    const start = this.at;
    const value = this.uleb128();
    const unusedBits = Math.max(0, 32 - 7 * (this.at - start));
    return (value << unusedBits) >> unusedBits;
  }

  /** A little-endian integer of 1 to 8 bytes. Beyond 53 bits it is rounded. */
  integer(length: number, signed: boolean): number {
    let value = 0n;
    for (let index = 0; index < length; index++) value |= BigInt(this.byte()) << BigInt(8 * index);
    return Number(signed ? BigInt.asIntN(8 * length, value) : value);
  }

  /** Java's modified UTF-8, in which each half of a surrogate pair is encoded alone. */
  text(units: number): string {
    const ascii = this.#bytes.toString("latin1", this.at, this.at + units);
    if (this.#bytes[this.at + units] === 0 && !/[^ -~]/.test(ascii)) return ascii;
    let text = "";
    while (text.length < units) {
      const first = this.byte();
      if (first < 0x80) text += String.fromCharCode(first);
      else if (first < 0xe0) text += String.fromCharCode(((first & 0x1f) << 6) | (this.byte() & 0x3f));
      else text += String.fromCharCode(((first & 0x0f) << 12) | ((this.byte() & 0x3f) << 6) | (this.byte() & 0x3f));
    }
    return text;
  }
}
