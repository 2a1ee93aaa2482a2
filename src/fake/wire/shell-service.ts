import { type Duplex, PassThrough } from "node:stream";
import { ByteQueue } from "../shell/byte-queue.js";
import type { Output } from "../shell/command.js";
import { Shell } from "../shell/shell.js";
import type { Phone } from "../system/phone.js";
import { drained, uint32s } from "./framing.js";

interface Mode {
  /** The shell v2 protocol: separate streams and an exit status. */
  packets?: boolean;
  /** A terminal merges the streams and turns `\n` into `\r\n`, in binary data too. */
  pty?: boolean;
}

const PACKET = { stdin: 0, stdout: 1, stderr: 2, exit: 3, closeStdin: 4 };
const MAX_INPUT_PACKET_BYTES = 1024 * 1024;
const MAX_OUTPUT_PACKET_BYTES = 32 * 1024;

export async function serveShell(
  phone: Phone,
  command: string | string[],
  mode: Mode,
  stream: Duplex,
  input: ByteQueue,
) {
  const shell = new Shell(phone);
  const writer = new ShellWriter(stream, mode);
  stream.once("close", () => shell.hangUp());
  const status = await shell.run(command, {
    stdin: mode.packets ? stdinOfPackets(input, stream) : input,
    stdout: writer.output(PACKET.stdout),
    stderr: writer.output(mode.pty ? PACKET.stdout : PACKET.stderr),
  });
  await phone.link.responsive();
  writer.end(status);
}

function stdinOfPackets(input: ByteQueue, stream: Duplex): ByteQueue {
  const stdin = new PassThrough();
  stream.once("close", () => stdin.destroy());
  const pump = async () => {
    for (let header = await input.takeExactly(5); header; header = await input.takeExactly(5)) {
      const length = header.readUInt32LE(1);
      if (length > MAX_INPUT_PACKET_BYTES) return void stream.destroy();
      const data = await input.take(length);
      if (header[0] === PACKET.closeStdin) stdin.end();
      if (header[0] === PACKET.stdin && stdin.writable && !stdin.write(data)) await drained(stdin);
    }
  };
  void pump();
  return ByteQueue.from(stdin);
}

/** Gathers the text that is printed in one turn of the event loop into one write. */
class ShellWriter {
  readonly #stream: Duplex;
  readonly #mode: Mode;
  #pending = "";
  #pendingId = PACKET.stdout;

  constructor(stream: Duplex, mode: Mode) {
    this.#stream = stream;
    this.#mode = mode;
  }

  output(id: number): Output {
    return {
      write: (data) => {
        if (id !== this.#pendingId || typeof data !== "string") this.#flush();
        if (typeof data !== "string") return this.#send(id, data);
        if (!this.#pending) process.nextTick(() => this.#flush());
        this.#pending += data;
        this.#pendingId = id;
      },
      drained: () => {
        this.#flush();
        return drained(this.#stream);
      },
    };
  }

  end(status: number): void {
    this.#flush();
    if (this.#mode.packets && this.#stream.writable) this.#stream.write(packet(PACKET.exit, Buffer.of(status)));
    this.#stream.end();
  }

  #flush(): void {
    this.#send(this.#pendingId, Buffer.from(this.#pending));
    this.#pending = "";
  }

  #send(id: number, raw: Buffer): void {
    if (raw.length === 0 || !this.#stream.writable) return;
    const data = this.#mode.pty ? Buffer.from(raw.toString("latin1").replaceAll("\n", "\r\n"), "latin1") : raw;
    this.#stream.write(this.#mode.packets ? packets(id, data) : data);
  }
}

function packet(id: number, data: Buffer): Buffer {
  return Buffer.concat([Buffer.of(id), uint32s(data.length), data]);
}

function packets(id: number, data: Buffer): Buffer {
  const pieces: Buffer[] = [];
  for (let start = 0; start < data.length; start += MAX_OUTPUT_PACKET_BYTES) {
    pieces.push(packet(id, data.subarray(start, start + MAX_OUTPUT_PACKET_BYTES)));
  }
  return Buffer.concat(pieces);
}
