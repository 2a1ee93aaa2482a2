import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { quote } from "../../src/host/shell-quote.js";
import { instrumentCommand } from "../../src/instrument/command.js";
import { isPortable } from "../../src/instrument/patterns.js";
import { argumentsFor } from "../../src/instrument/selection.js";
import { writeFile } from "../support/gradle-project.js";
import { tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";

const request = { component: "p/.R", args: new Map(), flags: {}, apiLevel: 34, orchestrated: false };
const limits = { maxBytes: 4000, testFileWorks: true };
const named = (...names) => names.map((name) => ({ className: "x.C", name, isMethod: true }));
const selection = (more) => ({
  classes: ["x.C"],
  scanArgs: new Map(),
  notClasses: [],
  only: [],
  without: [],
  patterns: [],
  ...more,
});
const spelt = (more, own = limits) => {
  const { args, files } = argumentsFor(selection(more), own);
  return Object.fromEntries([...args, ...files]);
};

describe("argumentsFor", () => {
  test("names a whole class once", () => expect(spelt({})).toEqual({ class: "x.C" }));

  test("refuses to select nothing", () => expect(() => spelt({ classes: [] })).toThrow(/every test/));

  test("names methods, to run or to leave out", () => {
    expect(spelt({ only: named("a", "b") })).toEqual({ class: "x.C#a,x.C#b" });
    expect(spelt({ without: named("a") })).toEqual({ class: "x.C", notClass: "x.C#a" });
  });

  test("keeps a scan a scan, within the user's packages", () => {
    const args = spelt({
      classes: undefined,
      scanArgs: new Map([["package", "x"]]),
      notClasses: ["x.D"],
      only: named("a"),
    });
    expect(args).toEqual({ package: "x", notClass: "x.D", tests_regex: expect.any(String) });
  });

  test("moves a long list to a file, but for a lower-case class, which would be a package there", () => {
    const classes = ["x.lower", ...Array.from({ length: 100 }, (_, index) => `x.C${index}`)];
    expect(spelt({ classes }, { ...limits, maxBytes: 300 })).toEqual({
      class: "x.lower",
      testFile: `${classes.slice(1).join("\n")}\n`,
    });
    expect(argumentsFor(selection({ classes }), { maxBytes: 300, testFileWorks: false })).toBeUndefined();
  });

  test("a pattern for some cases and one for the others cover a class once, and leave other classes alone", () => {
    const names = fc.uniqueArray(fc.string({ unit: "binary", minLength: 1, maxLength: 12 }), {
      minLength: 2,
      maxLength: 20,
    });
    fc.assert(
      fc.property(names, ([other, ...some]) => {
        const cases = some.map((name) => ({ className: "x.C", name }));
        const [only, without] = [{ only: cases }, { without: cases }].map((part) => spelt(part).tests_regex);
        const runs = (label) => [only, without].map((pattern) => new RegExp(pattern).test(label));
        expect([...some, other].map((name) => runs(`x.C#${name}`))).toEqual([
          ...some.map(() => [true, false]),
          [false, true],
        ]);
        expect([runs(`x.D#${some[0]}`), quote(only).length - only.length]).toEqual([[true, true], 2]);
      }),
    );
  });
});

test.each([
  ["Cart.*#(adds|removes)$", true],
  ["^a\\.b\\[\\d{1,2}\\]", true],
  ["a{", false],
  ["[^]", false],
  ["[a[b]", false],
  ["(a)\\1", false],
  ["\\y", false],
])("--grep %s is passed to the runner: %s", (pattern, portable) => expect(isPortable(pattern)).toBe(portable));

describe("instrumentCommand", () => {
  test("leaves out a flag that lifts what an old level does not restrict", () => {
    const flags = {
      hiddenApiChecks: false,
      isolatedStorage: false,
      user: "10",
      abi: "x86",
      profile: "/data/local/tmp/p",
    };
    const common = "am instrument -w -r --user 10 --abi x86 -p /data/local/tmp/p";
    expect(instrumentCommand({ ...request, flags, apiLevel: 27 })).toBe(`${common} p/.R`);
    expect(instrumentCommand({ ...request, flags, apiLevel: 29 })).toBe(
      `${common} --no-hidden-api-checks --no-isolated-storage p/.R`,
    );
  });

  test("refuses the sandbox where there is none", () => {
    expect(() => instrumentCommand({ ...request, flags: { sdkSandbox: true }, apiLevel: 32 })).toThrow(
      /does not exist on API 32/,
    );
  });

  test.skipIf(!tool("mksh"))("reads a long value from a file, as one word", () => {
    const value = `^a b\\$c'"\`*${"x".repeat(90_000)}`;
    const argsInFiles = new Map([["tests_regex", writeFile(join(tempFolder(), "a b"), value)]]);
    const script = `am() { print -rn -- "$6"; }; ${instrumentCommand({ ...request, argsInFiles })}`;
    expect(execFileSync("mksh", ["-c", script], { encoding: "utf8" })).toBe(value);
  });

  test.skipIf(!tool("mksh"))("gets every value through Android's shell byte for byte", () => {
    const text = fc
      .string({
        unit: fc.oneof(
          fc.constantFrom(..."'\"`$\\ \n\t;&|<>(){}[]*?#~!=,%-"),
          fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
        ),
      })
      .filter((value) => !value.includes("\0"));
    fc.assert(
      fc.property(fc.array(fc.tuple(text, text), { minLength: 10, maxLength: 20 }), (pairs) => {
        const args = new Map(pairs);
        const script = `am() { for word in "$@"; do print -rN -- "$word"; done; }; ${instrumentCommand({ ...request, args })}`;
        const words = execFileSync("mksh", ["-c", script], { encoding: "utf8" }).split("\0");
        expect(words).toEqual(["instrument", "-w", "-r", ...[...args].flatMap((pair) => ["-e", ...pair]), "p/.R", ""]);
      }),
    );
  });
});
