import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { adb } from "./contenders.js";
import { CLI, DEADLINE_MS, folder, start } from "./processes.js";
import { APP, RUNNER, TEST_PACKAGE } from "./project.js";
import { buildApk, testCodeOf } from "./sources.js";

const APP_BYTES = 5e6;

/** A device with what each step costs on a phone. */
export function phone(apiLevel) {
  return { apiLevel, processStartMs: 1500, installMs: 3000, streamLatencyMs: 30, toolMs: apiLevel <= 27 ? 300 : 40 };
}

/** The scenario's packages and their APKs. `rebuild` changes the test APK's bytes. */
function buildProject(tests) {
  const classes = new Map();
  for (const { className, ...test } of tests) classes.set(className, [...(classes.get(className) ?? []), test]);
  const testPackage = { name: TEST_PACKAGE, classes: Array.from(classes, ([name, all]) => ({ name, tests: all })) };
  const apks = { app: join(folder(), "app.apk"), test: join(folder(), "test.apk") };
  writeFileSync(apks.app, buildApk({ package: APP, files: { "assets/padding": Buffer.alloc(APP_BYTES) } }));
  const code = testCodeOf(testPackage);
  let builds = 0;
  const rebuild = () => {
    const files = { "classes.dex": code, "assets/build": `${builds++}` };
    const instrumentation = [{ name: RUNNER, targetPackage: APP }];
    writeFileSync(apks.test, buildApk({ package: TEST_PACKAGE, instrumentation, files }));
  };
  rebuild();
  return { packages: [{ name: APP }, testPackage], apks, rebuild };
}

/** Fake devices with the APKs installed, in a process of their own, behind a real adb server, while `use` runs. */
export async function withDevices(devices, tests, use) {
  const { packages, apks, rebuild } = buildProject(tests);
  const scenario = join(folder(), "scenario.json");
  writeFileSync(scenario, JSON.stringify({ devices, packages }));

  const port = await freePort();
  const env = { ANDROID_ADB_SERVER_PORT: `${port}` };
  const server = start("adb", ["-L", `tcp:${port}`, "server", "nodaemon"], { stdio: "ignore" });
  const fake = start(process.execPath, [CLI, "fake", scenario], { stdio: ["ignore", "pipe", "ignore"] });
  try {
    const [[announcement]] = await Promise.all([
      once(fake.stdout, "data", { signal: AbortSignal.timeout(DEADLINE_MS) }),
      listening(port),
    ]);
    const serials = `${announcement}`.match(/127\.0\.0\.1:\d+/g);
    const prepare = async (serial) => {
      await adb(["connect", serial], /connected/, { env });
      await adb(["-s", serial, "wait-for-device"], /^/, { env });
      const install = (apk) => adb(["-s", serial, "install", "-r", apk], /Success/, { env });
      await Promise.all(Object.values(apks).map(install));
    };
    await Promise.all(serials.map(prepare));
    const run = ["run", "--app", apks.app, "--test", apks.test];
    return await use({ env, serials, apks, run, rebuild, cwd: folder(), verdicts: tests.length });
  } finally {
    for (const child of [server, fake]) child.kill("SIGKILL");
  }
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function listening(port) {
  for (let tries = 0; tries < 400; tries++) {
    const socket = connect(port, "127.0.0.1");
    if (await once(socket, "connect").catch(() => false)) return void socket.destroy();
    await sleep(25);
  }
  throw new Error("The adb server did not start.");
}
