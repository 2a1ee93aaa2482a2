import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { allureReporter } from "../../reporters/allure.js";
import { tempFolder } from "../support/temp.js";
import { anyRun, attempt, DIALOG, device, disturbed, filesFrom, result, runOf, STACK, save } from "./runs.js";

function resultsIn(files) {
  const names = Object.keys(files).filter((name) => /^allure-results\/[\w-]+-result\.json$/.test(name));
  return names.map((name) => JSON.parse(files[name])).sort((a, b) => a.start - b.start);
}

const resultsOf = (run) => resultsIn(filesFrom(allureReporter(), run));

describe("allure", () => {
  it("names the window that excused an attempt", () => {
    expect(resultsOf(runOf([disturbed()]))).toMatchObject([
      { statusDetails: { message: expect.stringContaining(DIALOG), flaky: false } },
      { status: "passed" },
    ]);
  });

  it("writes attempts as retries of one test", () => {
    const [first, second] = resultsOf(runOf([result("a", "flaky")]));
    expect(first).toMatchObject({
      status: "failed",
      fullName: "com.example.CartTest.a",
      statusDetails: { trace: STACK },
    });
    expect(second).toMatchObject({ status: "passed", historyId: first.historyId, statusDetails: { flaky: true } });
    expect(second.uuid).not.toBe(first.uuid);
    expect(second.stop - second.start).toBe(812);
  });

  it("keeps history ids from run to run, and apart between kinds of device", () => {
    const tests = ["Old", "New"].map((deviceKind) => result("a", "passed", { deviceKind }));
    const idsOf = (run) => new Set(resultsOf(run).map(({ historyId }) => historyId));
    expect(idsOf(runOf(tests)).size).toBe(2);
    expect(idsOf(runOf(tests.toReversed(), { startedAt: "2027-01-01T00:00:00.000Z" }))).toEqual(idsOf(runOf(tests)));
  });

  it("copies attachments, but none that is missing or outside the folder", () => {
    const parent = tempFolder();
    save(parent, "outside.txt", "private");
    save(parent, "out/artifacts/logcat.txt", "the log");
    const artifacts = ["../outside.txt", "missing.png"].map((path) => ({ kind: "file", path, label: path }));
    const attempts = [attempt("failed", { logcat: "artifacts/logcat.txt", artifacts })];
    const files = filesFrom(allureReporter(), runOf([result("a", "failed", { attempts })]), join(parent, "out"));
    const [{ attachments }] = resultsIn(files);
    expect(attachments).toMatchObject([{ name: "Logcat", type: "text/plain" }]);
    expect(files[`allure-results/${attachments[0].source}`]).toBe("the log");
  });

  it("says when the device was fake", () => {
    const files = filesFrom(allureReporter(), runOf([], { devices: [device({ fake: true, model: "é" })] }));
    expect(files["allure-results/environment.properties"]).toMatch(
      /^device1=emulator-5554: \\u00e9, API 34\nnote=.*fake/,
    );
  });

  it("is red by its latest results exactly when the exit code is", () => {
    const property = fc.property(anyRun, (run) => {
      const latest = new Map(resultsOf(run).map(({ historyId, status }) => [historyId, status]));
      expect([...latest.values()].some((status) => status === "failed" || status === "broken")).toBe(
        run.exitCode !== 0,
      );
    });
    fc.assert(property);
  });
});
