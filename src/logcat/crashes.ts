import { type AppProcess, AppProcesses, packageOfProcess } from "./app-processes.js";
import { type Crash, DeathReport } from "./death-report.js";
import { type LogLine, millisBetween } from "./log-line.js";
import type { ProcessFact } from "./process-lines.js";
import { RecentMap } from "./recent.js";
import { javaTraceStartedBy, NativeTrace } from "./traces.js";

export type { Crash } from "./death-report.js";

const MAX_REPORTS = 32;
/** How long after a force-stop its kills are logged. */
const FORCE_STOP_MS = 2000;

/** Explains the death of a process of the given packages. No packages means any app. */
export class CrashReader {
  readonly #processes: AppProcesses;
  readonly #reports = new RecentMap<AppProcess | undefined, DeathReport>(MAX_REPORTS);
  /** By the pid that writes them, which is not the one that crashed. */
  readonly #tombstones = new RecentMap<number, NativeTrace>(MAX_REPORTS);
  readonly #forceStops = new RecentMap<string, { fact: ProcessFact; time: string }>(MAX_REPORTS);
  /** Lines about a death go on arriving after it was explained. */
  readonly #explained = new WeakMap<AppProcess, Crash["kind"]>();

  constructor(packages: string[]) {
    this.#processes = new AppProcesses(packages);
  }

  push(line: LogLine): void {
    const fact = this.#processes.push(line);
    if (fact) this.#readFact(fact, line);
    if (line.tag === "DEBUG") this.#readTombstone(line, fact);
    const process = this.#processes.get(line.pid);
    if (process) (javaTraceStartedBy(line) ? this.#reportOn(process) : this.#reports.get(process))?.pushOwnLine(line);
  }

  /** The best explanation among the lines pushed since the last `take()`. */
  peek(): Crash | undefined {
    return this.#best()?.crash;
  }

  take(): Crash | undefined {
    const crash = this.peek();
    for (const { process, crash: told } of this.#reports.values()) {
      if (process && (told || process.dead)) this.#explained.set(process, told?.kind ?? "killed");
    }
    // A force-stop whose kill is yet to be logged must stay, or the kill would pass for a cause.
    for (const [process, report] of this.#reports) {
      if (process?.dead || report.crash || report.forceStopReason === undefined) this.#reports.delete(process);
    }
    this.#tombstones.clear();
    return crash;
  }

  #reportOn(process: AppProcess | undefined): DeathReport {
    const report = this.#reports.get(process) ?? new DeathReport(process);
    this.#reports.set(process, report);
    return report;
  }

  #readFact(fact: ProcessFact, line: LogLine): void {
    const process = fact.pid === undefined ? undefined : this.#processes.get(fact.pid);
    if (fact.kind === "started") {
      if (fact.instrumented) this.#forgetPreparations();
    } else if (fact.kind === "forceStopped") {
      this.#readForceStop(fact, line.time);
    } else {
      const report = this.#reportOn(process);
      const stop = fact.kind === "killed" && this.#forceStops.get(packageOfProcess(fact.process ?? ""));
      if (stop && millisBetween(stop.time, line.time) <= FORCE_STOP_MS) report.pushFact(stop.fact);
      report.pushFact(fact);
      // Of a process that was there before the log began, this line is the first that is known to be ours.
      if (fact.kind === "named" && line.tag === "AndroidRuntime") report.expectFatalException(line);
    }
  }

  #readForceStop(fact: ProcessFact, time: string): void {
    this.#forceStops.set(fact.process ?? "", { fact, time });
    for (const process of this.#processes.all()) {
      if (process.name !== undefined && packageOfProcess(process.name) !== fact.process) continue;
      (process.dead ? this.#reports.get(process) : this.#reportOn(process))?.pushFact(fact);
    }
  }

  /** Installing, clearing data and cancelling the last run all kill the app, and none of that concerns a new run. */
  #forgetPreparations(): void {
    for (const [process, report] of this.#reports) {
      const stopped = report.crash?.kind === "killed" && report.forceStopReason !== undefined;
      if (process && (stopped || !process.instrumented)) {
        if (process.dead) this.#explained.set(process, "killed");
        this.#reports.delete(process);
      }
    }
  }

  #readTombstone({ pid, message }: LogLine, fact: ProcessFact | undefined): void {
    // Up to API 25 one daemon writes every tombstone, so a new heading ends the last.
    if (message.startsWith("pid: ") || message.startsWith("*** ***")) this.#tombstones.delete(pid);
    if (fact?.pid !== undefined) {
      const report = this.#reportOn(this.#processes.get(fact.pid));
      if (!report.tombstone) {
        report.tombstone = new NativeTrace();
        this.#tombstones.set(pid, report.tombstone);
      }
    }
    this.#tombstones.get(pid)?.push(message);
  }

  /** The process that runs the tests outranks the app's others, a fault a kill, and the later the earlier. */
  #best(): DeathReport | undefined {
    const anyInstrumented = this.#processes.all().some(({ instrumented }) => instrumented);
    let best: { report: DeathReport; rank: number } | undefined;
    for (const report of this.#reports.values()) {
      const { process, crash } = report;
      if (!crash) continue;
      const told = process && this.#explained.get(process);
      // A process may outlive an ANR, and then crash.
      if (told && (told !== "anr" || crash.kind === "anr" || crash.kind === "killed")) continue;
      const main = anyInstrumented
        ? process?.instrumented
        : !process?.name || process.name === packageOfProcess(process.name);
      // The system ends an app's other processes whenever it likes.
      if (!main && crash.kind === "killed") continue;
      const rank = (main ? 2 : 0) + (crash.kind === "killed" ? 0 : 1);
      if (!best || rank >= best.rank) best = { report, rank };
    }
    return best?.report;
  }
}
