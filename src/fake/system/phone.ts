import type { Execution, Launch } from "../handle.js";
import type { DeviceSpec, PackageSpec } from "../scenario/scenario.js";
import { toMs } from "../scenario/values.js";
import { Activities } from "../screen/activities.js";
import { Display } from "../screen/display.js";
import { ActivityManager } from "./activity-manager.js";
import { Faults } from "./faults.js";
import { Files, tryWriting } from "./files.js";
import { History } from "./history.js";
import { Installer } from "./installer.js";
import { Link } from "./link.js";
import { LogBuffer } from "./log-buffer.js";
import { Packages } from "./packages.js";
import { Process, ProcessTable } from "./process.js";
import { Services } from "./services.js";
import { Settings } from "./settings.js";
import type { Tally } from "./tally.js";

const DEFAULT_FREE_BYTES = 2 * 1024 ** 3;
const DEFAULT_PROCESS_START_MS = 50;
const NOISE = "frame queued: ".padEnd(200, "0123456789abcdef");
const NOISE_LINE_BYTES = 250;
const NOISE_TICK_MS = 20;

/** One fake device: its parts, and its life from boot to power-off. */
export class Phone {
  readonly serial: string;
  readonly spec: DeviceSpec;
  readonly api: number;
  readonly model: string;
  readonly abis: string[];
  readonly users: number[];
  readonly processStartMs: number;
  /** Shared by all devices of a scenario. */
  readonly tally: Tally;

  readonly commands = new History<string>(10_000);
  readonly launches = new History<Launch>(10_000);
  readonly executions = new History<Execution>(200_000);

  /** Owns the timers that belong to no other process. */
  readonly init = new Process(1, "init", "root");
  readonly processes = new ProcessTable();
  readonly files = new Files();
  readonly log = new LogBuffer(() => this.now());
  readonly link: Link;
  readonly settings: Settings;
  readonly display: Display;
  readonly packages: Packages;
  readonly installer: Installer = new Installer(this);
  readonly activityManager: ActivityManager = new ActivityManager(this);
  readonly activities: Activities = new Activities(this);
  readonly services = new Services();
  readonly faults: Faults = new Faults(this);

  booted = false;
  /** Alive while the system's services answer. */
  systemServer: Process | undefined;

  constructor(serial: string, spec: DeviceSpec, packages: PackageSpec[], tally: Tally) {
    this.serial = serial;
    this.spec = spec;
    this.api = spec.apiLevel ?? 34;
    this.model = spec.model ?? "Fake Phone";
    this.abis = spec.abis ?? ["x86_64", "arm64-v8a"];
    this.users = spec.users ?? [0];
    this.processStartMs = toMs(spec.processStartMs, DEFAULT_PROCESS_START_MS);
    this.tally = tally;
    this.link = new Link(spec.state ?? "device");
    this.settings = new Settings(spec.settings);
    this.display = new Display(spec.locked ?? false);
    this.packages = new Packages(this, packages);
    for (const [path, text] of Object.entries(spec.files ?? {})) {
      tryWriting(() => this.files.create(path, Buffer.from(text), "root"));
    }
    this.files.freeBytes = spec.freeBytes ?? DEFAULT_FREE_BYTES;
    this.#after(toMs(spec.appearsAfterMs), () => {
      if (!spec.network) this.link.plug();
      this.startSystem(toMs(spec.bootMs));
    });
    if (spec.logNoiseBytesPerSecond) this.#logNoise(spec.logNoiseBytesPerSecond);
  }

  get currentUser(): number {
    return this.users[0] ?? 0;
  }

  /** Who runs adb's commands. */
  get shellUser(): string {
    return this.spec.root ? "root" : "shell";
  }

  now(): number {
    return Date.now() + (this.spec.clockOffsetMs ?? 0);
  }

  startSystem(afterMs: number): void {
    this.#after(afterMs, () => {
      this.systemServer ??= new Process(0, "system_server", "root");
      this.booted = true;
      this.log.system("I", "SystemServer", "Entered the Android system server!");
    });
  }

  /** Apps die with the system; shell commands live on. */
  stopSystem(): void {
    this.systemServer?.exit();
    this.systemServer = undefined;
    this.activityManager.killAllApps();
  }

  powerOff(): void {
    this.init.exit();
    this.link.unplug();
    this.stopSystem();
    this.processes.killAll();
  }

  #after(ms: number, action: () => void): void {
    if (ms > 0) this.init.after(ms, action);
    else action();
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
