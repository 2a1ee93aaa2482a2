import type { Part, Script, Word } from "./syntax.js";

export interface Scope {
  variable(name: string): string;
  outputOf(script: Script): Promise<string>;
  /** The names in a folder; none if it cannot be read. */
  namesIn(folder: string): string[];
}

const MAX_BRACE_RESULTS = 4096;

// Between the steps below a field is a pattern: characters that were quoted carry a backslash.
const protect = (text: string) => text.replace(/[\\*?[\]{},]/g, "\\$&");
const unprotect = (pattern: string) => pattern.replace(/\\(.)/gs, "$1");

async function textOf(part: Part, scope: Scope): Promise<string> {
  if ("text" in part) return part.text;
  if ("script" in part) return (await scope.outputOf(part.script)).replace(/\n+$/, "");
  const value = scope.variable(part.variable);
  return part.without && value.startsWith(part.without) ? value.slice(part.without.length) : value;
}

/** Substitutes, but neither splits nor globs, as for an assignment. */
export async function expandWhole(word: Word, scope: Scope): Promise<string> {
  let text = "";
  for (const part of word) text += await textOf(part, scope);
  return text;
}

/** Tilde, variables and commands, then field splitting, braces and file name patterns. */
export async function expandFields(words: Word[], scope: Scope): Promise<string[]> {
  const patterns: string[] = [];
  for (const word of words) {
    let field: string | undefined;
    for (const [index, part] of word.entries()) {
      const value = await textOf(part, scope);
      if (part.quoted) field = (field ?? "") + protect(value);
      else if ("text" in part) {
        const tilde = word.length === 1 ? /^~(?=\/|$)/ : /^~(?=\/)/;
        field = (field ?? "") + (index === 0 ? value.replace(tilde, () => scope.variable("HOME")) : value);
      } else {
        for (const [position, piece] of value.split(/[ \t\n]+/).entries()) {
          if (position > 0 && field !== undefined) patterns.push(field);
          if (position > 0) field = undefined;
          if (piece) field = (field ?? "") + piece.replace(/[\\{},]/g, "\\$&");
        }
      }
    }
    if (field !== undefined) patterns.push(field);
  }
  return patterns.flatMap(expandBraces).flatMap((pattern) => glob(pattern, scope));
}

function expandBraces(pattern: string): string[] {
  const open: number[][] = [];
  for (const { 0: token, index } of pattern.matchAll(/\\.|[{},]/gs)) {
    if (token === "{") open.push([index]);
    if (token === ",") open.at(-1)?.push(index);
    if (token !== "}") continue;
    const cuts = open.pop() ?? [];
    if (cuts.length < 2 || open.some((outer) => outer.length > 1)) continue;
    const results: string[] = [];
    for (const [nth, cut] of cuts.entries()) {
      if (results.length >= MAX_BRACE_RESULTS) break;
      const choice = pattern.slice(cut + 1, cuts[nth + 1] ?? index);
      results.push(...expandBraces(pattern.slice(0, cuts[0]) + choice + pattern.slice(index + 1)));
    }
    return results;
  }
  return [pattern];
}

/** A pattern that matches nothing stands for itself. */
function glob(pattern: string, scope: Scope): string[] {
  const hasWildcard = (text: string) => /[*?]|\[.+\]/s.test(text.replace(/\\./gs, "x"));
  if (!hasWildcard(pattern)) return [unprotect(pattern)];
  const segments = pattern.split("/");
  // The folders ahead of the first wildcard need not be readable.
  const fixed = segments.findIndex(hasWildcard);
  let paths = [
    segments
      .slice(0, fixed)
      .map((segment) => `${unprotect(segment)}/`)
      .join(""),
  ];
  for (const segment of segments.slice(fixed).filter(Boolean)) {
    const matches = nameMatcher(segment);
    const matchesIn = (folder: string) => scope.namesIn(folder).filter(matches);
    paths = paths.flatMap((folder) => matchesIn(folder).map((name) => folder.replace(/(?<=[^/])$/, "/") + name));
  }
  return paths.length > 0 ? paths : [unprotect(pattern)];
}

/** Tests a file name against a pattern with `*`, `?` and `[...]`. */
export function nameMatcher(pattern: string): (name: string) => boolean {
  const literal = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const source = pattern.replace(/\\.|\[[^\]]+\]|\*+|./gs, (token) => {
    if (token.startsWith("*")) return ".*";
    if (token === "?") return ".";
    if (token.startsWith("[") && token.length > 1) return `[${literal(token.slice(1, -1)).replace(/^!/, "^")}]`;
    return literal(token.at(-1) ?? "");
  });
  try {
    const regex = new RegExp(`^${pattern.startsWith(".") ? "" : "(?!\\.)"}${source}$`, "s");
    return (name) => regex.test(name);
  } catch {
    // A range that runs backwards matches nothing.
    return () => false;
  }
}
