import { LineSplitter } from "../host/lines.js";
import { commandLine } from "../host/shell-quote.js";
import type { Device } from "./device.js";

const MAX_REPORT_LINES = 500;
const CLEAN_UP = { timeoutMs: 10_000 };

export interface MonkeyRequest {
  packageName: string;
  events: number;
  /** Not 0, which tells monkey to pick one. */
  seed: number;
  throttleMs: number;
}

export type MonkeyOutcome =
  | { kind: "finished" }
  | { kind: "crash" | "anr"; message: string; stack: string }
  | { kind: "aborted"; message: string };

/** Reads monkey's words, since its exit code is an event number that can wrap round to 0. */
class MonkeyReader {
  #injected: number | undefined;
  #trouble: string | undefined;
  #finding: { kind: "crash" | "anr"; lines: string[]; open: boolean } | undefined;

  push(line: string): void {
    const heading = /^\/\/ (CRASH|NOT RESPONDING): /.exec(line)?.[1];
    if (heading && !this.#finding)
      this.#finding = { kind: heading === "CRASH" ? "crash" : "anr", lines: [], open: true };
    else if (line.startsWith("Events injected: ")) this.#injected = Number(line.slice("Events injected: ".length));
    else if (/^\*\* /.test(line) || (!this.#finding && /not found$/.test(line)))
      this.#trouble ??= line.replace(/^\*\* /, "");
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
    if (!this.#trouble && (this.#injected ?? 0) >= events) return { kind: "finished" };
    return { kind: "aborted", message: this.#trouble ?? "Its output stops before its end." };
  }
}

/** Leaves no monkey running, however it ends, and the screen's rotation settings as they were. */
export async function runMonkey(
  device: Device,
  request: MonkeyRequest,
  signal: AbortSignal,
  onOutput: () => void,
): Promise<MonkeyOutcome> {
  const { packageName, events, seed, throttleMs } = request;
  const reader = new MonkeyReader();
  let pid: string | undefined;
  const read = (line: string) => {
    onOutput();
    pid ??= /^\d+$/.exec(line)?.[0];
    reader.push(line);
  };
  const [stdout, stderr] = [new LineSplitter(read), new LineSplitter(read)];
  const handlers = { stdout: (chunk: Buffer) => stdout.push(chunk), stderr: (chunk: Buffer) => stderr.push(chunk) };
  // Without hardware keys, as on most emulators, it refuses to start unless system keys are left out.
  const command = commandLine([
    "monkey",
    "-p",
    packageName,
    "-s",
    `${seed}`,
    "--throttle",
    `${throttleMs}`,
    "--pct-syskeys",
    "0",
    "-v",
    `${events}`,
  ]);
  const restoreRotation = await noteRotation(device, signal);
  try {
    await device.link.stream(`echo $$; exec ${command}`, handlers, { signal, timeoutMs: Infinity });
  } catch (error) {
    // It ignores the hang-up that a closed link sends.
    if (pid) await device.run(["kill", pid], CLEAN_UP).catch(() => {});
    throw error;
  } finally {
    await restoreRotation().catch(() => {});
  }
  stdout.end();
  stderr.end();
  return reader.outcome(events);
}

/** monkey turns the screen, and switches auto-rotate on as it ends. */
async function noteRotation(device: Device, signal: AbortSignal): Promise<() => Promise<unknown>> {
  const noted = await Promise.all(
    ["accelerometer_rotation", "user_rotation"].map(async (name) => {
      const value = await device.text(["settings", "get", "system", name], { signal });
      return /^\d+$/.test(value) ? [["settings", "put", "system", name, value]] : [];
    }),
  );
  return () => Promise.all(noted.flat().map((words) => device.run(words, CLEAN_UP)));
}
