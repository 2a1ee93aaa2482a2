import { createHash, randomUUID } from "node:crypto";
import { chmodSync, mkdirSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { codeOf, InstrError, messageOf } from "../model/errors.js";
import { sleep } from "./deadline.js";
import { formatDuration } from "./duration.js";

const POLL_MS = 150;
const HEARTBEAT_MS = 10_000;
/** A claim that is this old belongs to a dead process whose id has been given to another. */
const STALE_MS = 10 * 60_000;

/**
 * Keeps other instr processes on this host off a device or a folder. Each contender writes a claim of its own and then looks
 * for others, so two can both step back but never both go ahead, and no claim ever has to be taken over.
 */
export class HostLock {
  readonly #folder = join(tmpdir(), "instr-locks");
  readonly #prefix: string;
  readonly #name: string;
  #heartbeat: NodeJS.Timeout | undefined;

  constructor(identity: string) {
    this.#prefix = `${createHash("sha256").update(identity).digest("hex").slice(0, 20)}.`;
    this.#name = `${this.#prefix}${process.pid}.${randomUUID()}`;
  }

  /** Takes the lock, or returns the id of the process that has it. */
  tryAcquire(): number | undefined {
    const path = join(this.#folder, this.#name);
    try {
      // Other users of the host share its devices too.
      if (mkdirSync(this.#folder, { recursive: true })) chmodSync(this.#folder, 0o1777);
      writeFileSync(path, "", { flag: "wx" });
    } catch (error) {
      throw new InstrError(
        `Cannot take a lock in ${this.#folder}: ${messageOf(error)}.`,
        "Make the temporary folder writable.",
      );
    }
    const rival = readdirSync(this.#folder).find(
      (name) => name.startsWith(this.#prefix) && name !== this.#name && this.#isLive(name),
    );
    if (rival) {
      this.release();
      return pidOf(rival);
    }
    this.#heartbeat = setInterval(() => quietly(() => utimesSync(path, new Date(), new Date())), HEARTBEAT_MS).unref();
    return undefined;
  }

  async acquire(device: string, timeoutMs: number, signal?: AbortSignal): Promise<void> {
    const deadline = performance.now() + timeoutMs;
    for (let holder = this.tryAcquire(); holder !== undefined; holder = this.tryAcquire()) {
      if (performance.now() >= deadline) {
        const message = `${device} is still used by another instr (process ${holder}) after ${formatDuration(timeoutMs)}.`;
        throw new InstrError(message, "Stop that run, pick another device, or raise --lock-timeout.");
      }
      await sleep(POLL_MS * (0.5 + Math.random()), signal);
      signal?.throwIfAborted();
    }
  }

  release(): void {
    clearInterval(this.#heartbeat);
    quietly(() => rmSync(join(this.#folder, this.#name), { force: true }));
  }

  #isLive(name: string): boolean {
    const path = join(this.#folder, name);
    const age = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    if (age < STALE_MS && isRunning(pidOf(name))) return true;
    quietly(() => rmSync(path, { force: true }));
    return false;
  }
}

function pidOf(claim: string): number {
  return Number(claim.split(".")[1]);
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists, on Windows too.
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

function quietly(action: () => void): void {
  try {
    action();
  } catch {}
}
