import { LineSplitter } from "../host/lines.js";
import { commandLine } from "../host/shell-quote.js";
import type { Device } from "./device.js";

const MAX_REPORT_LINES = 500;

export interface MonkeyRequest {
  packageName: string;
  events: number;
  /** Not 0, which tells monkey to pick one. */
  seed: number;
  throttleMs: number;
}

export type MonkeyOutcome =
  | { kind: "finished"; injected: number }
  | { kind: "crash" | "anr"; message: string; stack: string }
  | { kind: "aborted"; message: string };

/** Reads monkey's words, since its exit code is an event number that can wrap round to 0. */
export class MonkeyReader {
  #injected: number | undefined;
  #trouble: string | undefined;
  #finding: { kind: "crash" | "anr"; lines: string[]; open: boolean } | undefined;

  push(line: string): void {
    const heading = /^\/\/ (CRASH|NOT RESPONDING): /.exec(line)?.[1];
    if (heading && !this.#finding)
      this.#finding = { kind: heading === "CRASH" ? "crash" : "anr", lines: [], open: true };
    else if (line.startsWith("Events injected: ")) this.#injected = Number(line.slice("Events injected: ".length));
    else if (/^\*\* /.test(line) || /not found$/.test(line)) this.#trouble ??= line.replace(/^\*\* /, "");
    else if (this.#finding?.open && !/^(:| {4}\/\/)/.test(line)) this.#finding.lines.push(line.replace(/^\/\/ ?/, ""));
    if (this.#finding && (this.#trouble || this.#finding.lines.length >= MAX_REPORT_LINES)) this.#finding.open = false;
  }

  outcome(events: number): MonkeyOutcome {
    if (this.#finding) {
      const { kind, lines } = this.#finding;
      const label = kind === "crash" ? "Long Msg: " : "Reason: ";
      const detail = lines.find((line) => line.startsWith(label))?.slice(label.length);
      const stack = lines
        .filter((line) => !/^(Short Msg|Long Msg|Build \w+): /.test(line))
        .join("\n")
        .trim();
      return {
        kind,
        message: kind === "crash" ? (detail ?? "The app crashed.") : `ANR: ${detail ?? "the app did not respond"}`,
        stack,
      };
    }
    if (!this.#trouble && (this.#injected ?? 0) >= events) return { kind: "finished", injected: this.#injected ?? 0 };
    return { kind: "aborted", message: this.#trouble ?? "Its output stops before its end." };
  }
}

/** Closing the link hangs monkey up, so an abort stops it. */
export async function runMonkey(
  device: Device,
  request: MonkeyRequest,
  signal: AbortSignal,
  onOutput: () => void,
): Promise<MonkeyOutcome> {
  const { packageName, events, seed, throttleMs } = request;
  const reader = new MonkeyReader();
  const [stdout, stderr] = [
    new LineSplitter((line) => reader.push(line)),
    new LineSplitter((line) => reader.push(line)),
  ];
  const into = (lines: LineSplitter) => (chunk: Buffer) => {
    onOutput();
    lines.push(chunk);
  };
  const command = commandLine([
    "monkey",
    "-p",
    packageName,
    "-s",
    `${seed}`,
    "--throttle",
    `${throttleMs}`,
    "-v",
    `${events}`,
  ]);
  await device.link.stream(command, { stdout: into(stdout), stderr: into(stderr) }, { signal, timeoutMs: Infinity });
  stdout.end();
  stderr.end();
  return reader.outcome(events);
}
