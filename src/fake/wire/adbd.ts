import { randomBytes } from "node:crypto";
import { once } from "node:events";
import type { Socket } from "node:net";
import { ByteQueue } from "../shell/byte-queue.js";
import type { Dial } from "../system/link.js";
import type { Phone } from "../system/phone.js";
import { AdbdStream, type SendPacket } from "./adbd-stream.js";
import { findService } from "./device-services.js";
import { featuresOf, maxPayloadOf } from "./features.js";
import { uint32s } from "./framing.js";
import { abandon } from "./listener.js";

const HEADER_BYTES = 24;
const FIRST_VERSION = 0x01000000;
const VERSION_WITHOUT_CHECKSUM = 0x01000001;
const AUTH_TOKEN = 1;
const AUTH_PUBLIC_KEY = 3;

/** Speaks to one adb server as a device's adbd does. */
export async function serveAdbd(socket: Socket, phone: Phone): Promise<void> {
  if (!phone.link.state) return void socket.destroy();
  const transport = new Transport(socket, phone);
  const input = ByteQueue.from(socket);
  for (let header = await input.takeExactly(HEADER_BYTES); header; header = await input.takeExactly(HEADER_BYTES)) {
    const length = header.readUInt32LE(12);
    if (header.readInt32LE(0) !== ~header.readInt32LE(20) || length > maxPayloadOf(phone.api)) break;
    const payload = await input.takeExactly(length);
    if (!payload || socket.destroyed) break;
    transport.receive(header.toString("latin1", 0, 4), header.readUInt32LE(4), header.readUInt32LE(8), payload);
  }
  socket.destroy();
}

class Transport {
  readonly #socket: Socket;
  readonly #phone: Phone;
  readonly #streams = new Map<number, AdbdStream>();
  #lastId = 0;
  /** 0 until the handshake. */
  #maxPayload = 0;
  #version = FIRST_VERSION;

  constructor(socket: Socket, phone: Phone) {
    this.#socket = socket;
    this.#phone = phone;
    const drop = () => socket.destroy();
    phone.link.on("change", drop);
    socket.once("close", () => {
      phone.link.off("change", drop);
      for (const stream of this.#streams.values()) stream.destroy();
      for (const [end, { dial }] of phone.link.reverses) if (dial === this.#dial) phone.link.reverses.delete(end);
    });
  }

  receive(command: string, arg0: number, arg1: number, payload: Buffer): void {
    if (command === "CNXN") this.#connect(arg0, arg1);
    if (command === "AUTH" && arg0 !== AUTH_PUBLIC_KEY) this.#send("AUTH", AUTH_TOKEN, 0, randomBytes(20));
    if (this.#maxPayload === 0) return;
    if (command === "OPEN") this.#open(arg0, payload).catch((error) => abandon(this.#socket, error));
    if (command === "OKAY") this.#streams.get(arg1)?.receiveOkay(arg0);
    if (command === "WRTE") this.#streams.get(arg1)?.receiveData(payload);
    if (command === "CLSE") this.#streams.get(arg1)?.receiveClose();
  }

  #connect(hostVersion: number, hostMaxPayload: number): void {
    const { api, model, link } = this.#phone;
    if (link.state === "unauthorized") this.#send("AUTH", AUTH_TOKEN, 0, randomBytes(20));
    if (!["device", "recovery", "sideload", "bootloader"].includes(link.state ?? "")) return;
    const version = api >= 28 ? VERSION_WITHOUT_CHECKSUM : FIRST_VERSION;
    const product = `ro.product.name=fake_phone;ro.product.model=${model};ro.product.device=fake;`;
    const features = api >= 24 ? `features=${featuresOf(api).join(",")}` : "";
    this.#send("CNXN", version, maxPayloadOf(api), Buffer.from(`${link.state}::${product}${features}`));
    this.#version = Math.min(version, hostVersion);
    this.#maxPayload = Math.min(maxPayloadOf(api), hostMaxPayload);
  }

  async #open(remoteId: number, payload: Buffer): Promise<void> {
    await this.#phone.streamOpened();
    const name = payload.toString().replace(/\0$/, "");
    const service = this.#socket.destroyed ? undefined : findService(this.#phone, name, this.#dial);
    if (!service) return this.#send("CLSE", 0, remoteId);
    const stream = this.#newStream(remoteId);
    this.#send("OKAY", stream.localId, remoteId);
    await service(stream, ByteQueue.from(stream));
  }

  readonly #dial: Dial = async (hostEnd) => {
    const stream = this.#newStream(0);
    this.#send("OPEN", stream.localId, 0, Buffer.from(`${hostEnd}\0`));
    await once(stream, "connect");
    return stream;
  };

  #newStream(remoteId: number): AdbdStream {
    const stream = new AdbdStream(++this.#lastId, remoteId, this.#maxPayload, this.#send);
    this.#streams.set(stream.localId, stream);
    stream.once("close", () => this.#streams.delete(stream.localId));
    this.#phone.link.carry(stream);
    return stream;
  }

  readonly #send: SendPacket = (command, arg0, arg1, payload = Buffer.alloc(0)) => {
    if (!this.#socket.writable) return;
    const code = Buffer.from(command).readUInt32LE();
    const checksum = this.#version === FIRST_VERSION ? payload.reduce((sum, byte) => sum + byte, 0) : 0;
    this.#socket.write(Buffer.concat([uint32s(code, arg0, arg1, payload.length, checksum, ~code), payload]));
  };
}
