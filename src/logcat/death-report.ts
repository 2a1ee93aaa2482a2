import type { AppProcess } from "./app-processes.js";
import type { LogLine } from "./log-line.js";
import { endsProcess, type ProcessFact } from "./process-lines.js";
import { JavaTrace, javaTraceStartedBy, type NativeTrace } from "./traces.js";

export interface Crash {
  kind: "java" | "native" | "anr" | "killed";
  pid?: number;
  message: string;
  stack?: string;
}

const SIGKILL = 9;
/** The force-stops that begin and end every instrumentation. */
const ROUTINE_STOP = /^(start instr|finished inst)/;

/** Numbers that are the same on every Android ABI, for the signals that a fault raises. */
const FAULTS: Record<number, string> = {
  4: "SIGILL",
  5: "SIGTRAP",
  6: "SIGABRT",
  7: "SIGBUS",
  8: "SIGFPE",
  11: "SIGSEGV",
  31: "SIGSYS",
};

/** All that the log has said about the end of one process. */
export class DeathReport {
  readonly process: AppProcess | undefined;
  tombstone: NativeTrace | undefined;
  readonly #traces: { fatal?: JavaTrace; unhandled?: JavaTrace } = {};
  readonly #facts: { [Kind in ProcessFact["kind"]]?: ProcessFact & { kind: Kind } } = {};
  #dead = false;

  constructor(process: AppProcess | undefined) {
    this.process = process;
  }

  /** Takes a line that the process logged itself. The first exception is the cause of any others. */
  pushOwnLine(line: LogLine): void {
    this.#traces.fatal?.push(line);
    this.#traces.unhandled?.push(line);
    const kind = javaTraceStartedBy(line);
    if (kind && !this.#traces[kind]?.exception) this.#traces[kind] = new JavaTrace(line);
  }

  expectFatalException(heading: LogLine): void {
    this.#traces.fatal ??= new JavaTrace(heading);
  }

  pushFact(fact: ProcessFact): void {
    // Every death of an instrumented process is followed by a force-stop, and at times by a kill, of what is left.
    const { died, signalled, exited, killed, killedItself, lowMemory } = this.#facts;
    const gone = died ?? signalled ?? exited ?? killedItself ?? lowMemory;
    if (gone && (fact.kind === "forceStopped" || fact.kind === "killed") && !killed) return;
    if (!this.#facts[fact.kind]) Object.assign(this.#facts, { [fact.kind]: fact });
    this.#dead ||= endsProcess(fact);
  }

  /** Why the package was force-stopped, if that is what ended the process. On older releases the kill does not say. */
  get forceStopReason(): string | undefined {
    const { killed, forceStopped } = this.#facts;
    if (!killed) return forceStopped?.reason;
    if (ROUTINE_STOP.test(killed.reason)) return killed.reason;
    const stop = /^stop \S+(?: (?:due to|cause) (.*))?/.exec(killed.reason);
    return stop ? (stop[1] ?? forceStopped?.reason ?? "") : undefined;
  }

  get crash(): Crash | undefined {
    const cause = this.#fault() ?? this.#kill();
    return cause && { ...cause, pid: this.process?.pid };
  }

  #fault(): Crash | undefined {
    const { crashed, anr, signalled } = this.#facts;
    const fatal = this.#traces.fatal?.exception;
    if (fatal) return { kind: "java", ...fatal };
    const signal = signalled && FAULTS[signalled.signal];
    if (this.tombstone || crashed?.native || signal) {
      const bare = signal ? `Fatal signal ${signalled.signal} (${signal})` : "Native crash";
      const message = this.tombstone?.message ?? crashed?.reason ?? bare;
      return { kind: "native", message, stack: this.tombstone?.stack };
    }
    const unhandled = this.#traces.unhandled?.exception;
    if (unhandled) return { kind: "java", ...unhandled };
    if (crashed) return { kind: "java", message: crashed.reason };
    if (this.#traces.fatal) return { kind: "java", message: "Fatal exception, for which Android logged no stack" };
    return anr && { kind: "anr", message: `ANR: ${anr.reason}` };
  }

  #kill(): Crash | undefined {
    const message = this.#killMessage();
    return message === undefined ? undefined : { kind: "killed", message };
  }

  #killMessage(): string | undefined {
    const { lowMemory, exited, killedItself, killed, signalled, died } = this.#facts;
    const stop = this.forceStopReason;
    if (stop !== undefined && ROUTINE_STOP.test(stop)) return undefined;
    if (stop !== undefined) return this.#dead ? `The app was force-stopped${stop && ` (${stop})`}` : undefined;
    if (lowMemory) return "The process was killed because the device ran low on memory";
    if (killed) return `The system killed the process (${killed.reason})`;
    if (exited) return `The process exited with status ${exited.status} (System.exit or exit)`;
    if (killedItself) return "The process killed itself (Process.killProcess)";
    if (signalled) {
      return `The process was killed by signal ${signalled.signal}${signalled.signal === SIGKILL ? " (SIGKILL)" : ""}`;
    }
    return died && "The process died, and the log does not say why";
  }
}
