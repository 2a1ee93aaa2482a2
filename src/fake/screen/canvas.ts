import { deflateSync } from "node:zlib";

const PNG_SIGNATURE = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

function chunk(type: string, data: Buffer): Buffer {
  const bytes = Buffer.concat([Buffer.from(`size${type}`), data, Buffer.alloc(4)]);
  const crc = bytes.subarray(4, -4).reduce((sum, byte) => (CRC_TABLE[(sum ^ byte) & 0xff] ?? 0) ^ (sum >>> 8), -1);
  bytes.writeUInt32BE(data.length);
  bytes.writeInt32BE(~crc, bytes.length - 4);
  return bytes;
}

/** A picture made of rounded rectangles. Colours are 0xRRGGBB. */
export class Canvas {
  readonly #width: number;
  readonly #height: number;
  /** As PNG wants them: each row is a filter byte, then red, green and blue for each pixel. */
  readonly #rows: Buffer;

  constructor(width: number, height: number) {
    this.#width = width;
    this.#height = height;
    this.#rows = Buffer.alloc((1 + 3 * width) * height);
  }

  fill(colour: number, left: number, top: number, width: number, height: number, radius = 0, opacity = 1): void {
    const rows = this.#rows;
    for (let y = top; y < Math.min(top + height, this.#height); y++) {
      const dy = Math.max(0, Math.abs(y + 0.5 - top - height / 2) - height / 2 + radius);
      for (let x = left; x < Math.min(left + width, this.#width); x++) {
        const dx = Math.max(0, Math.abs(x + 0.5 - left - width / 2) - width / 2 + radius);
        const cover = dx > 0 && dy > 0 ? Math.min(1, Math.max(0, radius + 0.5 - Math.hypot(dx, dy))) : 1;
        const offset = y * (1 + 3 * this.#width) + 1 + 3 * x;
        for (let channel = 0; channel < 3; channel++) {
          const old = rows[offset + channel] ?? 0;
          rows[offset + channel] = old + (((colour >> (16 - 8 * channel)) & 0xff) - old) * cover * opacity;
        }
      }
    }
  }

  toPng(): Buffer {
    const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
    header.writeUInt32BE(this.#width, 0);
    header.writeUInt32BE(this.#height, 4);
    const chunks = [chunk("IHDR", header), chunk("IDAT", deflateSync(this.#rows)), chunk("IEND", Buffer.alloc(0))];
    return Buffer.concat([PNG_SIGNATURE, ...chunks]);
  }
}
