import { basename } from "node:path";
import { firstFile, textOrNothing } from "./files.js";

/** One statement of a Groovy or Kotlin script, without comments. */
export interface Statement {
  /** What opens each block around it, outermost first: `android`, `create("demo")`, `if (ci)`. */
  blocks: string[];
  text: string;
}

const TOKEN =
  /"""[\s\S]*?(?:"""|$)|'''[\s\S]*?(?:'''|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[^"'/{}()[\];\n]+|[\s\S]/g;
const GOES_ON = /[,=+]$|^(if|for|while)\b.*\)$|\belse$/s;
const MAX_NESTING = 50;

export function settingsFileOf(folder: string): string | undefined {
  return firstFile(folder, "settings.gradle", "settings.gradle.kts");
}

export function buildScriptOf(folder: string): string | undefined {
  const own = `${basename(folder)}.gradle`;
  return firstFile(folder, "build.gradle", "build.gradle.kts", own, `${own}.kts`);
}

/** Scripts are programs, so what is read from them is only ever an estimate. What opens a block is a statement too. */
export function statementsOf(path: string | undefined): Statement[] {
  const statements: Statement[] = [];
  let blocks: string[] = [];
  let text = "";
  let brackets = 0;
  for (const [token] of `${textOrNothing(path)}\n;`.matchAll(TOKEN)) {
    if (/^\/[/*]/.test(token)) continue;
    if (token === "(" || token === "[") brackets++;
    if (token === ")" || token === "]") brackets = Math.max(0, brackets - 1);
    const ends = brackets === 0 && (/^[{};]$/.test(token) || (token === "\n" && !GOES_ON.test(text.trim())));
    if (!ends) {
      text += token;
      continue;
    }
    if (text.trim()) statements.push({ blocks, text: text.trim() });
    if (token === "{") blocks = [...blocks.slice(0, MAX_NESTING), text.trim()];
    if (token === "}") blocks = blocks.slice(0, -1);
    text = "";
  }
  return statements;
}

/** The first group of the pattern in the first statement that has it. */
export function valueIn(statements: Statement[], pattern: RegExp): string | undefined {
  return statements.map(({ text }) => pattern.exec(text)?.[1]).find((value) => value !== undefined);
}

/** `demo` for `demo`, `create("demo")` or `getByName("demo")`. */
export function nameOfBlock(opening: string | undefined): string | undefined {
  const [, bare, quoted] = /^(?:(\w+)|(?:create|register|getByName|named)\(["'](\w+)["']\))$/.exec(opening ?? "") ?? [];
  return bare ?? quoted;
}
