import type { Device } from "./device.js";
import type { Job } from "./job.js";
import type { Lane } from "./lane.js";
import type { Pool } from "./pool.js";

/** Paces closer than this ratio may differ only by noise, which is no reason to leave a device idle. */
const CLEARLY_FASTER = 1.2;

interface Peer<J extends Job> {
  readonly device: Device<J>;
  /** How long until the first test of its next batch could begin. */
  readonly readyMs: number;
}

/** The rest of the run as one idle device sees it. Amounts are work, which its pace turns into time. */
export class Outlook<J extends Job> {
  /** The work that it could do in the time of a process start. */
  readonly startMs: number;
  /** How well its pace is known, from 0 to 1. */
  readonly trust: number;
  readonly devices: number;
  /** Whether some device's latest batch ends in a class that was cut. */
  readonly cutting: boolean;
  readonly #pool: Pool<J>;
  readonly #lanes: readonly Lane<J>[];
  readonly #pace: number;
  readonly #queuedMs: number;
  readonly #time: { nowMs: number; startMs: number };
  #peers: Peer<J>[] | undefined;

  /** `lanes` are all those that the device may run. */
  constructor(pool: Pool<J>, device: Device<J>, lanes: readonly Lane<J>[], time: { nowMs: number; startMs: number }) {
    this.#pool = pool;
    this.#lanes = lanes;
    this.#pace = device.pace;
    this.#queuedMs = lanes.reduce((sum, lane) => sum + lane.workMs, 0);
    this.#time = time;
    this.startMs = time.startMs / device.pace;
    this.trust = device.ownPace.trust;
    this.devices = pool.devices.length;
    this.cutting = pool.devices.some(({ lastClass }) => lastClass?.cut);
  }

  /** The work that it can do before the horizon: the earliest moment at which the run could end. */
  roomMs(): number {
    return this.#workUntil(levelMs(this.#queuedMs, this.#peersByReadiness()));
  }

  /** The work that it can do without being the last to finish. */
  slackMs(): number {
    const lastBatchEndMs = (this.#peersByReadiness().at(-1)?.readyMs ?? 0) - this.#time.startMs;
    return Math.max(this.roomMs(), this.#workUntil(lastBatchEndMs));
  }

  /**
   * Whether this work would prolong the run here and end sooner on a faster device. That device must be able to run
   * everything that this one can, and the fastest never defers, so some device always goes on.
   */
  shouldDefer(workMs: number): boolean {
    // Until late in the run this settles it without a look at what each device is doing.
    if (workMs * this.#pace * this.#pool.speed <= this.#queuedMs) return false;
    if (workMs <= this.roomMs()) return false;
    const hereMs = this.#time.startMs + workMs * this.#pace;
    return this.#peersByReadiness().some(
      ({ device, readyMs }) =>
        device.pace * CLEARLY_FASTER < this.#pace &&
        readyMs + workMs * device.pace < hereMs &&
        this.#lanes.every((lane) => this.#pool.mayRun(device, lane)),
    );
  }

  #workUntil(endMs: number): number {
    return (endMs - this.#time.startMs) / this.#pace;
  }

  /** The devices that share in this work, itself included. One that is still being prepared probably will. */
  #peersByReadiness(): Peer<J>[] {
    const { nowMs, startMs } = this.#time;
    this.#peers ??= this.#pool.devices
      .filter((device) => device.kind === undefined || this.#lanes.some((lane) => this.#pool.mayRun(device, lane)))
      .map((device) => ({ device, readyMs: device.busyMs(nowMs, startMs) + startMs }))
      .sort((a, b) => a.readyMs - b.readyMs);
    return this.#peers;
  }
}

/** When the work would be done if it could be divided at will: it fills the devices as water fills an uneven basin. */
function levelMs<J extends Job>(workMs: number, peers: readonly Peer<J>[]): number {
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
