import type { LogLine } from "./log-line.js";

const MAX_TRACE_CHARS = 65_536;

/** Lines up to a limit; the rest are counted. */
class Lines {
  readonly kept: string[] = [];
  #chars = 0;
  #dropped = 0;

  add(text: string): void {
    this.#chars += text.length + 1;
    if (this.#chars <= MAX_TRACE_CHARS) this.kept.push(text);
    else this.#dropped++;
  }

  get text(): string {
    return this.kept.join("\n").trimEnd() + (this.#dropped ? `\n... ${this.#dropped} more lines` : "");
  }
}

const RUNNER_HEADINGS = /^(Exception encountered by|Handling an uncaught exception|An unhandled exception was thrown)/;

/** `fatal` is the runtime's own report. The runner logs the exception too, earlier, and sometimes alone. */
export function javaTraceStartedBy({ tag, message }: LogLine): "fatal" | "unhandled" | undefined {
  if (tag === "AndroidRuntime") return message.startsWith("FATAL EXCEPTION") ? "fatal" : undefined;
  const runner = tag === "MonitoringInstr" || tag === "MonitoringInstrumentation" || tag === "AndroidJUnitRunner";
  return runner && RUNNER_HEADINGS.test(message) ? "unhandled" : undefined;
}

/** The exception that one thread logs after a heading. */
export class JavaTrace {
  readonly #heading: LogLine;
  readonly #lines = new Lines();
  #afterFrame = false;
  #ended = false;

  constructor(heading: LogLine) {
    this.#heading = heading;
  }

  push(line: LogLine): void {
    const { tag, tid, level, message } = line;
    if (this.#ended || tag !== this.#heading.tag || tid !== this.#heading.tid) return;
    if (this.#lines.kept.length === 0 && /^(Process: \S+, )?PID: \d+$/.test(message)) return;
    // The runner goes on to log other things under its tag; the runtime only a failure to report.
    const strays = tag !== "AndroidRuntime" && this.#afterFrame && !/^(\s|Caused by: )/.test(message);
    const heading = javaTraceStartedBy(line) || message === "Dying now..." || message === "Error reporting crash";
    this.#ended = level !== this.#heading.level || strays || Boolean(heading);
    if (this.#ended) return;
    this.#afterFrame = /^\s+(at |\.\.\. \d+ more)/.test(message);
    this.#lines.add(message);
  }

  /** Android logs no exception at all when an UnknownHostException is among its causes. */
  get exception(): { message: string; stack: string } | undefined {
    const [message] = this.#lines.kept;
    return message ? { message, stack: this.#lines.text } : undefined;
  }
}

/** The summary of a tombstone: the crashing thread's signal, abort message and backtrace, without registers. */
export class NativeTrace {
  readonly #lines = new Lines();
  #part: "head" | "abort" | "backtrace" | "end" = "head";
  #signal: string | undefined;
  #detail: string | undefined;

  push(message: string): void {
    if (this.#part === "backtrace" && !/^\s*#\d+ |^\s+NOTE: /.test(message)) this.#part = "end";
    if (this.#part === "end") return;
    if (message.startsWith("backtrace:")) this.#part = "backtrace";
    else if (this.#part === "head") {
      if (!/^(pid: |signal \d|Cause: |Abort message: )/.test(message)) return;
      this.#readHead(message);
    }
    // An abort message runs on to its closing quote, which is lost when the message is too long.
    if (this.#part === "abort" && /^\s+(x0|r0|rax|eax) +[0-9a-f]{8}/.test(message)) {
      this.#part = "head";
      return;
    }
    if (this.#part === "abort" && message.endsWith("'") && !message.endsWith(": '")) this.#part = "head";
    this.#lines.add(message);
  }

  #readHead(message: string): void {
    if (message.startsWith("signal ")) this.#signal = `Fatal ${message.replace(/, fault addr -+$/, "")}`;
    if (message.startsWith("Cause: ")) this.#detail ??= message.slice("Cause: ".length);
    if (message.startsWith("Abort message: ")) {
      this.#detail = message.replace(/^Abort message: '|'$/g, "");
      this.#part = "abort";
    }
  }

  get message(): string | undefined {
    return this.#signal && this.#detail ? `${this.#signal}: ${this.#detail}` : this.#signal;
  }

  get stack(): string {
    return this.#lines.text;
  }
}
