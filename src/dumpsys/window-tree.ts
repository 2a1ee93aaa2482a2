import type { WindowNode } from "../model/activity.js";
import { linesOf } from "./records.js";

const MAX_NODES = 5000;
const MAX_DEPTH = 64;

/** Levels are drawn with spaces and `#N`, and on recent releases with box-drawing characters. */
const BRANCH = /^([ │├└─]*)(#\d+ )?/;

/** Reads `dumpsys activity containers`. Devices without that command give `undefined`. */
export function parseWindowTree(text: string): WindowNode | undefined {
  const path: { indent: number; node: WindowNode }[] = [];
  let nodes = 0;
  let rootIsSure = false;
  for (const line of linesOf(text)) {
    const [branch = "", indentation = "", index] = BRANCH.exec(line) ?? [];
    const label = line.slice(branch.length).trimEnd();
    // A name may hold `type=` and `mode=` of its own, so the attributes begin at the last such pair.
    const attributes = [...label.matchAll(/ type=[\w-]+ mode=[\w-]+(?= override-mode=|$)/g)].at(-1);
    if (!label) continue;
    const node: WindowNode = { name: label.slice(0, attributes?.index), children: [] };
    const bounds = / bounds=(\[[-\d,]+\]\[[-\d,]+\])$/.exec(label)?.[1];
    if (bounds) node.bounds = bounds;

    const indent = indentation.length;
    const [root] = path;
    if (!root || !(index || /[├└]/.test(indentation)) || indent <= root.indent) {
      // The root is the last line before the first child.
      if (nodes > 0) continue;
      if (rootIsSure && !attributes) continue;
      path[0] = { indent, node };
      rootIsSure = attributes !== undefined;
      continue;
    }
    if (++nodes > MAX_NODES) break;
    while (indent <= (path.at(-1)?.indent ?? -1)) path.pop();
    path.at(-1)?.node.children.push(node);
    if (path.length < MAX_DEPTH) path.push({ indent, node });
  }
  return nodes > 0 || rootIsSure ? path[0]?.node : undefined;
}
