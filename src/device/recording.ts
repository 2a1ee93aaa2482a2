import { within } from "../host/deadline.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";
import { scratchPath } from "./storage.js";

/** screenrecord stops by itself at 180 s. */
const RECORDING_TIMEOUT_MS = 200_000;
const STOP_TIMEOUT_MS = 10_000;

/** A running `screenrecord`. */
export class Recording {
  /** Where the video is on the device, until `discard`. */
  readonly path = scratchPath("mp4");
  readonly #device: Device;
  readonly #hangUp = new AbortController();
  readonly #pid: Promise<string | undefined>;
  readonly #exited: Promise<true>;
  #running = true;
  #output = "";

  constructor(device: Device) {
    this.#device = device;
    let tellPid: (pid?: string) => void = () => {};
    this.#pid = new Promise((resolve) => {
      tellPid = resolve;
    });
    const read = (chunk: Buffer) => {
      this.#output = (this.#output + chunk).slice(0, 1000);
      const pid = /^(\d+)\r*\n/.exec(this.#output)?.[1];
      if (pid) tellPid(pid);
    };
    const limits = { signal: this.#hangUp.signal, timeoutMs: RECORDING_TIMEOUT_MS };
    this.#exited = device.link
      .stream(`echo $$; exec screenrecord ${this.path}`, { stdout: read, stderr: read }, limits)
      .catch(() => {})
      .then(() => {
        this.#running = false;
        tellPid();
        return true;
      });
  }

  /** One SIGINT finishes the MP4; any other signal, or a second one, leaves it unplayable. */
  async stop(): Promise<void> {
    try {
      const pid = await within(STOP_TIMEOUT_MS, this.#pid);
      if (pid && this.#running) await this.#device.run(["kill", "-2", pid], { timeoutMs: STOP_TIMEOUT_MS });
      if (!(await within(STOP_TIMEOUT_MS, this.#exited))) throw new InstrError("screenrecord did not stop.");
    } finally {
      this.#hangUp.abort();
    }
    // An encoder that cannot take the screen's size complains, and then records at a smaller one.
    const complaint = /^.*(error|unable|not found|failed).*$/im.exec(this.#output.replace(/^.*retrying at/s, ""))?.[0];
    if (complaint) throw new InstrError(complaint.trim());
  }

  async discard(): Promise<void> {
    await this.#device.run(["rm", "-f", this.path], { timeoutMs: STOP_TIMEOUT_MS });
  }
}
