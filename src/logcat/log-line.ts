export interface LogLine {
  /** The device's clock: `MM-DD HH:MM:SS.mmm`. */
  time: string;
  pid: number;
  tid: number;
  /** One of V, D, I, W, E and F. */
  level: string;
  tag: string;
  message: string;
}

/** Time, an optional uid (a number or a name, with a colon on API 24 and 25), pid, tid and level. */
const PREFIX = /^(\d\d-\d\d \d\d:\d\d:\d\d\.\d{3})\d* +(?:[\w.-]+(?:: *| +))??(\d+) +(\d+) ([VDIWEFAS]) /;

/** Reads a line of `logcat -v threadtime`. Separators and other formats give `undefined`. */
export function parseLogLine(text: string): LogLine | undefined {
  const match = PREFIX.exec(text);
  if (!match) return undefined;
  const [prefix, time = "", pid, tid, level = ""] = match;
  let end = text.length;
  // The pty of an old device adds a carriage return, and adb on Windows another.
  while (text[end - 1] === "\r" || text[end - 1] === "\n") end--;
  // A tag may hold colons, but hardly one followed by a space. An empty message may have lost its space.
  let colon = text.indexOf(": ", prefix.length);
  if (colon < 0) colon = end - 1;
  if (text[colon] !== ":") return undefined;
  const tag = text.slice(prefix.length, colon).trimEnd();
  return { time, pid: Number(pid), tid: Number(tid), level, tag, message: text.slice(colon + 2, end) };
}

const DAY_MS = 86_400_000;

function millisInYear(time: string, year: number): number {
  const part = (start: number, length = 2) => Number(time.slice(start, start + length));
  return Date.UTC(year, part(0) - 1, part(3), part(6), part(9), part(12), part(15, 3));
}

/**
 * Negative when `later` is in fact the earlier one. Log times have no year, so the two are taken to be less than half
 * a year apart, and in a leap year only if one of them is on 29 February.
 */
export function millisBetween(earlier: string, later: string): number {
  const leap = earlier.startsWith("02-29") || later.startsWith("02-29");
  const year = leap ? 2024 : 2023;
  const yearMs = (leap ? 366 : 365) * DAY_MS;
  const difference = millisInYear(later, year) - millisInYear(earlier, year);
  return difference - Math.round(difference / yearMs) * yearMs;
}

/** The fields of an events-buffer message. Commas are not escaped, so free text spans several. */
export function eventFields(message: string): string[] {
  return message.slice(1, message.endsWith("]") ? -1 : undefined).split(",");
}
