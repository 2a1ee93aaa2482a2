import { detached } from "../host/lines.js";
import type { LogLine } from "./log-line.js";

const MAX_FAILURES = 1000;
const MAX_STACK_CHARS = 64 * 1024;
/** After its package, a Kotlin class's name may hold spaces and hyphens. */
const CLASS_FAILURE = /^(assumption )?failed: (?:null\()?([\p{L}\p{N}_$]+(?:\.[\w$. \P{ASCII}-]+)?|\[.*\])\)?$/u;

/** What the runner logged of one instrumentation's classes. */
export interface ClassLog {
  /** The status stream has this number only once a test has started. */
  announced: number | undefined;
  failures: { className: string; status: "failed" | "skipped"; stack: string }[];
}

/**
 * Failures of whole classes, as the runner logs them. Runners before 1.7 otherwise tell of a failed tear-down only
 * in their closing summary, which a process that dies never prints, and of a failed assumption not at all.
 */
export class ClassFailureReader {
  #log: ClassLog | undefined;
  #open: { stack: string } | undefined;
  #finished: ClassLog | undefined;

  push({ tag, level, message }: LogLine): void {
    if (tag !== "TestRunner") return;
    if (level === "I" && message.startsWith("run finished: ")) this.#finished = this.#log;
    const announced = /^run started: (\d+)/.exec(message)?.[1];
    const [, assumed, className] = (level === "E" && CLASS_FAILURE.exec(message)) || [];
    // An empty selection is logged as one test, called "no tests found".
    if (announced) this.#log = { announced: Number(announced) > 1 ? Number(announced) : undefined, failures: [] };
    else if (className) {
      const failure = { className: detached(className), status: assumed ? "skipped" : "failed", stack: "" } as const;
      this.#log ??= { announced: undefined, failures: [] };
      this.#open = this.#log.failures.length < MAX_FAILURES ? failure : undefined;
      if (this.#open) this.#log.failures.push(failure);
    } else if (level !== "E" || message === "----- end exception -----") this.#open = undefined;
    else if (this.#open && this.#open.stack.length < MAX_STACK_CHARS && message !== "----- begin exception -----") {
      this.#open.stack += `${message}\n`;
    }
  }

  /** For when the next `take` is about a later process, which may log no run of its own to replace this one. */
  forgetFinishedRun(): void {
    if (this.#log === this.#finished) this.#log = undefined;
  }

  /** That of the latest instrumentation. Nothing if the log showed none of it. */
  take(): ClassLog | undefined {
    const log = this.#log;
    this.#log = undefined;
    return log && { ...log, failures: log.failures.map((failure) => ({ ...failure, stack: failure.stack.trimEnd() })) };
  }
}
