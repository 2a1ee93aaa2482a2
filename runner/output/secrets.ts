export const MASK = "***";

const SECRET_KEY =
  /pass(word|wd|phrase|code)|secret|token|credential|(api|access|private|auth|licen[cs]e)[-_.]?key|authorization|cookie/i;
const SECRET_WORD = /^(pass|pwd|pin|auth|key|otp|jwt|bearer)$/i;
/** Shorter values, and booleans, turn up everywhere; masking them would hide the report and not the secret. */
const MIN_SECRET_CHARS = 4;
/** Fields whose values instr chose, and that programs rely on. */
const OWN_FIELDS = new Set([
  "type",
  "status",
  "kind",
  "effect",
  "stage",
  "level",
  "endReason",
  "logcat",
  "path",
  "suite",
  "className",
  "root",
  "module",
  "device",
  "deviceKind",
  "id",
  "serial",
  "startedAt",
]);

export function isSecretKey(key: string): boolean {
  const words = key.split(/[-_.\s]+|(?<=[a-z])(?=[A-Z])/);
  // A bare `key` is any key.
  return SECRET_KEY.test(key) || (key !== "key" && SECRET_WORD.test(words.at(-1) ?? ""));
}

/** Hides the values of secret-looking runner arguments. */
export class Secrets {
  readonly #pattern: RegExp | undefined;

  /** Pairs may repeat a key, as the arguments of several modules do. */
  constructor(runnerArgs: Readonly<Record<string, string>> | [string, string][]) {
    const values = (Array.isArray(runnerArgs) ? runnerArgs : Object.entries(runnerArgs))
      .filter(([key]) => isSecretKey(key))
      // Logs come a line at a time.
      .flatMap(([, value]) => [value, ...value.split(/\r?\n/), encodeURIComponent(value.toWellFormed())])
      .filter((value) => value.trim().length >= MIN_SECRET_CHARS && !/^(true|false)$/i.test(value))
      .sort((a, b) => b.length - a.length);
    const escaped = values.map((value) => value.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
    this.#pattern = values.length > 0 ? new RegExp(escaped.join("|"), "g") : undefined;
  }

  readonly mask = (text: string): string => (this.#pattern ? text.replace(this.#pattern, MASK) : text);

  /** Whether an argument's value is not to be shown or kept: it is a secret, however short, or holds one. */
  hides(key: string, value: string): boolean {
    return (isSecretKey(key) && !/^(true|false|)$/i.test(value)) || this.mask(value) !== value;
  }

  /** Only a parameter can put a secret in a test's name. The rest is the test's identity, whatever it resembles. */
  maskName(name: string): string {
    return this.#pattern ? name.replace(/[[(].*/s, this.mask) : name;
  }

  /** A masked copy of plain data, or the value itself when there is nothing to hide. */
  maskAll<T>(value: T): T {
    return this.#pattern ? (this.#copy(value, false) as T) : value;
  }

  #copy(value: unknown, fromDevice: boolean): unknown {
    if (typeof value === "string") return this.mask(value);
    if (Array.isArray(value)) return value.map((item) => this.#copy(item, fromDevice));
    if (typeof value !== "object" || value === null) return value;
    const copy = Object.fromEntries(
      Object.entries(value).map(([key, item]) => [
        fromDevice ? this.mask(key) : key,
        !fromDevice && OWN_FIELDS.has(key)
          ? item
          : this.#copy(item, fromDevice || key === "resultData" || key === "metrics"),
      ]),
    );
    const isTest = !fromDevice && "className" in value && "name" in value && typeof value.name === "string";
    return isTest ? Object.assign(copy, { name: this.maskName(String(value.name)) }) : copy;
  }
}
