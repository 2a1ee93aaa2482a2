import { isAbsolute, join, relative } from "node:path";
import { foldedLabel, sectionsOf } from "../shared/stack.js";
import { clip, count, formatNumber, oneLine, plainText } from "../shared/text.js";
import type { Colors } from "./style.js";

const MAX_LINE_LENGTH = 400;
const MAX_PATH_LENGTH = 4096;
/** Espresso puts the whole view hierarchy in its message. */
const MAX_SECTION_LINES = 12;
const MAX_STACK_LINES = 40;

/** What the closing sections need in order to print. */
export interface Layout {
  colors: Colors;
  columns: number;
  /** The output folder. */
  folder: string;
}

export function heading({ colors, columns }: Layout, title: string, color: "red" | "yellow" | "magenta"): string[] {
  const rule = "─".repeat(Math.max(0, Math.min(columns, 100) - title.length - 5));
  return ["", colors[color](`── ${colors.bold(title)} ${rule}`)];
}

/** A file of the output folder, relative to the working directory when it lies inside. */
export function pathOf({ folder }: Layout, name: string): string {
  const path = join(folder, name);
  const near = relative(process.cwd(), path);
  return oneLine(near.startsWith("..") || isAbsolute(near) ? path : near, MAX_PATH_LENGTH);
}

export function linesOf(text: string): string[] {
  const lines = plainText(text).trimEnd().split("\n");
  const shown = lines.slice(0, MAX_STACK_LINES).map((line) => clip(line, 4 * MAX_LINE_LENGTH));
  return lines.length > shown.length ? [...shown, `… ${count(lines.length - shown.length, "more line")}`] : shown;
}

/** The first few items, and how many were left out. */
export function firstOf<Item>(
  { colors }: Layout,
  items: readonly Item[],
  limit: number,
  linesFor: (item: Item) => string | string[],
): string[] {
  const lines = items.slice(0, limit).flatMap(linesFor);
  return items.length > limit ? [...lines, colors.dim(`   … and ${formatNumber(items.length - limit)} more`)] : lines;
}

export function stackLines({ colors }: Layout, stack: string, testClass?: string): string[] {
  if (!stack.trim()) return [];
  const more = (amount: number) => (amount > 0 ? [colors.dim(`    … ${count(amount, "more line")}`)] : []);
  const lines = sectionsOf(plainText(stack), testClass).flatMap((section, index) => {
    const folded = foldedLabel(section);
    if (folded) return colors.dim(`    ${folded}`);
    const color = { text: index === 0 ? colors.red : String, own: colors.cyan, framework: colors.dim }[section.kind];
    const shown = section.lines.slice(0, MAX_SECTION_LINES).map((line) => {
      const indented = clip(line, MAX_LINE_LENGTH).replace(/^\t/, "  ").trimEnd();
      return indented && `  ${color(indented)}`;
    });
    return [...shown, ...more(section.lines.length - shown.length)];
  });
  return [...lines.slice(0, MAX_STACK_LINES), ...more(lines.length - MAX_STACK_LINES)];
}
