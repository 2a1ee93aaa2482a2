import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { describeHang } from "../../runner/evidence/hang.js";
import { AdbServer } from "../../src/adb/server.js";
import { threadDump } from "../../src/device/capture.js";
import { probeDevice } from "../../src/device/device.js";
import { formatThreads, parseThreads } from "../../src/jdwp/thread-dump.js";
import { APP, stage, until } from "../support/fake-run.js";
import { tool } from "../support/needs.js";

const SOURCE = fileURLToPath(new URL("Hang.java", import.meta.url));
const lineWith = (text) =>
  readFileSync(SOURCE, "utf8")
    .split("\n")
    .findIndex((line) => line.includes(text)) + 1;

test.skipIf(!tool("javac"))("a real JVM shows where its threads hang, and runs on afterwards", async () => {
  const agent = "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:0";
  const jvm = spawn("java", [agent, SOURCE]);
  onTestFinished(() => void jvm.kill("SIGKILL"));
  let printed = "";
  jvm.stdout.on("data", (text) => (printed += text));
  await until(() => printed.includes("hung"), "the JVM to hang");
  const jdwpPort = Number(/address: (\d+)/.exec(printed)[1]);

  const { run, read } = await stage({ Hang: [{ name: "pays", outcome: "hang" }] }, { app: { jdwpPort } });
  const [attempt] = (await run({ testTimeout: "100ms" })).tests[0].attempts;
  const inTest = `${APP}.Hang.pays(Hang.java:${lineWith("test thread's line")})`;
  // HotSpot puts a thread that waits for a lock at the instruction after it.
  const inMain = new RegExp(
    `${APP}.Hang.render\\(Hang.java:(${lineWith("main thread's line")}|${lineWith("unreachable")})\\)`,
  );
  expect(attempt.message.split(" The main thread is in ")).toEqual([
    `Timed out after 100ms in ${inTest}.`,
    expect.stringMatching(inMain),
  ]);
  expect(attempt.stack).toContain('Thread "main" (Blocked by "Instr: androidx.test.runner.AndroidJUnitRunner"):');
  expect(read(attempt.artifacts.find(({ kind }) => kind === "threadDump").path)).toContain("readBytes(Native method)");
  jvm.stdin.write("x");
  await until(() => printed.includes("got x"), "the JVM to go on");
});

test.each([
  ["is silent, as when another debugger has it", () => {}],
  ["speaks something else", (socket) => socket.write("HTTP/1.1 400 Bad Request\r\n\r\n")],
  [
    "claims a huge packet",
    (socket) => socket.write(Buffer.concat([Buffer.from("JDWP-Handshake"), Buffer.alloc(11, 0xff)])),
  ],
  ["hangs up", (socket) => socket.end("JDWP-Handshake")],
])("a port that %s gives way to Android's own traces", async (_, serve) => {
  const server = createServer((socket) => serve(socket.on("error", () => {}).resume())).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const { fake, device } = await stage({}, { devices: [{ root: true }], app: { jdwpPort: server.address().port } });
  await device.shell(`am start ${APP}`);
  const [host, port] = fake.address.split(":");
  const probe = await probeDevice(new AdbServer({ host, port: Number(port) }), device.serial);
  expect(await threadDump(probe.device, APP, { timeoutMs: 500 })).toContain("DALVIK THREADS");
});

const thread = (name, ...frames) => ({ name, state: "Waiting", frames, blockedBy: undefined });
const IDLE = thread(
  "main",
  "android.os.MessageQueue.nativePollOnce(Native method)",
  "android.os.Looper.loop(Looper.java:1)",
);
const WAIT = "java.lang.Object.wait(Native method)";

test.each([
  [[IDLE, thread("Instr: R", WAIT), thread("Time-limited test", WAIT, "p.T.a(T.kt:3)")], "Late in p.T.a(T.kt:3)."],
  [
    [thread("main", WAIT, "p.Db.get(Db.kt:9)", "p.T.a(T.kt:3)"), thread("Instr: R", WAIT)],
    "Late in p.Db.get(Db.kt:9).",
  ],
  [
    [
      thread("main", WAIT, "com.android.shop.V.draw(V.kt:2)"),
      thread("Instr: R", WAIT, "androidx.test.X.y(X.java:1)", "p.T.a(T.kt:3)"),
    ],
    "Late in p.T.a(T.kt:3). The main thread is in com.android.shop.V.draw(V.kt:2).",
  ],
  [[thread("other", WAIT)], undefined],
])("the message names the user's frames (%#)", (threads, message) => {
  expect(parseThreads(formatThreads(threads))).toEqual(threads);
  expect(describeHang("Late.", threads, { className: "p.T", packages: ["com.android.shop"] })?.message).toBe(message);
});
