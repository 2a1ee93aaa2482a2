import { setMaxListeners } from "node:events";
import { endReasonOf } from "../runner/interruption.js";
import { codeOf, InstrError, UsageError } from "../src/model/errors.js";
import { EXIT } from "../src/model/verdict.js";
import { invoke } from "./invoke.js";
import { asksForHelp, parseArguments } from "./parser.js";
import { printError } from "./print.js";

/** npm passes a Ctrl-C on, so one key press can arrive twice. */
const REPEAT_WINDOW_MS = 1000;

export async function main(args: readonly string[]): Promise<void> {
  const signal = interruptions();
  try {
    if (asksForHelp(args)) await (await import("./help.js")).help(args);
    else process.exitCode = await invoke(parseArguments(args), signal);
  } catch (error) {
    const reason = signal.aborted && endReasonOf(signal);
    if (!reason) printError(error);
    process.exitCode =
      reason && reason !== "aborted" ? EXIT[reason] : error instanceof UsageError ? EXIT.usage : EXIT.incomplete;
  }
}

/** The first interrupt asks for an orderly end. A second one does not wait for it. */
function interruptions(): AbortSignal {
  const controller = new AbortController();
  // Every open connection listens to it.
  setMaxListeners(0, controller.signal);
  let firstAt: number | undefined;
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () => {
      firstAt ??= performance.now();
      if (name === "SIGINT" && performance.now() - firstAt > REPEAT_WINDOW_MS) process.exit(EXIT.interrupted);
      controller.abort(name === "SIGINT" ? name : "SIGTERM");
    });
  }
  process.stdout.on("error", (error) => {
    if (controller.signal.aborted) return;
    const reason = codeOf(error) === "EPIPE" ? "was closed" : `failed (${codeOf(error)})`;
    const failure = new InstrError(
      `Standard output ${reason}, so instr stopped.`,
      "Let the reader of the pipe read to the end, or write to a file.",
    );
    printError(failure);
    controller.abort(failure);
  });
  // There is nowhere left to say that this one failed.
  process.stderr.on("error", () => {});
  return controller.signal;
}
