import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { htmlReporter } from "../../reporters/html.js";
import { tempFolder } from "../support/temp.js";
import { anyRun, attempt, filesFrom, many, result, runOf, save } from "./runs.js";

function dataOf(run, folder?) {
  const html = filesFrom(htmlReporter(), run, folder)["index.html"];
  return JSON.parse(/id="report-data">([^<]*)<\/script>/.exec(html)[1]);
}

const withAttempt = (name, status, fields) => result(name, status, { attempts: [attempt(status, fields)] });

describe("the data in index.html", () => {
  it("survives any text", () => {
    const property = fc.property(anyRun, (run) => {
      expect(dataOf(run).tests.map((test) => test.name)).toEqual(run.tests.map((test) => test.name));
    });
    fc.assert(property, { numRuns: 50 });
  });

  it("holds the logs of failures only, and none from outside the folder", () => {
    const parent = tempFolder();
    save(parent, "outside.txt", "private");
    save(parent, "out/log.txt", "the log");
    const tests = [
      withAttempt("a", "passed", { logcat: "log.txt" }),
      withAttempt("b", "failed", { logcat: "log.txt" }),
      withAttempt("c", "failed", { logcat: "../outside.txt", logTail: "the tail" }),
    ];
    const logs = dataOf(runOf(tests), join(parent, "out")).tests.map((test) => test.attempts[0].log);
    expect(logs).toEqual([undefined, "the log", "the tail"]);
  });

  it("spends its budget on each cause before a second test of any", () => {
    const folder = tempFolder();
    save(folder, "log.txt", "a line of the log\n".repeat(20_000));
    const fields = { logcat: "log.txt", stack: "x".repeat(200_000) };
    const tests = [
      ...many(150, (index) => withAttempt(`t${index}`, "failed", fields)),
      withAttempt("z", "crashed", fields),
    ];
    const attempts = dataOf(runOf(tests), folder).tests.map((test) => test.attempts[0]);
    expect(attempts.filter(({ log }) => log)).toHaveLength(64);
    expect(attempts.at(-1).log.slice(0, 18)).toBe("a line of the log\n");
    expect(attempts.at(-1).logCut).toBe(true);
    expect(attempts.at(-2)).toMatchObject({ trimmed: true, logcat: "log.txt" });
    expect(JSON.stringify(attempts).length).toBeLessThan(35 * 1024 * 1024);
  });
});
