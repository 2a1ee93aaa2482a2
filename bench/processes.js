import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const CLI = here("../dist/cli.js");
export const PROBE = here("probe.cjs");
export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "instr-bench");
export const DEADLINE_MS = 5 * 60_000;

const scratch = mkdtempSync(join(tmpdir(), "instr-bench-"));
const children = new Set();
process.on("SIGINT", () => process.exit(130));
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(scratch, { recursive: true, force: true });
});

export const folder = () => mkdtempSync(join(scratch, "x-"));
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
