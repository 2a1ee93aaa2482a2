import type { LogLine } from "./log-line.js";
import { endsProcess, type ProcessFact, processFactOf } from "./process-lines.js";
import { RecentMap } from "./recent.js";

const MAX_OWN_PROCESSES = 64;
const MAX_OTHER_PROCESSES = 1024;
const UIDS_PER_USER = 100_000;

/** Only a process that runs an instrumentation logs under these. */
const INSTRUMENTATION_TAGS = new Set([
  "TestRunner",
  "LifecycleMonitor",
  "AndroidJUnitRunner",
  "MonitoringInstr",
  "MonitoringInstrumentation",
]);

export interface AppProcess {
  readonly pid: number;
  /** Unknown for a process that was running before the log began, until a line names it. */
  name?: string;
  instrumented: boolean;
  /** Its start is in the log. */
  seenStarting: boolean;
  dead: boolean;
}

/** `com.example` for `com.example:remote` and for its SDK sandbox. */
export function packageOfProcess(name: string): string {
  return name.replace(/(_sdk_sandbox(_instr)?)?(:.*)?$/, "");
}

/** Follows the log to know which pids and uids belong to the given packages. No packages means all. */
export class AppProcesses {
  readonly #packages: readonly string[];
  readonly #own = new RecentMap<number, AppProcess>(MAX_OWN_PROCESSES);
  readonly #others = new RecentMap<number, true>(MAX_OTHER_PROCESSES);
  readonly #appIds = new RecentMap<number, true>(MAX_OWN_PROCESSES);
  #anr: { tid: number; process: string; pid?: number } | undefined;

  constructor(packages: readonly string[]) {
    this.#packages = packages;
  }

  ownsPackage(packageName: string): boolean {
    return this.#packages.length === 0 || this.#packages.includes(packageName);
  }

  /** `undefined` until the log has shown one of our uids. */
  ownsUid(uid: number): boolean | undefined {
    return this.#appIds.size === 0 ? undefined : this.#appIds.has(uid % UIDS_PER_USER);
  }

  get(pid: number): AppProcess | undefined {
    return this.#own.get(pid);
  }

  isForeign(pid: number): boolean {
    return this.#others.has(pid);
  }

  /** Our known processes, newest first. */
  all(): AppProcess[] {
    return [...this.#own.values()].reverse();
  }

  /** Returns what the line says about one of our processes or packages, with the pid filled in where it is known. */
  push(line: LogLine): ProcessFact | undefined {
    if (INSTRUMENTATION_TAGS.has(line.tag)) this.#noteInstrumentation(line.pid);
    const fact = (line.tag === "ActivityManager" && this.#anrFact(line)) || processFactOf(line);
    if (!fact || Number.isNaN(fact.pid)) return undefined;
    if (fact.pid === undefined) return this.#byName(fact);
    const process = this.#identify(fact.pid, fact);
    if (!process) return undefined;
    if (fact.kind === "started") {
      process.seenStarting = true;
      process.instrumented ||= fact.instrumented;
      if (fact.uid !== undefined) this.#appIds.set(fact.uid % UIDS_PER_USER, true);
    }
    process.dead ||= endsProcess(fact);
    return fact;
  }

  #ownsProcess(name: string): boolean {
    return this.ownsPackage(packageOfProcess(name));
  }

  #add(pid: number): AppProcess {
    const process = { pid, instrumented: false, seenStarting: false, dead: false };
    this.#others.delete(pid);
    this.#own.set(pid, process);
    return process;
  }

  /** An unknown pid that runs tests is ours, unless we saw ours start and it is still there. */
  #noteInstrumentation(pid: number): void {
    let process = this.#own.get(pid);
    if (!process) {
      if (this.#others.has(pid)) return;
      const running = this.all().some((own) => own.instrumented && own.seenStarting && !own.dead);
      if (running && this.#packages.length > 0) return;
      process = this.#add(pid);
    }
    process.instrumented = true;
  }

  #byName(fact: ProcessFact): ProcessFact | undefined {
    if (!fact.process || !this.#ownsProcess(fact.process)) return undefined;
    if (fact.kind === "forceStopped") {
      if (fact.appId !== undefined) this.#appIds.set(fact.appId, true);
      return fact;
    }
    const main = packageOfProcess(fact.process) === fact.process;
    const process = this.all().find(({ name }) => name === fact.process || (main && name === undefined));
    return { ...fact, pid: process?.pid };
  }

  #identify(pid: number, fact: ProcessFact): AppProcess | undefined {
    const known = this.#own.get(pid);
    if (fact.process === undefined) return known ?? (this.#packages.length === 0 ? this.#add(pid) : undefined);
    if (this.#ownsProcess(fact.process)) {
      const reused = fact.kind === "started" && known?.dead && known.seenStarting;
      const process = known && !reused ? known : this.#add(pid);
      process.name = fact.process;
      return process;
    }
    // The kernel cuts names short, and a tombstone of a young process says `<pre-initialized>`.
    if (known && fact.kind !== "started" && (known.name !== undefined || fact.kind === "lowMemory")) return known;
    this.#own.delete(pid);
    this.#others.set(pid, true);
    return undefined;
  }

  /** The activity manager spreads an ANR over `ANR in`, `PID:` and `Reason:` lines. */
  #anrFact({ message, tid }: LogLine): ProcessFact | undefined {
    if (message.startsWith("ANR in ")) this.#anr = { tid, process: message.split(" ")[2] ?? "" };
    if (this.#anr?.tid !== tid) return undefined;
    if (message.startsWith("PID: ")) this.#anr.pid = Number(message.slice(5)) || undefined;
    if (!message.startsWith("Reason: ")) return undefined;
    const { pid, process } = this.#anr;
    this.#anr = undefined;
    return { kind: "anr", pid, process, reason: message.slice(8) };
  }
}
