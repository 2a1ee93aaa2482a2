import { describe, expect, test } from "vitest";
import { millisBetween, parseLogLine } from "../../src/logcat/log-line.js";
import { testMarkerOf } from "../../src/logcat/test-marker.js";
import { captureLines, captures, captureText, log } from "./lines.js";

const time = "01-02 03:04:05.678";

test.each(["", " 1000 ", "10061 ", " radio ", "u0_a61 ", " root:", "10061:"])("reads the uid column %j", (uid) => {
  const line = parseLogLine(`${time} ${uid}  123 12345 W Tag     : a: b \r\r\n`);
  expect(line).toEqual({ time, pid: 123, tid: 12345, level: "W", tag: "Tag", message: "a: b " });
});

test.each([
  ["app:remote: hi", "app:remote", "hi"],
  ["My Tag  : \tat a.B", "My Tag", "\tat a.B"],
  ["DEBUG   :", "DEBUG", ""],
  ["        : bare", "", "bare"],
])("splits %j", (rest, tag, message) => {
  expect(parseLogLine(`${time}     1     1 I ${rest}`)).toMatchObject({ tag, message });
});

test.each(["", "--------- beginning of main", `${time} I/Tag( 12): x`, `${time} 1 1 I cut`])("refuses %j", (text) => {
  expect(parseLogLine(text)).toBeUndefined();
});

test.each([
  ["05-01 23:59:59.900", "05-02 00:00:00.100"],
  ["04-30 23:59:59.900", "05-01 00:00:00.100"],
  ["12-31 23:59:59.900", "01-01 00:00:00.100"],
  ["02-28 23:59:59.900", "03-01 00:00:00.100"],
  ["02-28 23:59:59.900", "02-29 00:00:00.100"],
  ["02-29 23:59:59.900", "03-01 00:00:00.100"],
])("%s is just before %s", (earlier, later) => {
  expect([millisBetween(earlier, later), millisBetween(later, earlier)]).toEqual([200, -200]);
});

test.each([
  ["I TestRunner: run started: 2 tests", { kind: "runStarted" }],
  ["I TestRunner: run finished: 2 tests, 0 failed, 0 ignored", undefined],
  ["I TestRunner: started: a[f(x: :)](b.C$D)", { kind: "started", test: { className: "b.C$D", name: "a[f(x: :)]" } }],
  ["I TestRunner: finished: pays ((Cart (EU))", { kind: "finished", test: { className: "Cart (EU)", name: "pays (" } }],
  ["I TestRunner: started: b.C", { kind: "started", test: { className: "b.C", name: "(class)" } }],
  ["I TestRunner: started: a[first line", undefined],
  ["E TestRunner: started: a(b.C)", undefined],
  ["I Other: started: a(b.C)", undefined],
])("the marker of %j", (text, marker) => {
  expect(testMarkerOf(log(`1 ${text}`)[0])).toEqual(marker);
});

describe.skipIf(!captures)("captured logs", () => {
  test.each([
    "logcat/events-buffer-android4.3.txt",
    "logcat/fatal-exception.txt",
    "logcat/testrunner-failed-api34.txt",
    "logcat/testrunner-passed-crlf-api31.txt",
    "logcat/threadtime-uid-api34.txt",
    "misc/monkey-in-logcat-anr-utf16.txt",
  ])("every line of %s is read", (name) => {
    const texts = captureText(name).split("\n");
    expect(texts.filter((text) => /^\d\d-/.test(text) && !parseLogLine(text))).toEqual([]);
    expect(captureLines(name).length).toBeGreaterThan(20);
  });

  test("a failed test has two markers", () => {
    const test = {
      className: "com.example.lunchtray.NavigationTests",
      name: "navigate_to_entree_menu_from_start_order",
    };
    expect(captureLines("logcat/testrunner-failed-api30.txt").flatMap((line) => testMarkerOf(line) ?? [])).toEqual([
      { kind: "started", test },
      { kind: "finished", test },
    ]);
  });
});
