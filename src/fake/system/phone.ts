import type { DeviceSpec, PackageSpec } from "../scenario/scenario.js";
import { toMs } from "../scenario/values.js";
import { ActivityManager } from "./activity-manager.js";
import { AndroidSystem } from "./android-system.js";
import { tryWriting } from "./files.js";
import { History } from "./history.js";
import { Installer } from "./installer.js";
import type { Tally } from "./tally.js";

const DEFAULT_FREE_BYTES = 2 * 1024 ** 3;
const NOISE = "frame queued: ".padEnd(200, "0123456789abcdef");
const NOISE_LINE_BYTES = 250;
const NOISE_TICK_MS = 20;

/** One fake device as adb sees it, from boot to power-off. */
export class Phone extends AndroidSystem {
  readonly commands = new History<string>(10_000);
  readonly installer: Installer = new Installer(this);
  readonly activityManager: ActivityManager = new ActivityManager(this);

  constructor(serial: string, spec: DeviceSpec, packages: PackageSpec[], tally: Tally) {
    super(serial, spec, packages, tally);
    for (const [path, text] of Object.entries(spec.files ?? {})) {
      tryWriting(() => this.files.create(path, Buffer.from(text), "root"));
    }
    this.files.freeBytes = spec.freeBytes ?? DEFAULT_FREE_BYTES;
    this.after(toMs(spec.appearsAfterMs), () => {
      if (!spec.network) this.link.plug();
      this.startSystem(toMs(spec.bootMs));
    });
    if (spec.logNoiseBytesPerSecond) this.#logNoise(spec.logNoiseBytesPerSecond);
  }

  /** Resolves when a stream that the host asks for has reached the device. */
  async streamOpened(): Promise<void> {
    await new Promise<void>((resolve) => this.after(toMs(this.spec.streamLatencyMs), resolve));
    await this.link.responsive();
  }

  powerOff(): void {
    this.init.exit();
    this.link.unplug();
    this.stopSystem();
    this.processes.killAll();
  }

  #logNoise(bytesPerSecond: number, since = performance.now(), owedBytes = 0): void {
    this.init.after(NOISE_TICK_MS, () => {
      const now = performance.now();
      let owed = owedBytes + (Math.min(now - since, 200) / 1000) * bytesPerSecond;
      for (; owed >= NOISE_LINE_BYTES; owed -= NOISE_LINE_BYTES) {
        this.log.write("main", 412, 431, "I", "SurfaceFlinger", NOISE);
      }
      this.#logNoise(bytesPerSecond, now, owed);
    });
  }
}
