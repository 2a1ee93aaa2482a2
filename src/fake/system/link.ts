import { EventEmitter, once } from "node:events";
import type { Duplex } from "node:stream";
import type { DeviceState } from "../scenario/scenario.js";

/** Opens a stream from the device to an address on the host, such as `tcp:8080`. */
export type Dial = (hostEnd: string) => Promise<Duplex>;

/** The cable between host and device. When its state changes it emits `change`, and then drops its streams. */
export class Link extends EventEmitter<{ change: []; thaw: [] }> {
  readonly reverses = new Map<string, { hostEnd: string; dial: Dial }>();
  readonly #streams = new Set<Duplex>();
  #state: DeviceState;
  #plugged = false;
  #frozen = false;

  constructor(state: DeviceState) {
    super();
    this.setMaxListeners(0);
    this.#state = state;
  }

  /** Nothing while unplugged. */
  get state(): DeviceState | undefined {
    return this.#plugged ? this.#state : undefined;
  }

  plug(): void {
    this.#change(true, this.#state);
  }

  unplug(): void {
    this.#change(false, this.#state);
  }

  setState(state: DeviceState): void {
    this.#change(this.#plugged, state);
  }

  /** The stream lasts no longer than the link. */
  carry(stream: Duplex): void {
    this.#streams.add(stream);
    stream.once("close", () => this.#streams.delete(stream));
  }

  dropConnections(): void {
    for (const stream of this.#streams) stream.destroy();
  }

  /** Connections stay open, but nothing more comes out of them. */
  freeze(): void {
    this.#frozen = true;
    for (const stream of this.#streams) stream.cork();
  }

  thaw(): void {
    this.#frozen = false;
    for (const stream of this.#streams) while (stream.writableCorked) stream.uncork();
    this.emit("thaw");
  }

  async responsive(): Promise<void> {
    if (this.#frozen) await once(this, "thaw");
  }

  #change(plugged: boolean, state: DeviceState): void {
    const before = this.state;
    this.#plugged = plugged;
    this.#state = state;
    if (this.state === before) return;
    this.emit("change");
    this.dropConnections();
    this.reverses.clear();
  }
}
