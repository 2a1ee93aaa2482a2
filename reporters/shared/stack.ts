import { count } from "./text.js";

const FRAME = /^\s*at ([^\s(]+)\s?\(([^)]*)\)/;
const FRAMEWORK =
  /^(?:java|javax|jdk|sun|dalvik|libcore|kotlin|kotlinx\.coroutines|junit|android|androidx|com\.android\.internal|org\.(?:junit|hamcrest|mockito)|io\.mockk|com\.google\.common)\./;
const EXCEPTION = /^((?:[\p{L}_$][\p{L}\d_$]*\.)+[\p{Lu}][\p{L}\d_$]*)(?::|$)/u;
/** A crash's stack may begin with the thread and the process. */
const LINES_BEFORE_EXCEPTION = 4;

export interface Frame {
  className: string;
  file: string;
  line: number;
}

/** Consecutive lines of one kind: message text, frames of the app and its tests, or framework frames. */
export interface StackSection {
  kind: "text" | "own" | "framework";
  lines: string[];
}

/** The class of the exception that a stack or message begins with. */
export function exceptionClassOf(stack: string): string | undefined {
  for (const line of stack.split("\n", LINES_BEFORE_EXCEPTION)) {
    const name = EXCEPTION.exec(line.slice(0, 500).trim())?.[1];
    if (name) return name;
  }
  return undefined;
}

function kindOfLine(line: string, testClass: string | undefined): StackSection["kind"] {
  const method = FRAME.exec(line)?.[1];
  if (method === undefined) return "text";
  // The tests of AndroidX and of the platform live in framework packages.
  return FRAMEWORK.test(method) && !(testClass && method.startsWith(testClass)) ? "framework" : "own";
}

export function sectionsOf(stack: string, testClass?: string): StackSection[] {
  const sections: StackSection[] = [];
  for (const line of stack.trimEnd().split("\n")) {
    const kind = kindOfLine(line, testClass);
    const last = sections.at(-1);
    if (last?.kind === kind) last.lines.push(line);
    else sections.push({ kind, lines: [line] });
  }
  return sections;
}

/** Folding one line saves nothing. */
export function foldedLabel(section: StackSection): string | undefined {
  const foldable = section.kind === "framework" && section.lines.length > 1;
  return foldable ? `… ${count(section.lines.length, "framework frame")}` : undefined;
}

export function foldedStack(stack: string, testClass?: string): string {
  return sectionsOf(stack, testClass)
    .map((section) => {
      const label = foldedLabel(section);
      return label ? `\t${label}` : section.lines.join("\n");
    })
    .join("\n");
}

/** The frames of the app and its tests that name a source line, innermost first. */
export function* ownFrames(stack: string, testClass?: string): Generator<Frame> {
  for (const [line] of stack.matchAll(/^[ \t]*at .*/gm)) {
    if (kindOfLine(line, testClass) !== "own") continue;
    const [, method = "", place = ""] = FRAME.exec(line) ?? [];
    const [, file, lineNumber] = /^([^:/\\]+):(\d+)$/.exec(place) ?? [];
    if (file) yield { className: method.slice(0, method.lastIndexOf(".")), file, line: Number(lineNumber) };
  }
}
