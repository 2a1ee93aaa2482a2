import { connect } from "node:net";
import type { Duplex } from "node:stream";
import type { ByteQueue } from "../shell/byte-queue.js";
import type { App, JavaThread } from "../system/app.js";

const HANDSHAKE = "JDWP-Handshake";
const HEADER_BYTES = 11;
const MAX_PACKET_BYTES = 64 * 1024;
const ERROR = { threadNotSuspended: 13, notImplemented: 99, absentInformation: 101 };
const THREAD_STATUS = { Native: 1, Waiting: 4 };
/** Where every frame is within its method. */
const CODE_INDEX = 7;

function int(value: number, bytes = 4): Buffer {
  const wide = Buffer.alloc(8);
  wide.writeBigInt64BE(BigInt(value));
  return wide.subarray(8 - bytes);
}

const text = (value: string) => Buffer.concat([int(Buffer.byteLength(value)), Buffer.from(value)]);
const list = (items: Buffer[][]) => [int(items.length), ...items.flat()];

function packet(id: number, flags: number, code: number, parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([int(HEADER_BYTES + body.length), int(id), int(flags, 1), int(code, 2), body]);
}

/** adb's `jdwp:PID`: the debugger's way into an app. */
export async function serveJdwp(app: App, stream: Duplex, input: ByteQueue): Promise<void> {
  const forget = app.onExit(() => stream.destroy());
  stream.once("close", forget);
  if (String(await input.take(HANDSHAKE.length)) !== HANDSHAKE) return void stream.destroy();
  const receive = app.jdwpPort === undefined ? answerAsArt(app, stream) : forwardTo(app.jdwpPort, stream);
  for (let header = await input.takeExactly(HEADER_BYTES); header; header = await input.takeExactly(HEADER_BYTES)) {
    const length = header.readUInt32BE(0);
    if (length < HEADER_BYTES || length > MAX_PACKET_BYTES) break;
    receive(header, await input.take(length - HEADER_BYTES));
  }
  stream.destroy();
}

type Receiver = (header: Buffer, body: Buffer) => void;

function forwardTo(port: number, stream: Duplex): Receiver {
  const jvm = connect({ port, host: "127.0.0.1", noDelay: true });
  jvm.on("error", () => stream.destroy()).pipe(stream);
  stream.once("close", () => jvm.destroy());
  jvm.write(HANDSHAKE);
  return (header, body) => jvm.write(Buffer.concat([header, body]));
}

function answerAsArt(app: App, stream: Duplex): Receiver {
  // The app's name comes unasked, in a chunk of Android's own DDM command set.
  stream.write(Buffer.concat([Buffer.from(HANDSHAKE), packet(1, 0, 0xc701, [Buffer.from("APNM"), text(app.name)])]));
  const runtime = new Runtime(app.threads, app.phone.api);
  return (header, body) => {
    const answer = runtime.answer(`${header[9]}.${header[10]}`, body);
    const id = header.readUInt32BE(4);
    stream.write(typeof answer === "number" ? packet(id, 0x80, answer, []) : packet(id, 0x80, 0, answer));
  };
}

/** Ids count from 1, and each frame has a class and a method of its own. */
class Runtime {
  readonly #threads: JavaThread[];
  readonly #frames: string[];
  readonly #methodIdBytes: number;
  #suspended = false;

  constructor(threads: JavaThread[], api: number) {
    this.#threads = threads;
    this.#frames = threads.flatMap(({ frames }) => frames);
    this.#methodIdBytes = api >= 23 ? 8 : 4;
  }

  /** The reply's fields, or an error code. */
  answer(command: string, body: Buffer): Buffer[] | number {
    const id = body.length >= 8 ? Number(body.readBigUInt64BE(0)) : 0;
    const thread = this.#threads[id - 1];
    const [, className = "", method = "", file, line] =
      /^([^(]*)\.([^(]*)\((?:(.+):(\d+))?/.exec(this.#frames[id - 1] ?? "") ?? [];
    switch (command) {
      case "1.4":
        return list(this.#threads.map((_, index) => [int(index + 1, 8)]));
      case "1.7":
        return [this.#methodIdBytes, this.#methodIdBytes, 8, 8, 8].map((bytes) => int(bytes));
      case "1.6":
      case "1.8":
      case "1.9":
        this.#suspended = command === "1.8";
        return [];
      case "2.1":
        return [text(`L${className.replaceAll(".", "/")};`)];
      case "2.5":
        return list([[int(id, this.#methodIdBytes), text(method), text("()V"), int(file ? 0x1 : 0x101)]]);
      case "2.7":
        return file ? [text(file)] : ERROR.absentInformation;
      case "6.1": {
        // ART's tables are in the order of the source, not of the code.
        const rows = [
          [CODE_INDEX + 1, 1],
          [CODE_INDEX - 1, 0],
          [0, -1],
        ] as const;
        const table = rows.map(([index, offset]) => [int(index, 8), int(Number(line ?? 1) + offset)]);
        return file ? [int(0, 8), int(CODE_INDEX + 9, 8), ...list(table)] : [int(-1, 8), int(-1, 8), int(0)];
      }
      case "11.1":
        return [text(thread?.name ?? "")];
      case "11.4":
        return [int(THREAD_STATUS[thread?.state ?? "Native"]), int(Number(this.#suspended))];
      case "11.6":
        // This is also what ART says of a thread that has no Java frames.
        if (!this.#suspended || !thread?.frames.length) return ERROR.threadNotSuspended;
        return list(thread.frames.map((frame) => this.#locationOf(frame)));
      default:
        return ERROR.notImplemented;
    }
  }

  #locationOf(frame: string): Buffer[] {
    const id = this.#frames.indexOf(frame) + 1;
    const index = /:\d+\)$/.test(frame) ? CODE_INDEX : -1;
    return [int(id, 8), int(1, 1), int(id, 8), int(id, this.#methodIdBytes), int(index, 8)];
  }
}
