import { toMs } from "../scenario/values.js";
import { type Call, type Command, CommandError } from "../shell/command.js";
import { always, type Options, parseOptions } from "../shell/options.js";
import type { LogEntry } from "../system/log-buffer.js";
import { logFormatter } from "./log-format.js";

const LEVELS = "VDIWEFS";
const BUFFERS = ["main", "system", "crash", "events", "radio"];
const BATCH_CHARACTERS = 128 * 1024;

export const log: Command = (call) => {
  const options = parseOptions(call, always("-t= -p="));
  const level = options.value("-p")?.[0]?.toUpperCase() ?? "I";
  const { pid } = call.process;
  call.phone.log.write("main", pid, pid, level, options.value("-t") ?? "log", options.operands.join(" "));
  return 0;
};

export const logcat: Command = async (call) => {
  const { phone, process, stdout } = call;
  const table = { ...always("-v= -b= -T= -t= -d -c -s"), "--pid=": 24 };
  const unknown = (name: string) => new CommandError(`Unrecognized Option ${name}`);
  const options = parseOptions(call, table, { getopt: true, unknown });
  const buffers = buffersOf(options, phone.api);
  if (options.has("-c")) {
    phone.log.clear();
    return 0;
  }
  const format = logFormatter(options.all("-v"), phone.api);
  const wanted = filterOf(options);
  const follows = !options.has("-d") && !options.has("-t");
  const end = follows ? Infinity : phone.log.end;
  const lagMs = follows ? toMs(phone.spec.logLagMs) : 0;
  const begun = new Set<string>();

  for (let position = startOf(call, options, buffers); position < end; ) {
    position = Math.max(position, phone.log.first);
    const dueBy = phone.now() - lagMs;
    let text = "";
    let entry = phone.log.at(position);
    while (entry && position < end && (lagMs === 0 || entry.time <= dueBy) && text.length < BATCH_CHARACTERS) {
      if (buffers.has(entry.buffer)) {
        if (buffers.size > 1 && !begun.has(entry.buffer)) text += `--------- beginning of ${entry.buffer}\n`;
        begun.add(entry.buffer);
        if (wanted(entry)) text += format(entry);
      }
      entry = phone.log.at(++position);
    }
    stdout.write(text);
    await process.wait(stdout.drained());
    if (follows && position >= phone.log.end) await process.wait(phone.log.nextWrite());
    // Even a wait of 0 lets the writer finish its burst, so that lines go out together.
    await process.sleep(lagMs && (phone.log.at(position)?.time ?? 0) + lagMs - phone.now());
  }
  return 0;
};

function buffersOf(options: Options, api: number): Set<string> {
  const given = options.all("-b").flatMap((list) => (api >= 24 ? list.split(",") : list));
  const names = (given.length > 0 ? given : ["default"]).flatMap((name) =>
    name === "all" ? BUFFERS : name === "default" ? BUFFERS.slice(0, 3) : name,
  );
  const unknown = names.find((name) => !BUFFERS.includes(name));
  if (unknown) throw new CommandError(`Unable to open log device '${unknown}'`);
  return new Set(names);
}

function filterOf(options: Options): (entry: LogEntry) => boolean {
  const floors = new Map([["*", options.has("-s") ? LEVELS.indexOf("S") : 0]]);
  for (const spec of options.operands.flatMap((operand) => operand.split(/[ ,]/))) {
    const [tag = "", level = "V"] = spec.split(":");
    if (!tag || !LEVELS.includes(level.toUpperCase())) throw new CommandError(`Invalid filter expression '${spec}'`);
    floors.set(tag, LEVELS.indexOf(level.toUpperCase()));
  }
  const pid = Number(options.value("--pid") ?? 0);
  return (entry) =>
    (!pid || entry.pid === pid) && LEVELS.indexOf(entry.level) >= (floors.get(entry.tag) ?? floors.get("*") ?? 0);
}

/** Where `-T` or `-t` begins: so many entries back, or at a time. */
function startOf({ phone }: Call, options: Options, buffers: Set<string>): number {
  const { log, api } = phone;
  const tail = options.value("-T") ?? options.value("-t");
  if (tail === undefined) return log.first;
  let position = log.end;
  if (/^\d+$/.test(tail)) {
    for (let left = Math.max(1, Number(tail)); left > 0 && position > log.first; ) {
      if (buffers.has(log.at(--position)?.buffer ?? "")) left--;
    }
    return position;
  }
  const year = new Date(phone.now()).getUTCFullYear();
  const [, day, time] = /^(\d\d-\d\d) (\d\d:\d\d:\d\d\.\d+)$/.exec(tail) ?? [];
  const since = api >= 24 && /^\d+\.\d+$/.test(tail) ? Number(tail) * 1000 : Date.parse(`${year}-${day}T${time}Z`);
  if (Number.isNaN(since)) throw new CommandError(`-T "${tail}" not in time format`);
  while ((log.at(position - 1)?.time ?? -Infinity) >= since) position--;
  return position;
}
