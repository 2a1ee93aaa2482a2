import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { quote } from "../../src/host/shell-quote.js";
import { instrumentCommand } from "../../src/instrument/command.js";
import { selectTests } from "../../src/instrument/selection.js";
import { tool } from "../support/needs.js";

const request = { component: "p/.R", args: new Map(), flags: {}, apiLevel: 34, orchestrated: false };
const limits = { maxBytes: 4000, testFileWorks: true, classSize: () => 2 };
const named = (...names) => names.map((name) => ({ className: "x.C", name }));

describe("selectTests", () => {
  test("names a whole class once", () => expect(selectTests(named("a", "b"), limits).args.get("class")).toBe("x.C"));

  test("refuses to select nothing", () => expect(() => selectTests([], limits)).toThrow(/every test/));

  test.each(["m[a,b]", "m[", "m(", "m[#1]"])("%s goes in a file, or else a pattern", (name) => {
    expect(selectTests(named(name), limits).testFile).toBe(`x.C#${name}\n`);
    const pattern = new RegExp(selectTests(named(name), { ...limits, testFileWorks: false }).args.get("tests_regex"));
    expect([`x.C#${name}`, `x.C#${name}2`, `x.C#a${name}`].map((label) => pattern.test(label))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test("keeps a lower-case class out of a file, where it would be a package", () => {
    const tests = [{ className: "x.lower", name: "a" }, ...named("a,", "b,")];
    expect(selectTests(tests, { ...limits, classSize: (name) => (name === "x.lower" ? 1 : 9) }).testFile).toBe(
      "x.C#a,\nx.C#b,\n",
    );
  });

  test("covers any tests in launches that each fit and are never empty", () => {
    fc.assert(
      fc.property(
        fc.uniqueArray(fc.string({ unit: "binary", minLength: 1, maxLength: 12 }), { minLength: 1, maxLength: 80 }),
        fc.boolean(),
        (names, testFileWorks) => {
          let left = named(...names);
          while (left.length > 0) {
            const { tests, args } = selectTests(left, { maxBytes: 300, testFileWorks, classSize: () => Infinity });
            expect(tests.length).toBeGreaterThan(0);
            expect(Buffer.byteLength([...args.values()].map(quote).join(""))).toBeLessThanOrEqual(304);
            left = left.filter((item) => !tests.includes(item));
          }
        },
      ),
    );
  });
});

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
