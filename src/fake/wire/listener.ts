import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, messageOf, UsageError } from "../../model/errors.js";

const LOOPBACK = "127.0.0.1";

/** A fault in the fake itself costs one connection, and must not pass for a scripted one. */
export function abandon(socket: Socket, error: unknown): void {
  socket.destroy();
  process.emitWarning(`The fake device dropped a connection after an internal error: ${messageOf(error)}`);
}

/** A loopback port that takes its connections with it when it closes. */
export class Listener {
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();
  readonly #closing = new AbortController();
  #port = 0;

  constructor(serve: (socket: Socket) => Promise<void>) {
    this.#server = createServer({ noDelay: true }, (socket) => {
      this.#sockets.add(socket);
      // A reset by the peer is an ordinary way for a connection to end.
      socket.on("error", () => {}).once("close", () => this.#sockets.delete(socket));
      serve(socket).catch((error) => abandon(socket, error));
    });
  }

  /** Returns the address. */
  async listen(port: number): Promise<string> {
    try {
      await once(this.#server.listen(port, LOOPBACK), "listening");
    } catch (error) {
      const reason = codeOf(error) === "EADDRINUSE" ? "it is in use" : messageOf(error);
      throw new UsageError(`The fake cannot listen on port ${port}: ${reason}.`, "Choose another port.");
    }
    this.#port = (this.#server.address() as AddressInfo).port;
    return `${LOOPBACK}:${this.#port}`;
  }

  async stop(): Promise<void> {
    const stopped = new Promise((resolve) => this.#server.close(resolve));
    for (const socket of this.#sockets) socket.destroy();
    await stopped;
  }

  async restart(downMs: number): Promise<void> {
    const { signal } = this.#closing;
    await this.stop();
    await sleep(downMs, undefined, { signal }).catch(() => {});
    if (!signal.aborted) await this.listen(this.#port);
  }

  close(): Promise<void> {
    this.#closing.abort();
    return this.stop();
  }
}
