import { readFileSync } from "node:fs";
import { join } from "node:path";
import { detectEncoding } from "../../src/host/text-file.js";
import { parseLogLine } from "../../src/logcat/log-line.js";
import { supplied } from "../support/needs.js";

export const captures = supplied("INSTR_CAPTURES");

export function captureText(name) {
  const bytes = readFileSync(join(captures, name));
  return new TextDecoder(detectEncoding(bytes)).decode(bytes);
}

export function captureLines(name) {
  return captureText(name)
    .split("\n")
    .flatMap((text) => parseLogLine(text) ?? []);
}

/** Lines written as `PID LEVEL TAG: message`, 10 ms apart. `+MS` on a line of its own lets time pass. */
export function log(...texts) {
  let clock = Date.UTC(2023, 4, 1, 12);
  return texts
    .flatMap((text) => text.split("\n"))
    .map((text) => text.trimStart())
    .flatMap((text) => {
      clock += text.startsWith("+") ? Number(text) : 10;
      if (!text || text.startsWith("+")) return [];
      const time = new Date(clock).toISOString().slice(5, -1).replace("T", " ");
      return parseLogLine(`${time} ${text.split(" ")[0]} ${text}`);
    });
}

/** Merges lists, each in its own order, as `choices` dictates. */
export function interleave(lists, choices) {
  const queues = lists.map((list) => [...list]);
  const merged = [];
  for (let turn = 0; queues.some((queue) => queue.length); turn++) {
    const open = queues.filter((queue) => queue.length);
    merged.push(open[(choices[turn] ?? 0) % open.length].shift());
  }
  return merged;
}

export const START_PROCESS = "500 I ActivityManager: Start proc 100:com.app/u0a61 for added application com.app";
