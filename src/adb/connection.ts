import { connect, type Socket } from "node:net";
import { MAX_TIMER_MS } from "../host/deadline.js";
import { formatDuration } from "../host/duration.js";
import { codeOf, InstrError } from "../model/errors.js";
import { type Address, formatAddress } from "./address.js";
import { LinkError, RefusedError, ServerDownError } from "./errors.js";

/** The four hex digits that frame a request cannot count further. */
export const MAX_REQUEST_BYTES = 0xffff;

export interface Limits {
  signal?: AbortSignal | undefined;
  /** For the whole exchange; `Infinity` when the caller keeps the time itself. */
  timeoutMs?: number;
}

const DEFAULT_TIMEOUT_MS = 60_000;

/** One socket to the adb server, which carries one service. A deadline or an abort destroys it. */
export class Connection {
  readonly socket: Socket;
  /** Settles when the socket has closed, with the reason unless that was a clean close. */
  readonly closed: Promise<Error | undefined>;
  readonly #subject: string;

  /** `subject` names the far end in errors. */
  constructor(address: Address, subject: string, { signal, timeoutMs = DEFAULT_TIMEOUT_MS }: Limits) {
    signal?.throwIfAborted();
    this.#subject = subject;
    const socket = connect({ ...address, noDelay: true, keepAlive: true, keepAliveInitialDelay: 15_000 });
    this.socket = socket;

    let failure: Error | undefined;
    const fail = (error: Error) => {
      failure ??= error;
      socket.destroy();
    };
    const abort = () => fail(signal?.reason);
    const expire = () => {
      const message = `${subject} did not answer within ${formatDuration(timeoutMs)}.`;
      fail(new LinkError(message, "Check the connection, or restart the device and the adb server."));
    };
    const timer = timeoutMs <= MAX_TIMER_MS ? setTimeout(expire, timeoutMs) : undefined;
    signal?.addEventListener("abort", abort);
    socket.on("error", (error) => fail(this.#explain(error, address)));
    this.closed = new Promise((resolve) => {
      socket.once("close", () => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", abort);
        resolve(failure);
      });
    });
  }

  async request(service: string): Promise<void> {
    const length = Buffer.byteLength(service);
    if (length > MAX_REQUEST_BYTES) {
      throw new InstrError(`A command of ${length} bytes is too long for adb.`, "Pass long values in a file.");
    }
    this.socket.write(length.toString(16).padStart(4, "0") + service);
    const reply = (await this.#read(4)).toString("latin1");
    if (reply === "FAIL") throw new RefusedError(await this.readText());
    if (reply !== "OKAY") throw this.#notAdb();
  }

  /** Reads a string that is framed by its length. */
  async readText(): Promise<string> {
    const header = (await this.#read(4)).toString("latin1");
    if (!/^[\da-f]{4}$/i.test(header)) throw this.#notAdb();
    const length = Number.parseInt(header, 16);
    return length === 0 ? "" : (await this.#read(length)).toString();
  }

  /** Hands over everything up to the end of the stream. */
  async drain(onData: (chunk: Buffer) => void): Promise<void> {
    let thrown: unknown;
    this.socket.on("data", (chunk: Buffer) => {
      try {
        onData(chunk);
      } catch (error) {
        thrown ??= error;
        this.close();
      }
    });
    this.socket.once("end", () => this.close()).resume();
    const failure = await this.closed;
    if (thrown ?? failure) throw thrown ?? failure;
  }

  close(): void {
    this.socket.destroy();
  }

  lost(): LinkError {
    return new LinkError(`The link to ${this.#subject} dropped.`, "Check the cable or network, and `adb devices`.");
  }

  async #read(length: number): Promise<Buffer> {
    const { socket } = this;
    let bytes = Buffer.alloc(0);
    while (bytes.length < length) {
      // Whatever has come is taken: left in the stream, it would keep it readable, and this loop spinning.
      const piece: Buffer | null = socket.read(Math.min(length - bytes.length, socket.readableLength || 1));
      if (piece) bytes = Buffer.concat([bytes, piece]);
      else if (socket.destroyed) throw (await this.closed) ?? this.lost();
      else {
        await new Promise<void>((resolve) => {
          const wake = () => {
            socket.off("readable", wake).off("close", wake);
            resolve();
          };
          socket.on("readable", wake).on("close", wake);
        });
      }
    }
    return bytes;
  }

  #notAdb(): InstrError {
    return new InstrError(`${this.#subject} does not speak the adb server's protocol.`, "Check the address and port.");
  }

  #explain(error: Error, address: Address): LinkError {
    const code = codeOf(error) ?? error.message;
    if (code === "ECONNRESET" || code === "EPIPE") return this.lost();
    const message = `Cannot reach the adb server at ${formatAddress(address)} (${code}).`;
    const remedy = "Check the address. A remote server must listen on the network: `adb -a nodaemon server`.";
    return new (code === "ECONNREFUSED" ? ServerDownError : LinkError)(message, remedy);
  }
}
