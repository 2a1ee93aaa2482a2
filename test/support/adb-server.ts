import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function accepts(port) {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => resolve(!!socket.destroy()));
    socket.on("error", () => resolve(false));
  });
}

/** The environment for an adb that looks for no emulator or network device and keeps its keys in `home`. */
export function isolatedAdbEnv(home) {
  const { ADB_SERVER_SOCKET, ANDROID_ADB_SERVER_ADDRESS, ANDROID_SERIAL, ...inherited } = process.env;
  return { ...inherited, ADB_EMU: "0", ADB_MDNS: "0", ADB_USB: "0", HOME: home, TMPDIR: home };
}

/** Starts a real adb server on a port of its own. `adb(...args)` runs the real client against it. */
export async function startAdbServer(wantedPort?) {
  const port = wantedPort ?? (await freePort());
  const home = mkdtempSync(join(tmpdir(), "instr-adb-"));
  const env = isolatedAdbEnv(home);
  const server = spawn("adb", ["-L", `tcp:${port}`, "server", "nodaemon"], { env, stdio: "ignore" });
  const exited = once(server, "exit");
  for (let tries = 0; !(await accepts(port)); tries++) {
    if (tries > 400) throw new Error("The adb server did not start.");
    await sleep(25);
  }
  return {
    port,
    address: `127.0.0.1:${port}`,
    adb: (...args) =>
      new Promise((resolve) => {
        execFile("adb", ["-P", String(port), ...args], { env, timeout: 60_000 }, (error, stdout, stderr) =>
          resolve({ code: error ? error.code : 0, stdout, stderr }),
        );
      }),
    async stop() {
      server.kill("SIGKILL");
      await exited;
      rmSync(home, { recursive: true, force: true });
    },
  };
}
