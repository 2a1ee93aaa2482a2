import { type Call, type Command, CommandError, lines } from "../shell/command.js";
import { App } from "../system/app.js";
import { dataFolderOf } from "../system/files.js";
import { SYSTEM_PID } from "../system/log-buffer.js";
import { TEST_SERVICES } from "../system/packages.js";
import { SIGNALS } from "../system/process.js";

export const SHELL_EXECUTOR_VARIABLE = "SHELL_EXECUTOR_KEY";

function account({ phone }: Call, user: string): { uid: number; name: string } {
  const uid = phone.packages.get(user)?.uid;
  return uid ? { uid, name: `u0_a${uid - 10_000}` } : { uid: user === "root" ? 0 : 2000, name: user };
}

export const id: Command = (call) => {
  const { uid, name } = account(call, call.user);
  return call.args[0] === "-u" && call.phone.api >= 23 ? `${uid}\n` : `uid=${uid}(${name}) gid=${uid}(${name})\n`;
};

export const sleep: Command = async ({ args, process }) => {
  await process.sleep(Number(args[0]) * 1000);
  return 0;
};

export const sh: Command = (call) => {
  const [flag, script] = call.args;
  if (flag !== "-c" || script === undefined) throw new CommandError("sh: the fake device runs only sh -c COMMAND");
  return call.subshell(script, call);
};

export const runAs: Command = (call) => {
  const [name = "", ...words] = call.args;
  const user = words[0] === "--user" && call.phone.api >= 23 ? Number(words.splice(0, 2)[1]) : 0;
  const installed = call.phone.packages.forUser(name, user);
  if (!installed) throw new CommandError(`run-as: unknown package: ${name}`);
  if (installed.spec.debuggable === false) throw new CommandError(`run-as: package not debuggable: ${name}`);
  return call.exec(words, { user: name, cwd: dataFolderOf(name, user) });
};

/** Only Test Services' `ShellMain`, which runs the rest of the line with a shell executor beside it. */
export const appProcess: Command = (call) => {
  const [, mainClass, ...words] = call.args;
  const apk = call.phone.packages.get(TEST_SERVICES)?.apkPaths[0];
  if (mainClass !== `${TEST_SERVICES}.shellexecutor.ShellMain` || !apk || !call.env.get("CLASSPATH")?.includes(apk)) {
    throw new CommandError("Aborted", 128 + SIGNALS.ABRT);
  }
  return call.exec(words, { env: new Map([...call.env, [SHELL_EXECUTOR_VARIABLE, "1"]]) });
};

export const kill: Command = ({ args, phone, user, stderr }) => {
  const words = args[0] === "-s" ? [`-${args[1]}`, ...args.slice(2)] : [...args];
  const given = words[0]?.startsWith("-") ? (words.shift() ?? "").replace(/^-(SIG)?/, "") : "TERM";
  const signal = Object.entries(SIGNALS).find(([name]) => name === given)?.[1] ?? Number(given);
  if (!Number.isInteger(signal) || words.length === 0)
    throw new CommandError("usage: kill [-s signame | -signum] pid ...");
  let status = 0;
  for (const pid of words) {
    const target = phone.processes.get(Number(pid));
    if (target && (user === "root" || user === target.owner)) {
      if (signal > 0) target.signal(signal);
      continue;
    }
    stderr.write(`/system/bin/sh: kill: ${pid}: ${target ? "Operation not permitted" : "No such process"}\n`);
    status = 1;
  }
  return status;
};

function visibleProcesses({ phone }: Call) {
  const system = phone.systemServer ? [{ pid: SYSTEM_PID, name: "system_server", owner: "system" }] : [];
  return [...system, ...phone.processes.all];
}

export const pidof: Command = (call) => {
  const found = visibleProcesses(call).filter(({ name }) => call.args.includes(name));
  const pids = found.slice(0, call.args.includes("-s") ? 1 : undefined).map(({ pid }) => pid);
  return pids.length > 0 ? `${pids.join(" ")}\n` : 1;
};

/** From API 26 `ps` needs `-A` to show other processes; before, it takes `-A` for a name to look for. */
export const ps: Command = (call) => {
  const modern = call.phone.api >= 26;
  const [word] = call.args;
  const shown = visibleProcesses(call).filter(({ name, owner }) =>
    modern ? owner === call.user || /^-\w*[Ae]/.test(word ?? "") : !word || name.includes(word),
  );
  const columns = modern ? "    VSZ    RSS WCHAN    ADDR S" : "  VSIZE    RSS WCHAN    PC    ";
  const header = `USER           PID  PPID ${columns} NAME`;
  const row = ({ pid, name, owner }: (typeof shown)[number]) =>
    `${account(call, owner).name.padEnd(12)}${String(pid).padStart(6)}   350 1384220  91240 0           0 S ${name}`;
  return lines([header, ...shown.map(row)]);
};

export const debuggerd: Command = ({ args: [flag, pid], phone, user }) => {
  if (flag !== "-j" || phone.api < 29) throw new CommandError("usage: debuggerd [-b] PID");
  if (user !== "root") throw new CommandError("debuggerd: root is required");
  const target = phone.processes.get(Number(pid));
  if (!(target instanceof App)) throw new CommandError(`debuggerd: failed to fetch info for process ${pid}`);
  return target.threadDump();
};
