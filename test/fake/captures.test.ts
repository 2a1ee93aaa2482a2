import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { supplied } from "../support/needs.js";
import { deviceWith, instrument, out } from "./support.js";

const captures = supplied("INSTR_CAPTURES");
const capture = (path) => readFileSync(join(captures, path), "utf8").replaceAll("\r\n", "\n");

/** The keys and codes in order, and the summary's fixed lines, without any values. */
function form(output) {
  return output.match(
    /^INSTRUMENTATION_(\w*CODE: .*|\w+: \w+=)|^(Time:|OK \(|There w|FAILURES!!!|Tests run:|Error in|Process crashed \w+)/gm,
  );
}

const only = (test) => [{ name: "p.A", tests: [{ name: "t", ...test }] }];

describe.skipIf(!captures)("output beside that of real devices", () => {
  it.each([
    ["fail-1-old-key-order", only({ outcome: "fail" }), { device: { apiLevel: 23 } }, ""],
    ["crash-shortmsg-longmsg", only({ outcome: "crash", silent: true }), { device: { apiLevel: 21 } }, ""],
    ["crash-during-test", only({ outcome: "kill" }), { device: { apiLevel: 26 } }, ""],
    ["crash-before-any-test", [], { app: { startup: { outcome: "crash", silent: true } } }, ""],
    ["crash-in-runner-oncreate", [], {}, "-e listener p.Missing"],
    ["pass-22-api34", [{ name: "p.A", tests: Array.from({ length: 22 }, (_, index) => `t${index}`) }], {}, ""],
    ["start-failure-unknown-instrumentation", [], { device: { apiLevel: 25, packages: [] } }, ""],
  ])("has the form of %s", async (name, classes, options, args) => {
    const output = await instrument(await deviceWith(classes, options), args);
    expect(form(output)).toEqual(form(capture(`instrumentation/${name}.txt`)));
  });

  it("prints a run without tests to the letter", async () => {
    const output = await instrument(await deviceWith([]));
    expect(output.replace(/Time: .*/, "Time: 0").trim()).toBe(capture("instrumentation/zero-tests.txt").trim());
  });

  it("logs a failing test with the same markers", async () => {
    const markers = (log) =>
      [
        ...log.matchAll(
          /^\d\d-\d\d [\d:]{8}\.\d{3} [ \d]{5} [ \d]{5} (\w TestRunner: (?:started|failed|finished|-----))/gm,
        ),
      ].map(([, marker]) => marker);
    const device = await deviceWith(only({ outcome: "fail" }));
    await instrument(device);
    expect(markers(await out(device, "logcat -d"))).toEqual(markers(capture("logcat/testrunner-failed-api34.txt")));
  });

  it("dumps activities with lines that API 24 has", async () => {
    const outline = (dump) =>
      dump.match(
        /^ *(Stack #|Task id #|\* TaskRecord\{|\* Hist #|mResumedActivity: |mFocusedActivity: |state=|Intent \{)/gm,
      );
    const device = await deviceWith([], { device: { apiLevel: 24 } });
    const dump = await out(device, "am start app; dumpsys activity activities");
    expect(new Set(outline(dump))).toEqual(new Set(outline(capture("dumpsys/activity-activities-api24.txt"))));
  });
});
