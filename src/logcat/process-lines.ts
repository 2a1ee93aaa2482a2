import { eventFields, type LogLine } from "./log-line.js";

/** What one line says about a process of any app. A line gives the pid, the name or both. */
export type ProcessFact = { pid?: number; process?: string } & (
  | { kind: "started"; uid?: number; instrumented: boolean }
  | { kind: "died" | "named" | "killedItself" | "lowMemory" }
  | { kind: "killed" | "anr"; reason: string }
  | { kind: "crashed"; reason: string; native: boolean }
  | { kind: "forceStopped"; reason: string; appId?: number }
  | { kind: "signalled"; signal: number }
  | { kind: "exited"; status: number }
);

/** The reason that Android gives for starting the process of an instrumentation's target. */
const FOR_INSTRUMENTATION = "added application";

/** Reads `u0a61` or `1000`. Isolated processes (`u0i3`) start no activities, so their uid is of no use. */
function uidOf(text: string): number | undefined {
  const app = /^u(\d+)a(\d+)$/.exec(text);
  if (app) return Number(app[1]) * 100_000 + 10_000 + Number(app[2]);
  return /^\d+$/.test(text) ? Number(text) : undefined;
}

function startFact(message: string): ProcessFact | undefined {
  // The second form is that of API 21.
  const {
    pid,
    process,
    uid = "",
  } = (
    /^Start proc (?<pid>\d+):(?<process>[^\s/]+)\/(?<uid>\w+)/.exec(message) ??
    /^Start proc (?<process>\S+) .*: pid=(?<pid>\d+) uid=(?<uid>\d+)/.exec(message)
  )?.groups ?? {};
  const instrumented = message.includes(` for ${FOR_INSTRUMENTATION}`);
  return pid ? { kind: "started", pid: Number(pid), process, uid: uidOf(uid), instrumented } : undefined;
}

function activityManagerFact({ message }: LogLine): ProcessFact | undefined {
  if (message.startsWith("Start proc ")) return startFact(message);
  const died = /^Process (\S+) \(pid (\d+)\) has died/.exec(message);
  if (died) return { kind: "died", pid: Number(died[2]), process: died[1] };
  const killed = /^Killing (\d+):([^\s/]+)\/\S+ \(adj -?\d+\): (.*)/.exec(message);
  if (killed) return { kind: "killed", pid: Number(killed[1]), process: killed[2], reason: killed[3] ?? "" };
  const stop = /^Force stopping (\S+) appid=(\d+) user=-?\d+: (.*)/.exec(message);
  if (stop) return { kind: "forceStopped", process: stop[1], appId: Number(stop[2]), reason: stop[3] ?? "" };
  return undefined;
}

/** An input timeout under instrumentation ends the run before the activity manager logs an ANR. */
function windowManagerFact({ message }: LogLine): ProcessFact | undefined {
  if (!message.startsWith("ANR in ") && !message.startsWith("Input event dispatching timed out")) return undefined;
  const [, process, reason = ""] = / ([\w.]+)\/[\w.$]+.*?Reason: ?(.*)/.exec(message) ?? [];
  return process ? { kind: "anr", process, reason: `Input dispatching timed out (${reason})` } : undefined;
}

function zygoteFact({ message }: LogLine): ProcessFact | undefined {
  const [, pid, signal, status] =
    /^Process (\d+) exited (?:due to signal \(?(\d+)|cleanly \((\d+))/.exec(message) ?? [];
  if (!pid) return undefined;
  if (signal) return { kind: "signalled", pid: Number(pid), signal: Number(signal) };
  return { kind: "exited", pid: Number(pid), status: Number(status) };
}

function runtimeFact({ message, pid }: LogLine): ProcessFact | undefined {
  const named = /^Process: (\S+), PID: \d+$/.exec(message);
  if (named) return { kind: "named", pid, process: named[1] };
  const exit = /^VM exiting with result code (-?\d+)/.exec(message);
  return exit ? { kind: "exited", pid, status: Number(exit[1]) } : undefined;
}

function crashEventFact(line: LogLine): ProcessFact {
  const [first, second, process, , exception = "", ...rest] = eventFields(line.message);
  const pid = Number(first) || Number(second);
  // The message is followed by file and line, and on 34+ by a flag. One of several lines has none of them here.
  const message = rest.join(",").replace(/,[^,]*,-?\d+(,[01])?$/, "");
  const reason = message && message !== "NULL" ? `${exception}: ${message}` : exception;
  // For a native crash the system logs its own pid.
  const native = exception === "Native crash";
  return { kind: "crashed", pid: native || pid === line.pid ? undefined : pid, process, reason, native };
}

function eventFact(line: LogLine): ProcessFact {
  const [, pid, third, fourth, ...rest] = eventFields(line.message);
  const who = { pid: Number(pid), process: third };
  switch (line.tag) {
    case "am_proc_start":
      return {
        ...who,
        kind: "started",
        process: fourth,
        uid: Number(third),
        instrumented: rest[0] === FOR_INSTRUMENTATION,
      };
    case "am_kill":
      // Recent releases append the process's size.
      return { ...who, kind: "killed", reason: rest.join(",").replace(/,\d+$/, "") };
    case "am_anr":
      return { ...who, kind: "anr", reason: rest.join(",") };
    default:
      return { ...who, kind: "died" };
  }
}

function signalFact({ message, pid }: LogLine): ProcessFact | undefined {
  if (!message.startsWith("Fatal signal ")) return undefined;
  return { kind: "crashed", pid, reason: message.replace(/ in tid \d+.*/, ""), native: true };
}

function tombstoneFact({ message }: LogLine): ProcessFact | undefined {
  const [, pid, process] = /^pid: (\d+), .*>>> (\S+).* <<</.exec(message) ?? [];
  return pid ? { kind: "named", pid: Number(pid), process } : undefined;
}

function lowMemoryFact({ message }: LogLine): ProcessFact | undefined {
  const [, process, pid] = /^Kill(?:ing)? '([^']*)' \((\d+)\)/.exec(message) ?? [];
  return pid ? { kind: "lowMemory", pid: Number(pid), process } : undefined;
}

function selfKillFact({ message, pid }: LogLine): ProcessFact | undefined {
  return message === `Sending signal. PID: ${pid} SIG: 9` ? { kind: "killedItself", pid } : undefined;
}

const READERS = new Map<string, (line: LogLine) => ProcessFact | undefined>([
  ["ActivityManager", activityManagerFact],
  ["WindowManager", windowManagerFact],
  ["Zygote", zygoteFact],
  ["AndroidRuntime", runtimeFact],
  ["libc", signalFact],
  ["DEBUG", tombstoneFact],
  ["lowmemorykiller", lowMemoryFact],
  ["Process", selfKillFact],
  ["am_crash", crashEventFact],
  ["am_proc_start", eventFact],
  ["am_proc_died", eventFact],
  ["am_kill", eventFact],
  ["am_anr", eventFact],
]);

export function processFactOf(line: LogLine): ProcessFact | undefined {
  return READERS.get(line.tag)?.(line);
}

export function endsProcess({ kind }: ProcessFact): boolean {
  return ["died", "killed", "killedItself", "lowMemory", "signalled", "exited"].includes(kind);
}
