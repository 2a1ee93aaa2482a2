import { groupBy } from "../../src/host/collections.js";
import { readTextFile } from "../../src/host/text-file.js";
import { covers, methodOf, type TestName } from "../../src/instrument/patterns.js";
import { UsageError } from "../../src/model/errors.js";
import { standsForClass, type TestId } from "../../src/model/test.js";

/** `Class` or `Class#method`. */
export interface Selector {
  text: string;
  className: string;
  method: string | undefined;
}

const CLASS_NAME = /^[^\s#,/]+$/;
/** No method name holds a dot outside its parameters, so what follows such a comma has to be a class. */
const COMMA_BEFORE_CLASS = /^([^#,]*|[^#,]*#[^[(]*?|[^#,]*#[^[(]*\[[^[\]]*\]),\s*(?=[\w$]+(?:\.[\w$]+)+(?:[#,]|$))/;

/** Reads one selector, or several with commas between them. A comma in a test's name is part of the name. */
export function parseSelectors(text: string, source: string): Selector[] {
  const first = COMMA_BEFORE_CLASS.exec(text);
  if (first) return [selectorFrom(first[1] ?? "", source), ...parseSelectors(text.slice(first[0].length), source)];
  return [selectorFrom(text, source)];
}

function selectorFrom(text: string, source: string): Selector {
  const [, className = "", method] = /^([^#]*)(?:#(.*))?$/s.exec(text.normalize()) ?? [];
  if (CLASS_NAME.test(className) && method !== "") return { text, className, method };
  throw new UsageError(
    `${source} is "${text}", which names no test.`,
    "Give com.example.Class or com.example.Class#method.",
  );
}

/** A method without parameters stands for all its cases. */
export function testNameOf({ className, method }: Selector): TestName | undefined {
  return method === undefined ? undefined : { className, name: method, withCases: methodOf(method) === method };
}

/** An entry for a whole class answers to any of its methods. */
export function matches(selector: Selector, test: TestId): boolean {
  const name = testNameOf(selector);
  return selector.className === test.className && (!name || covers(name, test) || standsForClass(test));
}

/** Selectors, indexed so that a test is checked only against those of its class. */
export class SelectorSet {
  readonly all: readonly Selector[];
  readonly #byClass: Map<string, Selector[]>;

  constructor(selectors: readonly Selector[]) {
    this.all = selectors;
    this.#byClass = groupBy(selectors, ({ className }) => className);
  }

  get classNames(): string[] {
    return [...this.#byClass.keys()];
  }

  ofClass(className: string): readonly Selector[] {
    return this.#byClass.get(className) ?? [];
  }

  has(test: TestId): boolean {
    return this.ofClass(test.className).some((selector) => matches(selector, test));
  }

  /** Unlike `has`, it does not take one named method for a whole class's entry. */
  covers(test: TestId): boolean {
    const named = this.ofClass(test.className);
    return standsForClass(test)
      ? named.some(({ method }) => method === undefined || method === test.name)
      : this.has(test);
  }
}

/** One selector a line. A `#` starts a comment at the start of a line, or with a space on each side. */
export function readQuarantine(path: string | undefined): SelectorSet {
  const lines = path === undefined ? [] : readTextFile(path, "quarantine list").split("\n");
  return new SelectorSet(
    lines.flatMap((line, index) => {
      const text = line.replace(/^\s*#.*|\s+# [^\]]*$/, "").trim();
      return text === "" ? [] : [selectorFrom(text, `${path}:${index + 1}`)];
    }),
  );
}
