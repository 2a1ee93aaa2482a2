import type { Compound, Conditional, Redirection, Script, Stage, Word } from "./syntax.js";
import { ShellSyntaxError, WordReader } from "./words.js";

const MAX_NESTING = 100;
const CLOSER = /$|\)|(?:\}|then|elif|else|fi|do|done)(?![^ \t\n;&|<>()])/y;

/** Parses the part of mksh's language that hosts send to devices. */
export function parseScript(source: string): Script {
  return new Parser(source).scriptUpTo("");
}

class Parser extends WordReader {
  #depth = 0;

  scriptUpTo(closer: string): Script {
    const script = this.#script();
    if (this.#closer() !== closer) throw this.#unexpected();
    this.position += closer.length;
    return script;
  }

  protected substitution(): Script {
    return this.scriptUpTo(")");
  }

  protected parseApart(source: string): Script {
    return parseScript(source);
  }

  #script(): Script {
    if (++this.#depth > MAX_NESTING) throw new ShellSyntaxError("too deeply nested");
    const script: Script = [];
    for (let joinedBy: string | undefined = ";"; joinedBy; joinedBy = this.accept(/&&|\|\||;(?!;)|[&\n]/y)) {
      this.#skipLines();
      if (this.#closer() !== undefined && joinedBy.length === 1) break;
      const negated = this.#keyword("!");
      const stages = [this.#stage()];
      while (this.accept(/\|(?!\|)/y)) {
        this.#skipLines();
        stages.push(this.#stage());
      }
      script.push({ joinedBy, negated, stages });
    }
    this.#depth--;
    return script;
  }

  #stage(): Stage {
    const compound = this.#compound();
    const redirections: Redirection[] = [];
    const words: Word[] = [];
    for (;;) {
      this.#skipBlanks();
      const [, descriptor, operator] = /(\d?)(.+)/.exec(this.accept(/\d?(?:>>|>&|>|<)/y) ?? "") ?? [];
      if (operator) this.#skipBlanks();
      const word = operator || !compound ? this.word() : [];
      if (operator && word.length === 0) throw this.#unexpected();
      if (word.length === 0) break;
      if (operator) redirections.push({ descriptor: Number(descriptor || 1), operator, target: word });
      else words.push(word);
    }
    if (!compound && words.length + redirections.length === 0) throw this.#unexpected();
    return { ...(compound ?? { words }), redirections };
  }

  #compound(): Compound | undefined {
    if (this.accept(/\(/y)) return { group: this.scriptUpTo(")"), subshell: true };
    if (this.#keyword("{")) return { group: this.scriptUpTo("}"), subshell: false };
    if (this.#keyword("if")) return this.#conditional();
    if (this.#keyword("for")) return this.#loop();
    if (this.#closer()) throw this.#unexpected();
    return undefined;
  }

  #conditional(): Conditional {
    const condition = this.scriptUpTo("then");
    const whenTrue = this.#script();
    if (this.#keyword("elif")) {
      const stages = [{ ...this.#conditional(), redirections: [] }];
      return { condition, whenTrue, whenFalse: [{ joinedBy: ";", negated: false, stages }] };
    }
    this.#keyword("else");
    return { condition, whenTrue, whenFalse: this.scriptUpTo("fi") };
  }

  #loop(): Compound {
    const variable = this.accept(/\w+/y);
    this.#skipBlanks();
    if (!variable || !this.#keyword("in")) throw this.#unexpected();
    const items: Word[] = [];
    for (let item = this.word(); item.length > 0; item = this.word()) {
      items.push(item);
      this.#skipBlanks();
    }
    this.accept(/;/y);
    this.#skipLines();
    if (!this.#keyword("do")) throw this.#unexpected();
    return { variable, items, body: this.scriptUpTo("done") };
  }

  #keyword(keyword: string): boolean {
    const next = this.source[this.position + keyword.length] ?? " ";
    if (!this.source.startsWith(keyword, this.position) || !/[ \t\n;]/.test(next)) return false;
    this.position += keyword.length;
    this.#skipBlanks();
    return true;
  }

  #closer(): string | undefined {
    CLOSER.lastIndex = this.position;
    return CLOSER.exec(this.source)?.[0];
  }

  #skipBlanks(): void {
    this.accept(/(?:[ \t]|\\\n)*(?:#[^\n]*)?/y);
  }

  #skipLines(): void {
    do this.#skipBlanks();
    while (this.accept(/\n/y));
  }

  #unexpected(): ShellSyntaxError {
    return new ShellSyntaxError(`syntax error: unexpected '${this.source[this.position] ?? "EOF"}'`);
  }
}
