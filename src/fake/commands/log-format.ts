import { CommandError } from "../shell/command.js";
import type { LogEntry } from "../system/log-buffer.js";

const pad = (id: number) => String(id).padStart(5);

const PREFIXES = new Map<string, (entry: LogEntry, time: string) => string>([
  ["threadtime", ({ pid, tid, level, tag }, time) => `${time} ${pad(pid)} ${pad(tid)} ${level} ${tag.padEnd(8)}: `],
  ["time", ({ pid, level, tag }, time) => `${time} ${level}/${tag.padEnd(8)}(${pad(pid)}): `],
  ["brief", ({ pid, level, tag }) => `${level}/${tag.padEnd(8)}(${pad(pid)}): `],
  ["tag", ({ level, tag }) => `${level}/${tag.padEnd(8)}: `],
  ["long", ({ pid, tid, level, tag }, time) => `[ ${time} ${pad(pid)}:${pad(tid)} ${level}/${tag.padEnd(8)} ]\n`],
  ["raw", () => ""],
]);

/** Prints entries as logcat does with these `-v` values. Each line of a message gets the prefix. */
export function logFormatter(values: string[], api: number): (entry: LogEntry) => string {
  const words = values.flatMap((value) => (api >= 24 ? value.split(",") : value));
  const modifiers = api >= 24 ? ["epoch", "year", "uid", "UTC", "printable"] : [];
  const style = words.findLast((word) => !modifiers.includes(word)) ?? (api >= 23 ? "threadtime" : "brief");
  const prefixOf = PREFIXES.get(style);
  if (!prefixOf) throw new CommandError(`Invalid parameter '${style}' to -v`);

  let last = { time: 0, text: "" };
  const timeOf = (time: number) => {
    if (words.includes("epoch")) return (time / 1000).toFixed(3).padStart(23);
    return new Date(time)
      .toISOString()
      .slice(words.includes("year") ? 0 : 5, 23)
      .replace("T", " ");
  };
  const withUid = words.includes("uid");
  return (entry) => {
    if (entry.time !== last.time) last = { time: entry.time, text: timeOf(entry.time) };
    const prefix = prefixOf(entry, withUid ? `${last.text} ${entry.pid < 1000 ? " 1000" : "10100"}` : last.text);
    if (style === "long") return `${prefix}${entry.message}\n\n`;
    if (!entry.message.includes("\n")) return `${prefix}${entry.message}\n`;
    return `${prefix}${entry.message.replace(/\n$/, "").split("\n").join(`\n${prefix}`)}\n`;
  };
}
