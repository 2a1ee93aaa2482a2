import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { ByteQueue } from "../shell/byte-queue.js";
import type { Dial } from "../system/link.js";
import type { Phone } from "../system/phone.js";
import { listDevices, pickDevice, transportIdOf } from "./device-list.js";
import { findService } from "./device-services.js";
import { featuresOf } from "./features.js";
import { fail, framed, uint32s } from "./framing.js";

const SERVER_VERSION = "0029";
const DEVICE_QUERY =
  /^host(?:-(serial|transport-id):(.+)|-(usb|local))?:(features|get-state|get-serialno|wait-for-.+)$/s;

const okay = (text: string) => `OKAY${framed(text)}`;

const dialLoopback: Dial = async (hostEnd) => {
  const socket = connect(Number(hostEnd.replace("tcp:", "")), "127.0.0.1");
  await once(socket, "connect");
  return socket;
};

/** Answers one client as the adb server does. */
export async function serveSmartSocket(socket: Socket, phones: Phone[], kill: () => void): Promise<void> {
  const input = ByteQueue.from(socket);
  const request = await readRequest(input);
  if (request === undefined) return void socket.destroy();
  if (request === "host:kill") return void socket.end("OKAY", kill);

  const [, style, target = ""] = /^host:(tport:|transport-|transport:)(.+)$/s.exec(request) ?? [];
  if (!style) {
    const answer = answerHost(request, phones, socket);
    if (answer !== undefined) socket.end(answer);
    return;
  }
  const phone = pickDevice(phones, style === "transport:" ? `serial:${target}` : target);
  if (typeof phone === "string") return void socket.end(fail(phone));
  // The real server forgets whatever was sent ahead of this answer.
  input.dropBuffered();
  socket.write("OKAY");
  if (style === "tport:") socket.write(uint32s(transportIdOf(phone, phones), 0));
  phone.link.carry(socket);

  const name = await readRequest(input);
  await phone.streamOpened();
  const service = name === undefined || socket.destroyed ? undefined : findService(phone, name, dialLoopback);
  if (!service) return void socket.end(fail("closed"));
  socket.write("OKAY");
  await service(socket, input);
}

async function readRequest(input: ByteQueue): Promise<string | undefined> {
  const length = (await input.take(4)).toString();
  return /^[\da-f]{4}$/i.test(length) ? (await input.takeExactly(Number.parseInt(length, 16)))?.toString() : undefined;
}

/** Nothing if the connection stays open. */
function answerHost(request: string, phones: Phone[], socket: Socket): string | undefined {
  const [, kind, value, transport = "any", query] = DEVICE_QUERY.exec(request) ?? [];
  const selector = kind ? `${kind === "serial" ? kind : "id"}:${value}` : transport;
  if (query) return answerQuery(query, selector, phones, socket);

  const [, name, argument = ""] = /^host:([\w-]+)(?::(.*))?$/s.exec(request) ?? [];
  switch (name) {
    case "version":
      return okay(SERVER_VERSION);
    case "host-features":
      return okay(featuresOf(Infinity).join(","));
    case "devices":
    case "devices-l":
      return okay(listDevices(phones, name === "devices-l"));
    case "track-devices":
    case "track-devices-l":
      return follow(phones, socket, () => socket.write(framed(listDevices(phones, name === "track-devices-l"))));
    case "connect":
      return okay(connectTo(withPort(argument), phones));
    case "disconnect":
      return disconnectFrom(argument && withPort(argument), phones);
    case "emulator":
      return "";
    default:
      return fail("unknown host service");
  }
}

function answerQuery(query: string, selector: string, phones: Phone[], socket: Socket): string | undefined {
  if (query.startsWith("wait-for-")) {
    return follow(phones, socket, () => {
      const present = typeof pickDevice(phones, selector) !== "string";
      if (present !== query.endsWith("-disconnect") && socket.writable) socket.end("OKAY");
    });
  }
  const phone = pickDevice(phones, selector);
  if (typeof phone === "string") return fail(phone);
  if (query === "features") return okay(featuresOf(phone.api).join(","));
  return okay(query === "get-state" ? (phone.link.state ?? "") : phone.serial);
}

/** Accepts the request, and calls `update` now and whenever a device comes, goes or changes state. */
function follow(phones: Phone[], socket: Socket, update: () => void): undefined {
  socket.write("OKAY");
  for (const { link } of phones) link.on("change", update);
  socket.once("close", () => {
    for (const { link } of phones) link.off("change", update);
  });
  update();
}

function withPort(address: string): string {
  return /:\d+$/.test(address) ? address : `${address}:5555`;
}

/** Only the scenario's devices can be reached; nothing goes to the network. */
function connectTo(address: string, phones: Phone[]): string {
  const link = phones.find(({ serial }) => serial === address)?.link;
  if (!link) return `failed to connect to '${address}': Connection refused`;
  if (link.state) return `already connected to ${address}`;
  link.plug();
  return `${link.state === "unauthorized" ? "failed to authenticate" : "connected"} to ${address}`;
}

function disconnectFrom(address: string, phones: Phone[]): string {
  const attached = phones.filter(
    ({ serial, link }) => link.state && (address ? serial === address : serial.includes(":")),
  );
  if (address && attached.length === 0) return fail(`no such device '${address}'`);
  for (const { link } of attached) link.unplug();
  return okay(`disconnected ${address || "everything"}`);
}
