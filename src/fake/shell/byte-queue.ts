import type { Readable } from "node:stream";

const READ_AHEAD_BYTES = 1024 * 1024;

/** Bytes that arrive in chunks of any size and are taken in exact amounts. */
export class ByteQueue {
  readonly #chunks: Buffer[] = [];
  #size = 0;
  #wanted = 0;
  #ended = false;
  #wake: (() => void) | undefined;
  #source: Readable | undefined;

  static of(bytes: Buffer = Buffer.alloc(0)): ByteQueue {
    const queue = new ByteQueue();
    queue.#push(bytes);
    queue.#end();
    return queue;
  }

  /** Pauses the stream while more than a megabyte waits to be taken. */
  static from(stream: Readable): ByteQueue {
    const queue = new ByteQueue();
    queue.#source = stream;
    stream.on("data", (chunk: Buffer) => queue.#push(chunk));
    stream.once("end", () => queue.#end()).once("close", () => queue.#end());
    return queue;
  }

  /** Gives fewer bytes only at the end of the input. */
  async take(count: number): Promise<Buffer> {
    this.#wanted = count;
    while (this.#size < count && !this.#ended) {
      this.#source?.resume();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    this.#wanted = 0;
    const taken = Buffer.allocUnsafe(Math.min(count, this.#size));
    this.#size -= taken.length;
    let filled = 0;
    let usedUp = 0;
    for (const chunk of this.#chunks) {
      const copied = chunk.copy(taken, filled);
      filled += copied;
      if (copied < chunk.length) {
        this.#chunks[usedUp] = chunk.subarray(copied);
        break;
      }
      usedUp++;
    }
    this.#chunks.splice(0, usedUp);
    return taken;
  }

  /** Nothing if the input ends first. */
  async takeExactly(count: number): Promise<Buffer | undefined> {
    const bytes = await this.take(count);
    return bytes.length === count ? bytes : undefined;
  }

  dropBuffered(): void {
    this.#chunks.length = 0;
    this.#size = 0;
  }

  #push(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size >= this.#wanted) this.#wake?.();
    if (this.#size > Math.max(this.#wanted, READ_AHEAD_BYTES)) this.#source?.pause();
  }

  #end(): void {
    this.#ended = true;
    this.#wake?.();
  }
}
