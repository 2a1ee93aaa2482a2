import { detached } from "../../src/host/lines.js";
import type { Attempt, RunError } from "../../src/model/result.js";

/** How many characters of messages, stacks and log tails a run keeps whole. */
const BUDGET_CHARS = 32_000_000;
const SHORT_STACK_CHARS = 1000;
const SHORT_LINE_CHARS = 250;
const CUT_NOTE = "[cut: the run's failures are over instr's size limit]";

export const FAILURE_TEXT_WARNING =
  "The failures' text is over the limit of 32 MB, so the later ones keep only the main lines of their stacks. Their log files are whole.";

/** Bounds the memory and the reports of a run in which thousands of tests fail with long stacks. */
export class FailureTextBudget {
  #leftChars = BUDGET_CHARS;
  #hasCut = false;

  get hasCut(): boolean {
    return this.#hasCut;
  }

  /** Takes the failure's text from the budget, or shortens it in place if it does not fit. */
  charge(failure: Pick<Attempt, "message" | "stack" | "logTail">, className: string): void {
    const { message = "", stack = "" } = failure;
    if (!this.#take(message.length + stack.length)) {
      const short = { message: shortLine(message), stack: shortStack(stack, className) };
      if (message) failure.message = detached(short.message);
      if (stack) failure.stack = detached(short.stack);
      this.#hasCut ||= short.message !== message || short.stack !== stack;
    }
    this.chargeLogTail(failure);
  }

  /** Its message stays whole, since that may be all that says why the run is red. */
  chargeError(error: RunError): void {
    const text = { stack: error.stack };
    this.charge(text, error.className ?? "");
    if (text.stack !== error.stack) error.stack = text.stack;
  }

  chargeLogTail(failure: Pick<Attempt, "logTail">): void {
    if (this.#take(failure.logTail?.length ?? 0)) return;
    failure.logTail = undefined;
    this.#hasCut = true;
  }

  #take(chars: number): boolean {
    if (chars > this.#leftChars) return false;
    this.#leftChars -= chars;
    return true;
  }
}

/** The exception, the frames in the test's own class, and the causes. */
function shortStack(stack: string, className: string): string {
  if (stack.length <= SHORT_STACK_CHARS) return stack;
  const [first = "", ...rest] = stack.split("\n");
  const own = rest.filter((line) => className && line.trimStart().startsWith(`at ${className}`));
  const causes = rest.filter((line) => line.startsWith("Caused by: "));
  let short = "";
  for (const line of [first, ...own.slice(0, 3), ...causes.slice(-2)].map(shortLine)) {
    if (short.length + line.length + CUT_NOTE.length < SHORT_STACK_CHARS) short += `${line}\n`;
  }
  return short + CUT_NOTE;
}

/** Cut between words: half of a secret would no longer be masked. */
function shortLine(line: string): string {
  return line.length <= SHORT_LINE_CHARS ? line : `${line.slice(0, SHORT_LINE_CHARS).replace(/(?<!\S)\S*$/, "")}…`;
}
