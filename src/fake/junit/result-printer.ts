import type { Bundle, Watcher } from "../system/activity-manager.js";
import { inLogSizedPieces } from "../system/crash-logs.js";

export const STATUS = { start: 1, inProgress: 2, ok: 0, error: -1, failure: -2, ignored: -3, assumption: -4 };

export interface PrinterOptions {
  watcher: Watcher;
  version: number | "legacy";
  /** Writes under the tag `TestRunner`. */
  log?: (level: string, message: string) => void;
  /** Size advice takes the place of the usual statuses. */
  suggestsSizes?: boolean;
}

const MAX_SUMMARY_CHARACTERS = 64 * 1024;

/** Turns JUnit's events into status bundles, log markers and the closing summary. */
export class ResultPrinter {
  readonly #options: PrinterOptions;
  readonly #legacy: boolean;
  readonly #failures: { title: string; stack: string; code: number }[] = [];
  #began = 0;
  #testBegan = 0;
  #total = 0;
  #current = 0;
  #ran = 0;
  #ignored = 0;
  #bundle: Bundle = {};
  #title = "";

  constructor(options: PrinterOptions) {
    this.#options = options;
    this.#legacy = options.version === "legacy";
  }

  runStarted(total: number): void {
    this.#total = total;
    this.#began = performance.now();
    // JUnit counts the description of an empty selection as a test.
    if (!this.#legacy) this.#options.log?.("I", `run started: ${total || 1} tests`);
  }

  started(className: string, name: string | null): void {
    this.#open(className, name);
    this.#options.log?.("I", `started: ${this.#title}`);
  }

  ended(code: number, stack = ""): void {
    this.#ran++;
    this.#record(code, stack);
    this.#options.log?.("I", `finished: ${this.#title}`);
    this.#close(code, stack);
  }

  ignored(className: string, name: string | null): void {
    this.#ignored++;
    this.#open(className, name);
    this.#options.log?.("I", `ignored: ${this.#title}`);
    this.#close(STATUS.ignored, "");
  }

  /** Before 1.7, only the summary tells of most failures in class set-up and tear-down. */
  classFailed(className: string, code: number, stack: string): void {
    const { version } = this.#options;
    const reported = (version !== "legacy" && version >= 7) || (code === STATUS.failure && this.#current === 0);
    if (reported) this.#open(className, null);
    this.#record(code, stack, className);
    if (reported) this.#close(code, stack);
  }

  /** The runner blames the test that started last, even one that has ended. */
  crashed(stack: string): void {
    if (this.#legacy) return;
    const when = this.#current > 0 ? `while executing ${this.#title}` : "before executing the test(s)";
    const stream = `\nProcess crashed ${when}:\n${stack}`;
    this.#options.watcher.status(STATUS.failure, { ...this.#bundle, stack, stream });
  }

  /** Orchestrator fails a test that is not running with the bundle of the one that started last, if there is one. */
  failedOutsideTest(title: string, stack: string): void {
    this.#record(STATUS.failure, stack, title);
    this.#options.watcher.status(STATUS.failure, { ...this.#bundle, stack, stream: `\nError in ${title}:\n${stack}` });
  }

  summary(): string {
    const { version, log } = this.#options;
    const count = this.#failures.length;
    if (!this.#legacy) log?.("I", `run finished: ${this.#ran} tests, ${count} failed, ${this.#ignored} ignored`);
    const [seconds = "", fraction] = String(Math.round(performance.now() - this.#began) / 1000).split(".");
    const time = seconds.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
    const heading = this.#legacy ? `\nTest results for InstrumentationTestRunner=${".".repeat(this.#ran)}` : "\n";
    const head = `${heading}\nTime: ${time}\n`;
    if (count === 0) return `${head}\nOK (${this.#ran} test${this.#ran === 1 ? "" : "s"})\n\n`;
    const footer = `\nFAILURES!!!\nTests run: ${this.#ran},  Failures: `;
    if (version === "legacy") {
      const errors = this.#failures.filter(({ code }) => code === STATUS.error).length;
      return `${head}${footer}${count - errors},  Errors: ${errors}\n\n`;
    }
    const intro = count === 1 ? "There was 1 failure:" : `There were ${count} failures:`;
    const entries = this.#failures.map(({ title, stack }, index) => `${index + 1}) ${title}\n${stack}`).join("");
    const text = `${head}${intro}\n${entries}${footer}${count}\n\n`;
    return version >= 6 ? cut(text, MAX_SUMMARY_CHARACTERS) : text;
  }

  #open(className: string, name: string | null): void {
    this.#title = name === null ? className : `${name}(${className})`;
    this.#bundle = {
      class: className,
      current: ++this.#current,
      id: this.#legacy ? "InstrumentationTestRunner" : "AndroidJUnitRunner",
      numtests: this.#total,
      stream: className === this.#bundle.class ? "" : `\n${className}:`,
      test: name,
    };
    if (this.#options.suggestsSizes) this.#testBegan = performance.now();
    else this.#options.watcher.status(STATUS.start, this.#bundle);
  }

  #close(code: number, wholeStack: string): void {
    const { version, watcher, suggestsSizes } = this.#options;
    const bundle = this.#bundle;
    const stack = cut(wholeStack, version === "legacy" || version < 4 ? 32_768 : 65_536);
    if (code === STATUS.ok) bundle.stream = ".";
    if (stack) bundle.stack = stack;
    if (isFailure(code)) {
      const kind = this.#legacy && code === STATUS.failure ? "Failure" : "Error";
      bundle.stream = `\n${kind} in ${this.#legacy ? bundle.test : this.#title}:\n${stack}`;
    }
    if (suggestsSizes) watcher.status(STATUS.ok, this.#sizeAdvice(code));
    else watcher.status(code, bundle);
  }

  #sizeAdvice(code: number): Bundle {
    const runtime = Math.round(performance.now() - this.#testBegan);
    const size = code !== STATUS.ok ? "NA" : runtime < 100 ? "small" : runtime < 1000 ? "medium" : "large";
    const stream = `${this.#bundle.class}#${this.#bundle.test}\nin ${size} suite\nrunTime: ${runtime}\n`;
    return this.#legacy ? { runtime, suiteassignment: size, stream } : { stream };
  }

  #record(code: number, stack: string, title = this.#title): void {
    const { log } = this.#options;
    if (isFailure(code)) this.#failures.push({ title, stack, code });
    if (!stack || !log) return;
    log("E", `${code === STATUS.assumption ? "assumption failed" : "failed"}: ${title}`);
    const report = ["----- begin exception -----", ...inLogSizedPieces(stack), "----- end exception -----"];
    for (const piece of report) log("E", piece);
  }
}

function isFailure(code: number): boolean {
  return code === STATUS.failure || code === STATUS.error;
}

function cut(text: string, limit: number): string {
  return text.length > limit ? `${text.slice(0, limit)}\n` : text;
}
