import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const CLI = here("../dist/cli.js");
export const PROBE = here("probe.cjs");
export const COMPONENT = "com.example.bench.test/androidx.test.runner.AndroidJUnitRunner";
const JARS = ["com.android.tools.ddms.ddmlib", "com.android.tools.common", "guava", "kxml2"].map(
  (name) => `/usr/share/java/${name}.jar`,
);
const DEADLINE_MS = 10 * 60_000;

const scratch = mkdtempSync(join(tmpdir(), "instr-bench-"));
const children = new Set();
process.on("SIGINT", () => process.exit(130));
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(scratch, { recursive: true, force: true });
});

export const folder = () => mkdtempSync(join(scratch, "x-"));
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
// NODE_EXTRA_CA_CERTS alone can triple the time that Node takes to start.
const inherited = Object.entries(process.env).filter(([name]) => !/^(ADB_|ANDROID_|INSTR_|GITHUB_|NODE_)/.test(name));
const baseEnv = { ...Object.fromEntries(inherited), ADB_EMU: "0", ADB_USB: "0", ADB_MDNS: "0", HOME: scratch };

export function start(program, args, { env, ...options } = {}) {
  const child = spawn(program, args, { cwd: scratch, env: { ...baseEnv, ...env }, timeout: DEADLINE_MS, ...options });
  children.add(child);
  return child.on("exit", () => children.delete(child));
}

/** A whole process, from its start until it has exited and its output has been read. */
export async function timed(program, args, options) {
  const began = performance.now();
  const child = start(program, args, { stdio: ["ignore", "pipe", "inherit"], ...options });
  let tail = "";
  child.stdout.on("data", (chunk) => {
    tail = (tail + chunk).slice(-2000);
  });
  const [code] = await once(child, "close");
  return { ms: performance.now() - began, code, tail };
}

/** Runs the CLI, and refuses a figure from a run that did not give every verdict. */
export async function instr(args, { cwd = folder(), verdicts, memory = false, env }) {
  const peakFile = join(cwd, "peak");
  const run = await timed(process.execPath, [...(memory ? ["-r", PROBE] : []), CLI, ...args], {
    cwd,
    env: { ...env, BENCH_PEAK_FILE: peakFile },
  });
  const results = JSON.parse(readFileSync(join(cwd, "instr-results", "results.json"), "utf8"));
  if (run.code > 1 || results.tests.length !== verdicts)
    throw new Error(`instr ${args.join(" ")} failed:\n${run.tail}`);
  return { ms: run.ms, results, peakMb: memory ? Number(readFileSync(peakFile, "utf8")) / 1024 : undefined };
}

let classPath;
export async function ddmlib(mode, args, env) {
  if (!classPath) {
    classPath = [folder(), ...JARS].join(delimiter);
    execFileSync("javac", ["-cp", classPath, "-d", classPath.split(delimiter)[0], here("Ddmlib.java")]);
  }
  const { ms, code, tail } = await timed("java", ["-cp", classPath, "Ddmlib", mode, folder(), ...args], { env });
  if (code !== 0) throw new Error(`ddmlib failed:\n${tail}`);
  return { ms, verdicts: Number(tail.trim().split("\n").at(-1)) };
}

/** Fake devices in a process of their own, behind a real adb server, for as long as `use` runs. */
export async function withDevices(devices, tests, use) {
  const classes = new Map();
  for (const { className, ...test } of tests) classes.set(className, [...(classes.get(className) ?? []), test]);
  const testPackage = {
    name: "com.example.bench.test",
    classes: Array.from(classes, ([name, members]) => ({ name, tests: members })),
  };
  const scenario = join(folder(), "scenario.json");
  writeFileSync(scenario, JSON.stringify({ devices, packages: [{ name: "com.example.bench" }, testPackage] }));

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
    for (const serial of serials) {
      await timed("adb", ["connect", serial], { env });
      await timed("adb", ["-s", serial, "wait-for-device"], { env });
    }
    return await use({ env, serials });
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
