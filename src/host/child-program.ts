import { type ChildProcess, type SpawnOptions, spawn, spawnSync } from "node:child_process";
import type { Socket } from "node:net";
import { stripVTControlCharacters } from "node:util";
import { within } from "./deadline.js";

const MAX_OUTPUT_CHARS = 16 * 1024;
/** What it left running may hold its output open for ever. */
const LAST_OUTPUT_MS = 200;
const WINDOWS = process.platform === "win32";

const running = new Set<ChildProgram>();

/** A second Ctrl-C exits without waiting for anything. */
function killAll(): void {
  for (const program of running) program.kill();
}

/** A program on the host that instr started, and is to end. It gets no Ctrl-C from the terminal. */
export class ChildProgram {
  /** How it ended, in words; undefined for exit code 0. */
  readonly ended: Promise<string | undefined>;
  readonly #child: ChildProcess;
  #output = "";

  constructor(command: string, args: readonly string[], options: Pick<SpawnOptions, "cwd" | "env" | "shell"> = {}) {
    const child = spawn(command, args, {
      ...options,
      stdio: ["ignore", "pipe", "pipe"],
      detached: !WINDOWS,
      windowsHide: true,
    });
    this.#child = child;
    const pipes = [child.stdout, child.stderr] as Socket[];
    for (const pipe of pipes) {
      pipe.setEncoding("utf8").on("data", (text: string) => {
        this.#output = (this.#output + text).slice(-MAX_OUTPUT_CHARS);
      });
    }
    if (running.add(this).size === 1) process.on("exit", killAll);
    const closed = new Promise((resolve) => child.once("close", resolve));
    this.ended = new Promise<string | undefined>((resolve) => {
      child.on("error", (error) => resolve(error.message));
      child.once("exit", (code, signal) =>
        resolve(code === 0 ? undefined : signal ? `signal ${signal}` : `exit code ${code}`),
      );
    }).then(async (failure) => {
      if (running.delete(this) && running.size === 0) process.off("exit", killAll);
      await within(LAST_OUTPUT_MS, closed);
      for (const pipe of pipes) if (!pipe.destroyed) pipe.unref();
      return failure;
    });
  }

  /** The lines in the last 16 KB that it printed. */
  get lines(): string[] {
    return stripVTControlCharacters(this.#output)
      .split(/[\r\n]+/)
      .filter((line) => line.trim() !== "");
  }

  /** Resolves as `ended` does, and kills the program if it takes longer than this or the signal aborts. */
  async finish(timeoutMs: number, signal?: AbortSignal): Promise<{ failure: string | undefined; timedOut: boolean }> {
    const result = await within(
      timeoutMs,
      this.ended.then((failure) => ({ failure })),
      signal,
    );
    if (!result) this.kill();
    return { failure: await this.ended, timedOut: !result };
  }

  /** Asks it to end, and kills it if it has not within `graceMs`. Windows has no way to ask. */
  async stop(graceMs: number): Promise<void> {
    if (!WINDOWS && running.has(this)) this.#child.kill("SIGTERM");
    await this.finish(WINDOWS ? 0 : graceMs);
  }

  /** Ends it at once, with all that it has started. */
  kill(): void {
    const { pid } = this.#child;
    if (pid === undefined || !running.has(this)) return;
    try {
      if (WINDOWS) spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"], { windowsHide: true, timeout: 10_000 });
      else process.kill(-pid, "SIGKILL");
    } catch {}
    this.#child.kill("SIGKILL");
  }
}
