import type { Device } from "./device.js";
import type { Job } from "./job.js";
import type { Lane } from "./lane.js";
import type { Pool } from "./pool.js";

/** Paces closer than this ratio may differ only by noise, which is no reason to leave a device idle. */
const CLEARLY_FASTER = 1.2;
/** With more jobs than this for each device, the end is too far off to leave one to a faster device. */
const LAST_JOBS = 50;

interface Peer {
  readonly device: Device;
  /** How long until the first test of its next batch could begin. */
  readonly readyMs: number;
}

/** The rest of the run as one idle device sees it. Amounts are work, which its pace turns into time. */
export class Outlook<J extends Job> {
  readonly device: Device;
  /** All that it may run. */
  readonly lanes: readonly Lane<J>[];
  readonly #pool: Pool;
  readonly #time: { nowMs: number; startMs: number };

  constructor(pool: Pool, device: Device, lanes: readonly Lane<J>[], time: { nowMs: number; startMs: number }) {
    this.device = device;
    this.lanes = lanes.filter((lane) => pool.mayRun(device, lane));
    this.#pool = pool;
    this.#time = time;
  }

  get alwaysAlone(): boolean {
    return this.#pool.alwaysAlone;
  }

  /** No test of this run has ended yet. */
  get isFirstRound(): boolean {
    return !this.#pool.hasResults;
  }

  get deviceCount(): number {
    return this.#pool.devices.length;
  }

  /** Devices of one kind are about as fast as each other. */
  get devicesAreAlike(): boolean {
    return this.#pool.devices.every(({ kind }) => kind === undefined || kind === this.device.kind);
  }

  /** The work that it could do in the time of a process start. */
  get startMs(): number {
    return this.#time.startMs / this.device.pace;
  }

  /**
   * `shareMs`: its part of the queue, if all devices are to end together. `slackMs`: what it can do without being the
   * last to end, which is more when another device is in a long batch.
   */
  room(): { shareMs: number; slackMs: number } {
    const { startMs } = this.#time;
    const peers = this.#peers();
    const queuedMs = this.lanes.flatMap(({ groups }) => groups).reduce((sum, { workMs }) => sum + workMs, 0);
    const endMs = levelMs(queuedMs, peers);
    const lastEndMs = Math.max(endMs, (peers.at(-1)?.readyMs ?? 0) - startMs);
    return { shareMs: (endMs - startMs) / this.device.pace, slackMs: (lastEndMs - startMs) / this.device.pace };
  }

  /**
   * Whether this work would prolong the run here and end sooner on a faster device. That device must be able to run
   * everything that this one can, and the fastest never defers, so some device always goes on.
   */
  shouldDefer(workMs: number): boolean {
    const { pace } = this.device;
    if (this.lanes.reduce((sum, { size }) => sum + size, 0) > LAST_JOBS * this.#pool.devices.length) return false;
    const isBetter = ({ device, readyMs }: Peer) =>
      device.pace * CLEARLY_FASTER < pace &&
      readyMs + workMs * device.pace < this.#time.startMs + workMs * pace &&
      this.lanes.every((lane) => this.#pool.mayRun(device, lane));
    return this.#peers().some(isBetter) && workMs > this.room().shareMs;
  }

  /** The devices that share in this work, itself included, by readiness. One that is being prepared probably will. */
  #peers(): Peer[] {
    const { nowMs, startMs } = this.#time;
    return this.#pool.devices
      .filter((device) => device.kind === undefined || this.lanes.some((lane) => this.#pool.mayRun(device, lane)))
      .map((device) => ({ device, readyMs: device.busyMs(nowMs, startMs) + startMs }))
      .sort((a, b) => a.readyMs - b.readyMs);
  }
}

/** When the work would be done if it could be divided at will: it fills the devices as water fills an uneven basin. */
function levelMs(workMs: number, peers: readonly Peer[]): number {
  let level = Number.POSITIVE_INFINITY;
  let volume = workMs;
  let speed = 0;
  for (const { device, readyMs } of peers) {
    if (readyMs >= level) break;
    volume += readyMs / device.pace;
    speed += 1 / device.pace;
    level = volume / speed;
  }
  return level;
}
