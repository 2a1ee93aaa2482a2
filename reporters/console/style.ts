import picocolors from "picocolors";
import type { TestStatus } from "../../src/model/result.js";
import { STATUS_WORDS, STATUSES } from "../shared/describe.js";
import type { TextStream } from "../shared/stream.js";
import { formatNumber } from "../shared/text.js";

export type Colors = ReturnType<typeof picocolors.createColors>;

const LOOKS = {
  passed: { mark: "✓", color: "green" },
  flaky: { mark: "↻", color: "yellow" },
  skipped: { mark: "↓", color: "gray" },
  failed: { mark: "×", color: "red" },
  crashed: { mark: "×", color: "red" },
  timedOut: { mark: "×", color: "red" },
  incomplete: { mark: "?", color: "magenta" },
} as const;

function isOn(value: string | undefined): boolean {
  return value !== undefined && value !== "0" && value !== "false";
}

function isTerminal(stream: TextStream): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}

export function colorsFor(stream: TextStream): Colors {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  return picocolors.createColors(!NO_COLOR && (FORCE_COLOR === undefined ? isTerminal(stream) : isOn(FORCE_COLOR)));
}

export function canRedraw(stream: TextStream): boolean {
  // The console moves to stderr when stdout carries events; on one terminal a redraw would erase them.
  const shared = stream === process.stderr && process.stdout.isTTY;
  return isTerminal(stream) && !shared && !isOn(process.env.CI || undefined);
}

export function paint(colors: Colors, status: TestStatus, text: string): string {
  return colors[LOOKS[status].color](text);
}

export function markOf(colors: Colors, status: TestStatus): string {
  return paint(colors, status, LOOKS[status].mark);
}

/** `2 failed | 38 passed` */
export function tally(colors: Colors, counts: Record<TestStatus, number>): string {
  return STATUSES.filter((status) => counts[status] > 0)
    .map((status) => paint(colors, status, `${formatNumber(counts[status])} ${STATUS_WORDS[status]}`))
    .join(colors.dim(" | "));
}
