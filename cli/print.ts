import { colorsFor } from "../reporters/console/style.js";
import { plainText } from "../reporters/shared/text.js";
import { InstrError, messageOf } from "../src/model/errors.js";
import type { RunEvent } from "../src/model/events.js";

export function print(text: string): void {
  process.stdout.write(`${plainText(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** Progress and asides go to stderr, so that a command's answer can be piped. */
export function printAside(text: string): void {
  process.stderr.write(`${colorsFor(process.stderr).dim(plainText(text))}\n`);
}

export function printWarning(text: string): void {
  process.stderr.write(`${colorsFor(process.stderr).yellow(`! ${plainText(text)}`)}\n`);
}

export function printNotice(event: RunEvent): void {
  if (event.type === "notice" || event.type === "deviceLost") printAside(event.message);
}

export function printProblem({ message, remedy }: { message: string; remedy?: string | undefined }): void {
  const advice = remedy ? `\n${plainText(remedy).replace(/^/gm, "  ")}` : "";
  process.stderr.write(`${colorsFor(process.stderr).red(`✖ ${plainText(message)}`)}${advice}\n`);
}

export function printError(error: unknown): void {
  if (error instanceof InstrError) printProblem(error);
  else
    printProblem({
      message: `instr failed, which is a bug in it: ${messageOf(error)}`,
      remedy: error instanceof Error ? error.stack : undefined,
    });
}
