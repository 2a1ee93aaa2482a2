import { detached } from "../host/lines.js";
import type { LogLine } from "./log-line.js";

const MAX_FAILURES = 100;
const MAX_STACK_CHARS = 64 * 1024;

/**
 * Failures of whole classes, as the runner logs them. Runners before 1.7 otherwise tell of a failed tear-down only
 * in their closing summary, which a process that dies never prints.
 */
export class ClassFailureReader {
  #failures: { className: string; stack: string }[] = [];
  #open: { stack: string } | undefined;

  push({ tag, level, message }: LogLine): void {
    if (tag !== "TestRunner") return;
    const className =
      level === "E" ? /^failed: (?:null\()?([\p{L}\p{N}_$.]+|\[.*\])\)?$/u.exec(message)?.[1] : undefined;
    if (message.startsWith("run started: ")) this.#failures = [];
    else if (className && this.#failures.length < MAX_FAILURES) {
      const failure = { className: detached(className), stack: "" };
      this.#failures.push(failure);
      this.#open = failure;
    } else if (level !== "E" || message === "----- end exception -----") this.#open = undefined;
    else if (this.#open && this.#open.stack.length < MAX_STACK_CHARS && message !== "----- begin exception -----") {
      this.#open.stack += `${message}\n`;
    }
  }

  /** Those of the latest instrumentation. */
  take(): { className: string; stack: string }[] {
    return this.#failures.splice(0).map(({ className, stack }) => ({ className, stack: stack.trimEnd() }));
  }
}
