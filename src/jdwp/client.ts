import { InstrError } from "../model/errors.js";

const HANDSHAKE = "JDWP-Handshake";
const HEADER_BYTES = 11;
const REPLY_FLAG = 0x80;
const MAX_PACKET_BYTES = 16 * 1024 * 1024;

/** A command set, and a command in it. */
export type Command = readonly [number, number];

/** A stream to a virtual machine. Whoever opens it sets its deadline. */
export interface Transport {
  write(bytes: Buffer): void;
  /** Hands over everything up to the end of the stream. */
  drain(onData: (chunk: Buffer) => void): Promise<void>;
}

/** The fields of a reply, read in order. */
export class Reply {
  readonly #bytes: Buffer;
  #position = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  fromStart(): Reply {
    return new Reply(this.#bytes);
  }

  /** Ids are opaque, and their sizes differ between virtual machines. */
  bytes(count: number): Buffer {
    if (count < 0 || this.#position + count > this.#bytes.length) throw new InstrError("A JDWP reply was cut short.");
    this.#position += count;
    return this.#bytes.subarray(this.#position - count, this.#position);
  }

  int(): number {
    return this.bytes(4).readInt32BE();
  }

  long(): bigint {
    return this.bytes(8).readBigInt64BE();
  }

  string(): string {
    return this.bytes(this.int()).toString();
  }

  list<T>(read: () => T, limit = Infinity): T[] {
    const items: T[] = [];
    for (let count = Math.min(this.int(), limit); count > 0; count--) items.push(read());
    return items;
  }
}

/** The debugger's side of the Java Debug Wire Protocol. Several commands may be under way at once. */
export class JdwpClient {
  readonly #transport: Transport;
  readonly #waiting = new Map<number, (reply: Reply | undefined) => void>();
  /** Rejects when the stream ends. */
  readonly #ended: Promise<never>;
  readonly #greeted: Promise<void>;
  #onGreeting: (() => void) | undefined;
  #input: Buffer = Buffer.alloc(0);
  #lastId = 0;

  constructor(transport: Transport) {
    this.#transport = transport;
    this.#ended = transport
      .drain((chunk) => this.#receive(chunk))
      .then(() => {
        throw new InstrError("The app closed the debugger's connection.");
      });
    const greeting = new Promise<void>((resolve) => {
      this.#onGreeting = resolve;
    });
    this.#greeted = Promise.race([greeting, this.#ended]);
    this.#greeted.catch(() => {});
    transport.write(Buffer.from(HANDSHAKE));
  }

  /** Undefined if the virtual machine answers with an error, as it does for whatever it cannot tell. */
  async ask([set, command]: Command, ...fields: Buffer[]): Promise<Reply | undefined> {
    await this.#greeted;
    const id = ++this.#lastId;
    const packet = Buffer.concat([Buffer.alloc(HEADER_BYTES), ...fields]);
    packet.writeUInt32BE(packet.length, 0);
    packet.writeUInt32BE(id, 4);
    packet.set([set, command], 9);
    const reply = new Promise<Reply | undefined>((resolve) => this.#waiting.set(id, resolve));
    this.#transport.write(packet);
    return Promise.race([reply, this.#ended]);
  }

  #receive(chunk: Buffer): void {
    this.#input = Buffer.concat([this.#input, chunk]);
    if (this.#onGreeting) {
      if (this.#input.length < HANDSHAKE.length) return;
      if (String(this.#take(HANDSHAKE.length)) !== HANDSHAKE) throw new InstrError("The app does not speak JDWP.");
      this.#onGreeting();
      this.#onGreeting = undefined;
    }
    while (this.#input.length >= HEADER_BYTES) {
      const length = this.#input.readUInt32BE(0);
      if (length < HEADER_BYTES || length > MAX_PACKET_BYTES)
        throw new InstrError(`A JDWP packet claims ${length} bytes.`);
      if (this.#input.length < length) return;
      const packet = this.#take(length);
      // Events and Android's DDM chunks come unasked, under ids of their own.
      if (!(packet.readUInt8(8) & REPLY_FLAG)) continue;
      const id = packet.readUInt32BE(4);
      this.#waiting.get(id)?.(packet.readUInt16BE(9) === 0 ? new Reply(packet.subarray(HEADER_BYTES)) : undefined);
      this.#waiting.delete(id);
    }
  }

  #take(count: number): Buffer {
    const taken = this.#input.subarray(0, count);
    this.#input = this.#input.subarray(count);
    return taken;
  }
}
