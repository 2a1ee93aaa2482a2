import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { defaultAddress, formatAddress, parseAddress } from "../../src/adb/address.js";
import { AdbServer } from "../../src/adb/server.js";
import { PacketReader } from "../../src/adb/shell-packets.js";

test.each([
  [{}, "127.0.0.1:5037"],
  [{ ANDROID_ADB_SERVER_PORT: "6000" }, "127.0.0.1:6000"],
  [{ ANDROID_ADB_SERVER_ADDRESS: "::1" }, "[::1]:5037"],
  [{ ADB_SERVER_SOCKET: "tcp:farm:1", ANDROID_ADB_SERVER_PORT: "6000" }, "farm:1"],
  [{ ADB_SERVER_SOCKET: "tcp:7000" }, "127.0.0.1:7000"],
])("%j names the server %s", (env, address) => expect(formatAddress(defaultAddress(env))).toBe(address));

test.each(["host:0", "host:70000", "a b", "localfilesystem:/socket"])("%s is no address", (text) => {
  expect(() => parseAddress(text, "--adb")).toThrow(/--adb is/);
});

test("shell packets give the same streams however they are chunked", () => {
  const packet = fc.tuple(fc.constantFrom(1, 2), fc.uint8Array({ maxLength: 20 }));
  fc.assert(
    fc.property(fc.array(packet), fc.integer({ min: 1, max: 12 }), (packets, size) => {
      const bytes = Buffer.concat(packets.flatMap(([id, data]) => [Buffer.from([id, data.length, 0, 0, 0]), data]));
      const read = [];
      const reader = new PacketReader((id, data) => read.push(...[...data].map((byte) => [id, byte])));
      for (let at = 0; at < bytes.length; at += size) reader.push(bytes.subarray(at, at + size));
      expect(read).toEqual(packets.flatMap(([id, data]) => [...data].map((byte) => [id, byte])));
    }),
  );
});

test("a reply that comes a byte at a time is read whole", async () => {
  const listener = createServer({ noDelay: true }, async (socket) => {
    for (const byte of "OKAY0005hello") await sleep(2).then(() => socket.write(byte));
  }).listen(0, "127.0.0.1");
  onTestFinished(() => listener.close());
  await once(listener, "listening");
  expect(await new AdbServer({ host: "127.0.0.1", port: listener.address().port }).query("host:version")).toBe("hello");
});

test.each([
  ["speaks something else", (socket) => socket.end("HTTP/1.1 400 Bad Request\r\n"), /does not speak/],
  ["says nothing", () => {}, /did not answer within 200ms/],
  ["stops in mid-reply", (socket) => socket.end("OKAY00ffabc"), /dropped/],
  ["resets the link", (socket) => socket.resetAndDestroy(), /dropped/],
])("a server that %s gives a clear error", async (_, answer, message) => {
  const listener = createServer((socket) => socket.on("error", () => {}).once("data", () => answer(socket))).listen(
    0,
    "127.0.0.1",
  );
  onTestFinished(() => listener.close());
  await once(listener, "listening");
  const server = new AdbServer({ host: "127.0.0.1", port: listener.address().port });
  await expect(
    server.query("host:devices", { timeoutMs: message.source.includes("200") ? 200 : 30_000 }),
  ).rejects.toThrow(message);
});
