import type { Part, Script, Word } from "./syntax.js";

export class ShellSyntaxError extends Error {}

/** Reads the characters of a command line. Grammar is left to the subclass. */
export abstract class WordReader {
  protected readonly source: string;
  protected position = 0;

  constructor(source: string) {
    this.source = source;
  }

  /** Reads the script of a `$(`, and its closing parenthesis. */
  protected abstract substitution(): Script;
  protected abstract parseApart(source: string): Script;

  /** Consumes and returns a match of the sticky pattern. */
  protected accept(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.source)?.[0];
    this.position += match?.length ?? 0;
    return match;
  }

  /** Empty at an operator or the end. */
  protected word(): Word {
    const parts: Word = [];
    for (;;) {
      const plain = this.accept(/[^ \t\n;&|<>()'"\\$`]+/y);
      if (plain) parts.push({ text: plain, quoted: false });
      else if (this.accept(/\\\n/y)) continue;
      else if (this.accept(/\\/y)) parts.push({ text: this.accept(/./suy) ?? "\\", quoted: true });
      else if (this.accept(/'/y)) parts.push({ text: this.#upTo(/[^']*'/y), quoted: true });
      else if (this.accept(/\$'/y)) parts.push({ text: cEscapes(this.#upTo(/(?:[^'\\]|\\.)*'/sy)), quoted: true });
      else if (this.accept(/\$?"/y)) parts.push(...this.#doubleQuoted());
      else {
        const expansion = this.#expansion(false);
        if (!expansion) return parts;
        parts.push(expansion);
      }
    }
  }

  #upTo(closed: RegExp): string {
    const text = this.accept(closed);
    if (!text) throw new ShellSyntaxError("no closing quote");
    return text.slice(0, -1);
  }

  #doubleQuoted(): Word {
    const parts: Word = [{ text: "", quoted: true }];
    while (!this.accept(/"/y)) {
      if (this.accept(/\\\n/y)) continue;
      const text = this.accept(/\\["\\$`]/y)?.slice(1) ?? this.accept(/[^"\\$`]+|\\/y);
      const part = text ? { text, quoted: true } : this.#expansion(true);
      if (!part) throw new ShellSyntaxError("no closing quote");
      parts.push(part);
    }
    return parts;
  }

  #expansion(quoted: boolean): Part | undefined {
    if (this.accept(/`/y)) return { script: this.parseApart(this.#upTo(/[^`]*`/y)), quoted };
    if (this.accept(/\$\(/y)) return { script: this.substitution(), quoted };
    const variable = this.accept(/\$(?:[A-Za-z_]\w*|[\d$?#!@*]|\{(?:\w+|[$?])\})/y);
    if (variable) return { variable: variable.slice(1).replace(/[{}]/g, ""), quoted };
    const [stripped, without] =
      this.accept(/\$\{\w+#[\w:]+\}/y)
        ?.slice(2, -1)
        .split("#") ?? [];
    if (stripped) return { variable: stripped, without, quoted };
    if (this.accept(/\$\{/y)) throw new ShellSyntaxError("bad substitution");
    return this.accept(/\$/y) ? { text: "$", quoted } : undefined;
  }
}

const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", e: "\x1b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** The backslash sequences of `$'...'`, `echo` and `printf`. */
export function cEscapes(text: string): string {
  return text.replace(/\\(x[\da-fA-F]{1,2}|u[\da-fA-F]{4}|[abefnrtv\\'])/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}
