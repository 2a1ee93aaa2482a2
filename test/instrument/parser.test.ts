import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MAX_LINE_CHARS } from "../../src/host/lines.js";
import { headlineOf } from "../../src/instrument/events.js";
import { InstrumentationParser } from "../../src/instrument/parser.js";
import { MAX_VALUE_CHARS } from "../../src/instrument/records.js";
import { parseSummary } from "../../src/instrument/summary.js";
import { PROCESS_CRASHED, parse, result, status, summary, testCase } from "../support/transcripts.js";

const STACK = "java.lang.AssertionError: no\n\tat com.example.FooTest.a(FooTest.kt:3)";
const FOO = "com.example.FooTest";
const a = testCase("a");

describe("statuses", () => {
  test.each([
    [0, "passed"],
    [-1, "failed"],
    [-2, "failed"],
    [-3, "skipped"],
    [-4, "skipped"],
  ])("code %d is %s", (code, expected) => {
    const stack = [-1, -2, -4].includes(code) ? STACK : undefined;
    const { executions } = parse(a.start + a.end(code, stack) + summary());
    expect(executions).toMatchObject([{ status: expected, result: { resultCode: code } }]);
    expect(executions[0].stack).toBe(stack);
  });

  test("custom keys become metrics, whatever code they come with", () => {
    const extra =
      status(2, { fps: "60\n59" }) + status(-1, { min: 3 }) + status(0, { stream: "note" }) + status(100, { k: "a=b" });
    const { executions } = parse(a.start + extra + a.end(0) + summary());
    expect(executions).toMatchObject([{ status: "passed", metrics: { fps: "60\n59", min: "3", k: "a=b" } }]);
  });

  test("test=null stands for the class", () => {
    const whole = testCase("null");
    expect(parse(whole.start + whole.end(-3) + summary()).executions[0].test).toEqual({
      className: FOO,
      name: "(class)",
    });
  });

  test("a crash report ends its test as crashed", () => {
    const { statuses, end } = parse(a.start + a.crash(STACK) + PROCESS_CRASHED);
    expect([statuses, end.outcome, end.crashBlamed]).toEqual([["crashed"], "crashed", true]);
  });

  test("an exception between tests does not blame the previous one", () => {
    const { statuses, end } = parse(a.passes + a.crash(STACK) + PROCESS_CRASHED);
    expect([statuses, end.stack, end.crashBlamed]).toEqual([["passed"], STACK, false]);
  });

  test("a failure after a test's pass is not dropped", () => {
    expect(parse(a.passes + a.end(-2, STACK) + summary()).end.strayFailures).toEqual([
      { test: { className: FOO, name: "a" }, stack: STACK },
    ]);
  });

  test("Orchestrator's word for a crash is a crash", () => {
    const stack = "Test instrumentation process crashed. Check com.example.FooTest#a.txt for details";
    expect(parse(a.start + a.end(-2, stack) + summary()).statuses).toEqual(["crashed"]);
  });
});

describe("ends", () => {
  const refusal = status(-1, {
    Error: "Unable to find instrumentation target package: t",
    id: "ActivityManagerService",
  });
  const exception =
    "android.util.AndroidException: INSTRUMENTATION_FAILED: p/r\n\tat com.android.commands.am.Am.main(Am.java:1)\n";
  const onError = "onError: commandError=true message=INSTRUMENTATION_FAILED: p/r\n";
  test.each([
    [
      "onError: commandError=false message=INSTRUMENTATION_ABORTED: System has crashed.\nINSTRUMENTATION_ABORTED: System has crashed.\n",
      "aborted",
      "System has crashed.",
    ],
    ["Error: Unknown option: --x\n", "refused", "Error: Unknown option: --x"],
    ["usage: am\n\nError: Bad component name: x\n", "refused", "Error: Bad component name: x"],
    ["Error: No instrumentation found for: x\n", "refused", "Error: No instrumentation found for: x"],
    [refusal + exception, "refused", "Unable to find instrumentation target package: t"],
    [onError + refusal + exception, "refused", "Unable to find instrumentation target package: t"],
    [onError + exception, "refused", "INSTRUMENTATION_FAILED: p/r"],
    [
      "java.lang.SecurityException: Permission Denial: x\n",
      "refused",
      "java.lang.SecurityException: Permission Denial: x",
    ],
    [result(0, { shortMsg: "Native crash", longMsg: "Native crash: Aborted" }), "crashed", "Native crash: Aborted"],
    [result(0, { shortMsg: "keyDispatchingTimedOut", longMsg: "Input" }), "crashed", "keyDispatchingTimedOut: Input"],
    [result(0, {}), "crashed", "The instrumentation ended with code 0."],
    [
      result(-1, { stream: "\nFatal exception when running tests\njava.lang.Error\n" }),
      "crashed",
      "The runner failed.",
    ],
    [
      status(-2, { stack: STACK, stream: "\nProcess crashed before executing the test(s):\n" }) + result(-1, {}),
      "crashed",
      "The runner failed.",
    ],
  ])("%j", (text, outcome, message) => expect(parse(text).ends).toMatchObject([{ outcome, message }]));

  test("a refusal may come on stderr alone", () => {
    const parser = new InstrumentationParser(() => {});
    parser.pushStderr(Buffer.from(exception));
    expect(parser.end()).toMatchObject({ outcome: "refused", message: "INSTRUMENTATION_FAILED: p/r" });
  });

  test("a failure that only the summary has is kept", () => {
    const { end } = parse(
      a.start + a.end(-2, STACK) + summary({ [`a(${FOO})`]: STACK, [FOO]: "java.lang.Error: tear-down" }),
    );
    expect(end.strayFailures).toEqual([
      { test: { className: FOO, name: "(class)" }, stack: "java.lang.Error: tear-down" },
    ]);
  });

  test.each([
    ["com.example.A cart$when empty", { className: "com.example.A cart$when empty", name: "(class)" }],
    [`${FOO}#b`, { className: FOO, name: "b" }],
  ])("so is one with the title %s, after a message that has a list of its own", (title, test) => {
    const soft = `x.Soft: 2 failed:\n1) expected:<1>\n\tat a.B.c(B.kt:1)\n2) expected:<2>\n\tat a.B.c(B.kt:2)`;
    const { end } = parse(a.start + a.end(-2, soft) + summary({ [`a(${FOO})`]: soft, [title]: STACK }));
    expect(end.strayFailures).toEqual([{ test, stack: STACK }]);
  });

  test("so is one that a cut summary only counts", () => {
    expect(
      parse(a.passes + result(-1, { stream: "\nTime: 1\nThere were 2 failures:\n" })).end.strayFailures,
    ).toHaveLength(1);
  });

  test.each([
    ["1,234.5", 1_234_500],
    ["1.234,5", 1_234_500],
    ["7", 7000],
    ["١٢٫٥", 12_500],
  ])("Time: %s", (time, ms) => expect(parseSummary(`Time: ${time}`).elapsedMs).toBe(ms));
});

describe("a failure message that imitates the protocol", () => {
  const imitations = [
    "INSTRUMENTATION_STATUS_CODE: 0",
    "INSTRUMENTATION_STATUS_CODE: -3",
    "INSTRUMENTATION_STATUS: class=x.Y",
    "INSTRUMENTATION_RESULT: stream=",
    "INSTRUMENTATION_CODE: -1",
    "INSTRUMENTATION_ABORTED: System has crashed.",
  ];
  const failingWith = (lines) => {
    const stack = `java.lang.AssertionError: got\n${lines.join("\n")}\n\tat x.Y.z(Y.kt:1)`;
    const [first, second] = [testCase("a", 1, 2), testCase("b", 2, 2)];
    const parser = { stack, events: [] };
    const live = new InstrumentationParser((event) => parser.events.push(event));
    live.push(Buffer.from(first.start + first.end(-2, stack) + second.passes + summary({ [`a(${FOO})`]: stack })));
    const executions = parser.events.flatMap(({ execution }) => execution ?? []);
    return { stack, executions, end: live.end() };
  };

  test.each([...imitations, testCase("other").passes.trim()])("stays text: %j", (line) => {
    const { stack, executions, end } = failingWith([line]);
    expect(executions).toMatchObject([{ status: "failed", stack }, { status: "passed" }]);
    expect(end).toMatchObject({ outcome: "finished", strayFailures: [] });
  });

  test("never turns the run green", () => {
    const line = fc.constantFrom(
      ...imitations,
      "",
      "text",
      "INSTRUMENTATION_STATUS: test=a",
      "INSTRUMENTATION_STATUS: stream=.",
    );
    fc.assert(
      fc.property(fc.array(line, { maxLength: 8 }), (lines) => {
        const { executions, end } = failingWith(lines);
        const clean =
          end.outcome === "finished" && end.strayFailures.length + end.unfinished.length === 0 && end.reported === 2;
        expect(clean && executions.every(({ status: verdict }) => verdict !== "failed")).toBe(false);
      }),
      { numRuns: 3000 },
    );
  });
});

describe("saved output", () => {
  test("holds several runs, of which one may be cut off", () => {
    const cut = testCase("a", 1, 3).passes + testCase("b", 2, 3).start;
    const { ends } = parse(
      `$ adb shell am instrument\n${a.passes}${summary()}$ again\n${cut}${a.passes}${summary()}$ `,
    );
    expect(ends.map(({ outcome }) => outcome)).toEqual(["finished", "truncated", "finished"]);
  });

  test.each([
    ["has as many tests, and the first was cut after one", 1, 1],
    ["lacks its beginning", 2, 2],
  ])("tells a cut run from a next that %s", (_, cutAfter, resumesAt) => {
    const run = (className) => [1, 2, 3].map((current) => testCase(`t${current}`, current, 3, className).passes);
    const { ends } = parse(...run("a.First").slice(0, cutAfter), ...run("a.Next").slice(resumesAt - 1), summary());
    expect(ends.map(({ outcome, reported }) => [outcome, reported])).toEqual([
      ["truncated", cutAfter],
      ["finished", 4 - resumesAt],
    ]);
  });

  test("a run that is cut inside a status is not lost in the next, wherever the cut is", () => {
    const cut = testCase("t", 1, 2, "a.First").passes + testCase("u", 2, 2, "a.First").passes;
    for (const { index } of cut.matchAll(/\n/g)) {
      const { ends } = parse(cut.slice(0, index + 1) + a.passes + summary());
      expect(ends.map(({ outcome }) => outcome)).toEqual(["truncated", "finished"]);
    }
  });

  test("may have a CI server's time before each line", () => {
    const text = a.start + a.end(-2, STACK) + summary({ [`a(${FOO})`]: STACK });
    expect(parse(text.replace(/^/gm, "2026-01-02T03:04:05.1234567Z ")).executions).toEqual(parse(text).executions);
  });

  test.each([
    [`\n${FOO}:..\n\nTime: 1\n\nOK (2 tests)\n`, "pretty"],
    [`\n${FOO}:.\n${PROCESS_CRASHED}`, "pretty"],
    ["<testsuite/>", "other"],
    ["", "other"],
    [PROCESS_CRASHED, "raw"],
  ])("%j is %s", (text, kind) => expect(parse(text).kind).toBe(kind));
});

describe("limits", () => {
  test("an endless line or value is cut, and the test keeps its verdict", () => {
    const stack = `${"x".repeat(3 * MAX_LINE_CHARS)}\n${"line\n".repeat(500_000)}end`;
    const [execution] = parse(a.start + a.end(-2, stack) + summary()).executions;
    expect(execution.status).toBe("failed");
    expect(execution.stack.length).toBeLessThan(MAX_VALUE_CHARS + 100);
    expect(execution.stack).toMatch(/over instr's size limit]$/);
  });

  test("a message leaves out the frames and the view hierarchy", () => {
    expect(headlineOf("x.Error: no\n\tat a.B.adds an item(B.kt:1)\n\tat a.C.d(C.kt:2)")).toBe("x.Error: no");
    expect(headlineOf("x.NoView: none\nat all\n\nView Hierarchy:\n+>Decor\n\tat a.B.c(B.java:1)")).toBe(
      "x.NoView: none\nat all",
    );
  });
});

describe("saved output", () => {
  const b = testCase("größe", 2, 2);
  const first = testCase("a", 1, 2);
  const clean = `$ adb shell am instrument\n${first.passes}${b.start}${b.end(-2, STACK)}${summary({ [`größe(${FOO})`]: STACK })}`;

  test.each([
    ["CR line ends", clean.replaceAll("\n", "\r")],
    ["spaces at the ends of lines", clean.replaceAll("\n", "  \n")],
    ["both", clean.replaceAll("\n", " \t\r")],
    ["a progress line before it", `50%\r100%\r\n${clean}`],
  ])("with %s reads as the clean one, in chunks of any size", (_, text) => {
    const bytes = Buffer.from(text);
    for (const size of [1, 7, bytes.length]) {
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size),
      );
      expect(parse(...chunks)).toEqual(parse(clean));
    }
  });

  test("keeps a CR or a final space that is a test's own", () => {
    const own = testCase("a[x\ry] ");
    expect(parse(own.start + own.end(-2, "no \nmore") + summary()).executions).toMatchObject([
      { test: { name: "a[x\ry] " }, stack: "no \nmore" },
    ]);
  });
});
