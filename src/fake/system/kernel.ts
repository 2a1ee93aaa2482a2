import type { DeviceSpec } from "../scenario/scenario.js";
import { toMs } from "../scenario/values.js";
import { Display } from "../screen/display.js";
import { Files } from "./files.js";
import { Link } from "./link.js";
import { LogBuffer } from "./log-buffer.js";
import { AppProcess, Process, ProcessTable, SIGNALS } from "./process.js";
import { Settings } from "./settings.js";

const DEFAULT_PROCESS_START_MS = 50;

/** The lowest of a fake device's three layers: the parts that depend on no other. See `AndroidSystem` and `Phone`. */
export class Kernel {
  readonly serial: string;
  readonly spec: DeviceSpec;
  readonly api: number;
  readonly model: string;
  readonly abis: string[];
  readonly users: number[];
  readonly processStartMs: number;

  /** Owns the timers that belong to no other process. */
  readonly init = new Process(1, "init", "root");
  readonly processes = new ProcessTable();
  readonly files = new Files();
  readonly log = new LogBuffer(() => this.now());
  readonly link: Link;
  readonly settings: Settings;
  readonly display: Display;

  booted = false;
  /** Alive while the system's services answer. */
  systemServer: Process | undefined;

  constructor(serial: string, spec: DeviceSpec) {
    this.serial = serial;
    this.spec = spec;
    this.api = spec.apiLevel ?? 34;
    this.model = spec.model ?? "Fake Phone";
    this.abis = spec.abis ?? ["x86_64", "arm64-v8a"];
    this.users = spec.users ?? [0];
    this.processStartMs = toMs(spec.processStartMs, DEFAULT_PROCESS_START_MS);
    this.link = new Link(spec.state ?? "device");
    this.settings = new Settings(spec.settings);
    this.display = new Display(spec.locked ?? false, spec.errorDialogs);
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
    this.after(afterMs, () => {
      this.systemServer ??= new Process(0, "system_server", "root");
      this.booted = true;
      this.log.system("I", "SystemServer", "Entered the Android system server!");
    });
  }

  /** Apps die with the system; shell commands live on. */
  stopSystem(): void {
    this.systemServer?.exit();
    this.systemServer = undefined;
    this.processes.killAll((process) => process instanceof AppProcess);
  }

  forceStop({ name, uid }: { name: string; uid: number }, reason: string): void {
    const { log, processes, currentUser } = this;
    log.system("I", "ActivityManager", `Force stopping ${name} appid=${uid} user=${currentUser}: ${reason}`);
    for (const app of processes.all) {
      if (!(app instanceof AppProcess && app.owner === name)) continue;
      const why = `stop ${name} due to ${reason}`;
      log.system("I", "ActivityManager", `Killing ${app.description} (adj 0): ${why}`);
      log.event("am_kill", [currentUser, app.pid, app.name, 0, why]);
      app.forceStopped = true;
      app.exit(SIGNALS.KILL);
    }
  }

  protected after(ms: number, action: () => void): void {
    if (ms > 0) this.init.after(ms, action);
    else action();
  }
}
