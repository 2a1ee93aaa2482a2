import { type ChildProcess, spawn } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { basename, dirname } from "node:path";
import { within } from "../host/deadline.js";
import { BlockSplitter } from "../host/lines.js";
import { InstrError, UsageError } from "../model/errors.js";
import { textOrNothing } from "./files.js";

const WINDOWS = process.platform === "win32";
/** How long Gradle gets to cancel its build before it is killed. */
const STOP_GRACE_MS = 3000;
/** A daemon that the wrapper started may hold its pipes open for hours. */
const DRAIN_MS = 1000;

/** Runs the wrapper in its own folder, and says whether it succeeded. An abort ends it, and throws the reason. */
export async function runWrapper(
  wrapper: string,
  args: readonly string[],
  onLine: (line: string) => void,
  signal: AbortSignal,
): Promise<boolean> {
  signal.throwIfAborted();
  if (!WINDOWS) checkScript(wrapper);
  const child = spawn(WINDOWS ? (process.env.ComSpec ?? "cmd.exe") : wrapper, WINDOWS ? cmdArgs(wrapper, args) : args, {
    cwd: dirname(wrapper),
    stdio: ["ignore", "pipe", "pipe"],
    windowsVerbatimArguments: true,
    // A process group of its own lets one signal reach whatever the script has started.
    detached: !WINDOWS,
  });
  const streams = [child.stdout, child.stderr];
  for (const stream of streams) {
    const splitter = new BlockSplitter((block) => block.split("\n").slice(0, -1).forEach(onLine));
    stream.on("data", (chunk: Buffer) => splitter.push(chunk)).on("end", () => splitter.end());
  }
  const closed = new Promise((resolve) => child.on("close", resolve));
  const ended = new Promise<{ code: number | null } | Error>((resolve) => {
    child.on("error", resolve).on("exit", (code) => resolve({ code }));
  });

  const end = await within(Infinity, ended, signal);
  if (!end) {
    stop(child, "SIGTERM");
    if (!(await within(STOP_GRACE_MS, ended))) stop(child, "SIGKILL");
  }
  await within(DRAIN_MS, closed);
  for (const stream of streams) stream.destroy();
  child.unref();
  signal.throwIfAborted();
  if (end instanceof Error) throw new InstrError(`Cannot run ${wrapper}: ${end.message}.`, "Check its first line.");
  return end?.code === 0;
}

/** The system's own errors for these are misleading. */
function checkScript(wrapper: string): void {
  try {
    accessSync(wrapper, constants.X_OK);
  } catch {
    throw new InstrError(`${wrapper} is not executable.`, `Run: chmod +x ${wrapper}`);
  }
  if (/^.*\r\n/.test(textOrNothing(wrapper))) {
    throw new InstrError(
      `${wrapper} has Windows line ends, so it cannot run here.`,
      "Convert them to LF, and keep them so with `gradlew text eol=lf` in .gitattributes.",
    );
  }
}

/** Only cmd.exe can run a batch file. Inside quotes it leaves all but `"`, `%` and line breaks alone. */
export function cmdArgs(wrapper: string, args: readonly string[]): string[] {
  const quoted = args.map((arg) => {
    if (!/["%\r\n]/.test(arg)) return `"${arg.replace(/\\+$/, "$&$&")}"`;
    throw new UsageError(
      `Windows cannot pass the Gradle argument ${arg.replace(/=.*/s, "")} on: it has a quote, a % or a line break.`,
      "Put it in gradle.properties.",
    );
  });
  return ["/d", "/v:off", "/s", "/c", `".\\${[basename(wrapper), ...quoted].join(" ")}"`];
}

/** Gradle's daemon cancels a build whose client has gone. */
function stop({ pid }: ChildProcess, signal: "SIGTERM" | "SIGKILL"): void {
  if (pid === undefined) return;
  try {
    if (WINDOWS) spawn("taskkill", ["/pid", `${pid}`, "/t", "/f"], { stdio: "ignore" }).on("error", () => {});
    else process.kill(-pid, signal);
  } catch {
    // It has ended by itself.
  }
}
