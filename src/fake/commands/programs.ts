import { toolCostOf } from "../scenario/values.js";
import { type Call, type Command, CommandError, type Environment, serviceDown } from "../shell/command.js";
import { am } from "./am.js";
import { appops, content, getprop, input, serviceCheck, settings, svc, wm } from "./device-tools.js";
import { dumpsys } from "./dumpsys.js";
import { cat, checksum, chmod, copy, df, find, ls, mkdir, rm, stat, test, touch } from "./file-tools.js";
import { log, logcat } from "./logcat.js";
import { monkey } from "./monkey.js";
import { pm } from "./pm.js";
import { appProcess, debuggerd, id, kill, pidof, ps, runAs, sh, sleep } from "./process-tools.js";
import { screencap, screenrecord } from "./screen-tools.js";
import { date, echo, grep, head, printf, tail, wc } from "./text-tools.js";

interface Program {
  run: Command;
  /** The API levels that have it. */
  since?: number;
  until?: number;
  /** The system service that it talks to. */
  service?: string;
}

const PROGRAMS = new Map<string, Program>(
  Object.entries({
    ":": { run: () => 0 },
    "[": { run: test },
    am: { run: am, service: "activity" },
    app_process: { run: appProcess },
    appops: { run: appops, since: 22, service: "appops" },
    cat: { run: cat },
    chmod: { run: chmod },
    cmd: { run: cmd, since: 24 },
    content: { run: content, service: "content" },
    cp: { run: copy },
    date: { run: date },
    debuggerd: { run: debuggerd },
    df: { run: df },
    dumpsys: { run: dumpsys },
    echo: { run: echo },
    false: { run: () => 1 },
    find: { run: find, since: 23 },
    getprop: { run: getprop },
    grep: { run: grep },
    head: { run: head, since: 23 },
    id: { run: id },
    input: { run: input, service: "input" },
    kill: { run: kill },
    log: { run: log },
    logcat: { run: logcat },
    ls: { run: ls },
    md5: { run: checksum("md5"), until: 22 },
    md5sum: { run: checksum("md5"), since: 23 },
    mkdir: { run: mkdir },
    monkey: { run: monkey, service: "monkey" },
    mv: { run: copy },
    pidof: { run: pidof, since: 23 },
    pm: { run: pm, service: "package" },
    printf: { run: printf, since: 23 },
    ps: { run: ps },
    pwd: { run: ({ cwd }) => `${cwd}\n` },
    rm: { run: rm },
    "run-as": { run: runAs },
    screencap: { run: screencap },
    screenrecord: { run: screenrecord, since: 19 },
    service: { run: serviceCheck },
    settings: { run: settings, service: "settings" },
    sh: { run: sh },
    sha1sum: { run: checksum("sha1"), since: 23 },
    sha256sum: { run: checksum("sha256"), since: 26 },
    sleep: { run: sleep },
    stat: { run: stat, since: 23 },
    svc: { run: svc, service: "power" },
    tail: { run: tail, since: 23 },
    test: { run: test },
    touch: { run: touch },
    true: { run: () => 0 },
    wc: { run: wc, since: 23 },
    wm: { run: wm, service: "window" },
  }),
);

const CMD_SERVICES = new Map(
  Object.entries({ package: "pm", activity: "am", appops: "appops", settings: "settings", window: "wm" }),
);

function cmd(call: Call): Promise<number> {
  const [service = "", ...args] = call.args;
  const program = CMD_SERVICES.get(service);
  if (!program) throw new CommandError(`cmd: Can't find service: ${service}`, 20);
  return call.exec([program, ...args]);
}

/** Runs a program in the given process, and returns its exit status. */
export async function runProgram([path = "", ...args]: string[], environment: Environment): Promise<number> {
  const { phone, process, stdout, stderr } = environment;
  const name = path.replace(/^\/system\/bin\//, "");
  const { run, since = 0, until = Infinity, service } = PROGRAMS.get(name) ?? {};
  try {
    if (!run || phone.api < since || phone.api > until) {
      throw new CommandError(`/system/bin/sh: ${path}: ${phone.api >= 29 ? "inaccessible or " : ""}not found`, 127);
    }
    const costMs = toolCostOf(phone.spec, name);
    if (costMs > 0) await process.sleep(costMs);
    if (service && !phone.systemServer) throw serviceDown(service, phone.api);
    process.name = name;
    const exec: Call["exec"] = (words, changes) => runProgram(words, { ...environment, ...changes });
    const result = await run({ ...environment, name, args, exec });
    if (typeof result === "number") return result;
    stdout.write(result);
    return 0;
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    stderr.write(`${error.message}\n`);
    return error.status;
  }
}
