import { join } from "node:path";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { Progress } from "../../reporters/console/progress.js";
import { colorsFor } from "../../reporters/console/style.js";
import { consoleReporter } from "../../reporters/console.js";
import { anyRun, attempt, DIALOG, device, disturbed, many, memoryOutput, result, runOf, textStream } from "./runs.js";

const ESC = "\x1b";
const ERASE = new RegExp(`\r${ESC}\\[(\\d+)A${ESC}\\[J`);

function eventsOf(run) {
  return [
    ...run.devices.map((info) => ({ type: "deviceReady", device: info.id, info })),
    ...run.warnings.map((message) => ({ type: "notice", level: "warning", message })),
    { type: "testsCounted", total: run.tests.length },
    ...run.tests.flatMap((test) =>
      test.attempts.flatMap((each, index) => [
        { type: "testStarted", device: each.device, test },
        {
          type: "testFinished",
          device: each.device,
          test,
          status: each.status,
          attempt: each,
          runsAgain: index < test.attempts.length - 1,
        },
      ]),
    ),
  ];
}

function print(run, { events = eventsOf(run), stream = textStream(), rerun } = {}) {
  const reporter = consoleReporter({ stream, rerun });
  for (const event of events) reporter.onEvent(event);
  reporter.onEnd(run, memoryOutput());
  return stream.text();
}

beforeEach(() => {
  for (const name of ["CI", "NO_COLOR", "FORCE_COLOR", "TERM"]) vi.stubEnv(name, undefined);
  vi.useFakeTimers();
});

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

describe("in a log", () => {
  it("names the window that disturbed a test, and calls the test flaky neither at the end nor before", () => {
    const text = print(runOf([disturbed()]));
    expect(text).toContain(`opens failed while ${DIALOG} had the focus, runs again`);
    expect(text).toMatch(new RegExp(`1 test disturbed by a system window.*opens no retry spent.*${DIALOG}`, "s"));
    expect(text).not.toContain("flaky");
    const progress = new Progress(colorsFor(textStream()));
    for (const event of eventsOf(runOf([disturbed(), result("pays", "flaky")]))) progress.update(event);
    expect(progress.line()).toBe("2/2  1 flaky | 1 passed");
  });

  it("shows what --changed left out apart from what passed", () => {
    expect(print(runOf([result("a")], { unaffected: 1200 }))).toMatch(
      /Tests {2}1 passed \(1\)\n Left out {2}1,200 tests/,
    );
    const nothing = print(runOf([], { unaffected: 3 }));
    expect(nothing).toMatch(/Left out {2}3 tests that no change can affect.*Nothing to run \(exit code 0\)/s);
    expect(nothing).not.toMatch(/passed/i);
  });

  it("lists tests, then failures, errors, a summary and the rerun command", () => {
    const artifacts = [{ kind: "screenshot", path: "artifacts/a.png", label: "After teardown" }];
    const attempts = [attempt("failed", { hint: "Unlock it.", logcat: "artifacts/a.txt", artifacts })];
    const tests = [result("opens"), result("addsItem", "failed", { attempts }), result("pays", "flaky")];
    const errors = [{ kind: "device", effect: "incomplete", message: "It went away.", remedy: "Plug it in." }];
    const text = print(runOf(tests, { errors, devices: [device({ fake: true })] }), {
      rerun: (failed) => `instr run ${failed.map((test) => test.name)}`,
    });
    const inOrder = [
      " ✓ CartTest › opens 812ms",
      " × CartTest › pays failed, runs again",
      " FAILED  com.example.CartTest › addsItem\n  java.lang.AssertionError: expected:<3> but was:<2>",
      "… 2 framework frames\n    at com.example.CartTest.addsItem(CartTest.kt:42)\n    … 3 framework frames",
      "Hint: Unlock it.",
      `Log: ${join("instr-results", "artifacts", "a.txt")}`,
      `After teardown: ${join("instr-results", "artifacts", "a.png")}`,
      "✖ It went away.\n  Plug it in.",
      "↻ CartTest › pays failed 1 of 2 attempts",
      "Tests  1 failed | 1 flaky | 1 passed (3)",
      "Incomplete (exit code 3)",
      "  instr run addsItem\n",
      "The device was fake",
    ];
    expect(inOrder.filter((part) => text.includes(part)).sort((a, b) => text.indexOf(a) - text.indexOf(b))).toEqual(
      inOrder,
    );
  });

  it("shows quarantine, pass rates and matrix columns from the result alone", () => {
    const tests = [
      result("a", "failed", { quarantined: true, deviceKind: "Old" }),
      result("b", "flaky", { passRate: 0.5, deviceKind: "Newer" }),
    ];
    const text = print(runOf(tests, { warnings: ["No video."] }), { events: [] });
    expect(text).toContain("! No video.");
    expect(text).toContain("1 quarantined test");
    expect(text).toContain("50% of 2 attempts");
    expect(text).toMatch(/Matrix {2}Old {4}1 failed \(1\)\n +Newer {2}1 flaky \(1\)/);
    expect(text).toContain("Passed (exit code 0)");
  });

  it("shows only the error of a run that never began", () => {
    const errors = [{ kind: "device", effect: "incomplete", message: "No device.", remedy: "Start one." }];
    expect(print(runOf([], { errors, devices: [] }))).toBe("✖ No device.\n  Start one.\n");
  });

  it("prints a notice at once, and not again at the end", () => {
    const stream = textStream();
    const reporter = consoleReporter({ stream });
    reporter.onEvent({ type: "notice", level: "warning", message: "Stale APK." });
    expect(stream.text()).toBe("! Stale APK.\n");
    reporter.onEnd(runOf([result("a")], { warnings: ["Stale APK."] }), memoryOutput());
    expect(stream.text().match(/Stale/g)).toHaveLength(1);
  });

  it("is not flooded by thousands of tests", () => {
    const stream = textStream();
    const distinct = (index) => ({ attempts: [attempt("crashed", { message: `Fault ${index}` })] });
    const tests = [
      ...many(5000, (index) => result(`p${index}`)),
      ...many(3000, (index) => result(`f${index}`, "failed")),
      ...many(3000, (index) => result(`c${index}`, "crashed", distinct(index))),
      ...many(3000, (index) => result(`i${index}`, "incomplete", { message: "The device was lost." })),
    ];
    const text = print(runOf(tests), { stream });
    expect(text.split("\n").length).toBeLessThan(1300);
    expect(text.match(/AssertionError|The device was lost/g)).toHaveLength(2);
    expect(text).toContain("… and 2,995 more");
    expect(stream.writes.length).toBeLessThan(10);
  });

  it("lets no control character or CI command through", () => {
    const property = fc.property(anyRun, (run) => {
      const info = run.warnings.map((message) => ({ type: "notice", level: "info", message }));
      const text = print(run, { events: [...info, ...eventsOf(run)], rerun: (tests) => tests[0].name });
      expect(text.replace(/[\t\n]/g, "")).not.toMatch(/\p{Cc}/u);
      expect(text.split("\n").filter((line) => /^\s*::|##\[/.test(line))).toEqual([]);
    });
    fc.assert(property, { numRuns: 300 });
  });
});

describe("colour", () => {
  it.each([
    [{}, false, false],
    [{}, true, true],
    [{ NO_COLOR: "1" }, true, false],
    [{ FORCE_COLOR: "1" }, false, true],
    [{ FORCE_COLOR: "0" }, true, false],
    [{ TERM: "dumb" }, true, false],
  ])("with %o and isTTY %s is %s", (env, isTTY, coloured) => {
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    expect(print(runOf([result("a")]), { stream: textStream({ isTTY }) }).includes(`${ESC}[32m`)).toBe(coloured);
  });
});

describe("on a terminal", () => {
  function start(size, devices) {
    vi.stubEnv("NO_COLOR", "1");
    const stream = textStream({ isTTY: true, ...size });
    const reporter = consoleReporter({ stream });
    reporter.onEvent({ type: "testsCounted", total: 10 });
    for (const [id, name] of devices) reporter.onEvent({ type: "testStarted", device: id, test: result(name) });
    vi.advanceTimersByTime(2000);
    return { stream, reporter };
  }

  it("shows each device's test under a bar, and takes it all away at the end", () => {
    const { stream, reporter } = start({ columns: 80, rows: 24 }, [
      ["one", "a"],
      ["two", "b"],
    ]);
    expect(stream.writes.at(-1)).toMatch(/❯ one CartTest › a 2s\n ❯ two CartTest › b 2s\n ─+ 0\/10 {2}2s\n$/);
    stream.writes.length = 0;
    reporter.onEnd(runOf([result("a")]), memoryOutput());
    expect(ERASE.exec(stream.text())[1]).toBe("4");
    expect(stream.text()).not.toContain("❯");
    expect(vi.getTimerCount()).toBe(0);
  });

  it("fits a small window, wide characters included", () => {
    const { stream } = start(
      { columns: 30, rows: 6 },
      many(16, (index) => [`d${index}`, "試験".repeat(40)]),
    );
    const lines = stream.writes.at(-1).replace(ERASE, "").split("\n");
    expect(lines).toHaveLength(6);
    expect(lines).toContain(" … 14 more devices");
    for (const line of lines) expect(line.replace(/[試験]/g, "xx").length).toBeLessThan(30);
  });

  it("prints a line for each class", () => {
    vi.stubEnv("NO_COLOR", "1");
    const text = print(runOf([result("a"), result("b", "skipped")]), { stream: textStream({ isTTY: true }) });
    expect(text).toContain(" ✓ CartTest (2 tests | 1 skipped) 1.6s\n");
  });

  it("does not redraw in CI", () => {
    vi.stubEnv("CI", "true");
    expect(start({}, [["one", "a"]]).stream.text()).toBe("");
  });
});
