import { plainText } from "../reporters/shared/text.js";
import { InstrError } from "../src/model/errors.js";

const KEPT_LINES = 100;
const KEPT_LINE_CHARS = 1000;

/** Gradle's output without its secrets. It keeps the end, where Gradle says what went wrong. */
export class BuildLog {
  readonly #mask: (text: string) => string;
  readonly #echo: NodeJS.WritableStream | undefined;
  readonly #lines: string[] = [];

  constructor(mask: (text: string) => string, echo?: NodeJS.WritableStream) {
    this.#mask = mask;
    this.#echo = echo;
  }

  readonly add = (line: string): void => {
    const shown = this.#mask(plainText(line));
    this.#echo?.write(`${shown}\n`);
    if (this.#lines.push(shown.slice(0, KEPT_LINE_CHARS)) > KEPT_LINES) this.#lines.shift();
  };

  get tail(): string {
    return this.#lines.join("\n").trim();
  }

  get cause(): string | undefined {
    return /\* What went wrong:\n(.+(?:\n\s*> .+)*)/.exec(this.tail)?.[1]?.replace(/\n\s*> /g, " ");
  }
}

export class BuildFailure extends InstrError {
  readonly output: string;

  constructor({ tail, cause }: BuildLog) {
    super(`The Gradle build failed, so no test ran.${cause ? ` ${cause}` : ""}`, "See Gradle's output.");
    this.output = tail;
  }
}
