import { Duplex } from "node:stream";

export type SendPacket = (command: string, arg0: number, arg1: number, payload?: Buffer) => void;

/** One stream of a transport. Each side sends one `WRTE` at a time, and waits for its `OKAY`. */
export class AdbdStream extends Duplex {
  readonly localId: number;
  /** 0 until the host has accepted a stream that the device opened. */
  #remoteId: number;
  readonly #maxPayload: number;
  readonly #send: SendPacket;
  #onOkay: (() => void) | undefined;
  #owesOkay = false;
  #closedByHost = false;

  constructor(localId: number, remoteId: number, maxPayload: number, send: SendPacket) {
    super();
    this.localId = localId;
    this.#remoteId = remoteId;
    this.#maxPayload = maxPayload;
    this.#send = send;
    this.on("error", () => {});
  }

  receiveOkay(remoteId: number): void {
    if (this.#remoteId === 0) {
      this.#remoteId = remoteId;
      this.emit("connect");
    }
    const next = this.#onOkay;
    this.#onOkay = undefined;
    next?.();
  }

  receiveData(payload: Buffer): void {
    this.#owesOkay = true;
    if (this.push(payload)) this._read();
  }

  receiveClose(): void {
    this.#closedByHost = true;
    this.destroy();
  }

  override _read(): void {
    if (this.#owesOkay) this.#send("OKAY", this.localId, this.#remoteId);
    this.#owesOkay = false;
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    const sendFrom = (data: Buffer) => {
      if (data.length === 0) return done();
      this.#onOkay = () => sendFrom(data.subarray(this.#maxPayload));
      this.#send("WRTE", this.localId, this.#remoteId, data.subarray(0, this.#maxPayload));
    };
    sendFrom(Buffer.concat(chunks.map(({ chunk }) => chunk)));
  }

  /** adb has no half-closed streams. */
  override _final(done: () => void): void {
    done();
    this.destroy();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.#closedByHost) this.#send("CLSE", this.localId, this.#remoteId);
    done(this.#remoteId === 0 ? new Error("Connection refused") : error);
  }
}
