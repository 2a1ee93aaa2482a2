import { MAX_TIMER_MS } from "../../host/deadline.js";

export const SIGNALS = { HUP: 1, INT: 2, QUIT: 3, ABRT: 6, KILL: 9, SEGV: 11, TERM: 15 } as const;

/** Unwinds the code of a process that has been killed. */
class ProcessDied extends Error {}

export function ignoreDeath(error: unknown): void {
  if (!(error instanceof ProcessDied)) throw error;
}

/** A process on the device. Its timers and waits end with it, so killing all processes leaves nothing behind. */
export class Process {
  readonly pid: number;
  name: string;
  /** `root`, `shell` or a package name. */
  readonly owner: string;
  readonly traps = new Map<number, () => void>();
  /** The signal that ended it; 0 after a normal exit. */
  endedBy: number | undefined;
  readonly #exitListeners = new Set<() => void>();

  constructor(pid: number, name: string, owner: string) {
    this.pid = pid;
    this.name = name;
    this.owner = owner;
  }

  get alive(): boolean {
    return this.endedBy === undefined;
  }

  signal(signal: number): void {
    const trap = this.traps.get(signal);
    if (trap) trap();
    else this.exit(signal);
  }

  exit(signal = 0): void {
    if (!this.alive) return;
    this.endedBy = signal;
    for (const listener of this.#exitListeners) listener();
    this.#exitListeners.clear();
  }

  /** Returns a function that removes the listener. */
  onExit(listener: () => void): () => void {
    if (this.alive) this.#exitListeners.add(listener);
    else listener();
    return () => this.#exitListeners.delete(listener);
  }

  after(ms: number, action: () => void): void {
    const fire = () => {
      forget();
      action();
    };
    const timer = setTimeout(fire, Math.min(ms, MAX_TIMER_MS));
    const forget = this.onExit(() => clearTimeout(timer));
  }

  /** Rejects with `ProcessDied` as soon as the process ends. */
  wait<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const forget = this.onExit(() => reject(new ProcessDied()));
      work.then(resolve, reject).then(forget);
    });
  }

  sleep(ms: number): Promise<void> {
    return this.wait(new Promise((resolve) => (ms > 0 ? this.after(ms, resolve) : setImmediate(resolve))));
  }

  hang(): Promise<never> {
    return this.wait(new Promise(() => {}));
  }
}

/** An app's process, as the system's services know it. */
export class AppProcess extends Process {
  readonly uid: number;
  /** The Android user that it runs for. */
  readonly user: number;
  /** Set while AndroidX instrumentation runs in it. */
  logsLifecycle = false;
  forceStopped = false;

  constructor(pid: number, name: string, installed: { name: string; uid: number }, user: number) {
    super(pid, name, installed.name);
    this.uid = installed.uid;
    this.user = user;
  }

  get description(): string {
    return `${this.pid}:${this.name}/u${this.user}a${this.uid - 10_000}`;
  }
}

export class ProcessTable {
  readonly #running = new Map<number, Process>();
  #lastPid = 4000;

  get all(): Process[] {
    return [...this.#running.values()];
  }

  get(pid: number): Process | undefined {
    return this.#running.get(pid);
  }

  /** Leaves room for the ids of a process's threads. */
  nextPid(): number {
    this.#lastPid += 3;
    return this.#lastPid;
  }

  add<P extends Process>(process: P): P {
    this.#running.set(process.pid, process);
    process.onExit(() => this.#running.delete(process.pid));
    return process;
  }

  spawn(name: string, owner: string): Process {
    return this.add(new Process(this.nextPid(), name, owner));
  }

  killAll(matches: (process: Process) => boolean = () => true): void {
    for (const process of this.all) if (matches(process)) process.exit(SIGNALS.KILL);
  }
}
