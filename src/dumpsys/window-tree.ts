import type { WindowNode } from "../model/activity.js";
import { linesOf } from "./records.js";

const MAX_NODES = 5000;
const MAX_DEPTH = 64;

/** Levels are drawn with spaces and `#N`, and on recent releases with box-drawing characters. */
const BRANCH = /^([ │├└─]*)(#\d+ )?/;

/** A name may hold `type=` and `mode=` of its own, but never at its end or before `override-mode=`. */
const ATTRIBUTES = / type=[\w-]+ mode=[\w-]+( override-mode=.*)?$/;

function nodeOf(label: string): WindowNode {
  const bounds = / bounds=(\[[-\d,]+\]\[[-\d,]+\])/.exec(ATTRIBUTES.exec(label)?.[0] ?? "")?.[1];
  return { name: label.replace(ATTRIBUTES, ""), ...(bounds && { bounds }), children: [] };
}

/** Reads `dumpsys activity containers`. Devices without that command give `undefined`. */
export function parseWindowTree(text: string): WindowNode | undefined {
  const rows = linesOf(text).map((line) => {
    const [branch = "", indentation = "", index] = BRANCH.exec(line) ?? [];
    const isChild = index !== undefined || /[├└]/.test(indentation);
    return { indent: indentation.length, isChild, label: line.slice(branch.length).trimEnd() };
  });
  // Where lines have no attributes, the root is known only by its first child.
  const described = rows.findIndex(({ label }) => ATTRIBUTES.test(label));
  const start = described >= 0 ? described : rows.findIndex(({ isChild }) => isChild) - 1;
  const first = rows[start];
  if (!first) return undefined;
  const root = nodeOf(first.label);
  const path: { indent: number; node: WindowNode }[] = [];
  for (const { indent, isChild, label } of rows.slice(start + 1, start + MAX_NODES)) {
    if (!isChild) continue;
    const node = nodeOf(label);
    while (indent <= (path.at(-1)?.indent ?? -1)) path.pop();
    (path.at(-1)?.node ?? root).children.push(node);
    if (path.length < MAX_DEPTH) path.push({ indent, node });
  }
  return root;
}
