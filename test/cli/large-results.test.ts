import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { jsonReporter } from "../../reporters/json.js";
import { mergeResults } from "../../runner/commands/merge.js";
import { FAILURE_TEXT_WARNING } from "../../runner/output/failure-text.js";
import { readResults } from "../../runner/output/results-file.js";
import { RunRecorder } from "../../runner/output/run-recorder.js";
import { parseInPieces } from "../../src/host/json-pieces.js";
import { anyRun, attempt, filesFrom, many, result, runOf, STACK, save } from "../reporters/runs.js";
import { tempFolder } from "../support/temp.js";

const LONG_STACK = `${STACK}${"\tat org.junit.X.y(X.java:1)\n".repeat(36_000)}Caused by: java.io.IOException: gone\n`;
const SHORT_STACK = `java.lang.AssertionError: expected:<3> but was:<2>
\tat com.example.CartTest.addsItem(CartTest.kt:42)
Caused by: java.io.IOException: gone
[cut: the run's failures are over instr's size limit]`;

const failures = (amount, fields) =>
  many(amount, (index) => result(`t${index}`, "failed", { attempts: [attempt("failed", fields)] }));
const textIn = ({ tests }) =>
  tests.reduce((sum, { attempts: [{ stack, logTail = "" }] }) => sum + stack.length + logTail.length, 0);

function record(tests, afterwards = () => {}) {
  const recorder = new RunRecorder(() => {});
  for (const test of tests) recorder.emit({ type: "testFinished", test, status: "failed", attempt: test.attempts[0] });
  afterwards(recorder);
  return recorder.result(tests, "completed");
}

function saveRun(folder, run) {
  save(folder, "results.json", filesFrom(jsonReporter(), run)["results.json"]);
  return folder;
}

const merge = (...folders) => mergeResults(folders, { out: tempFolder(), reporters: [] });

describe("the text of failures", () => {
  test("is whole within the limit", () => {
    const run = record(failures(30, { stack: LONG_STACK }));
    expect([run.warnings, run.tests.every(({ attempts }) => attempts[0].stack === LONG_STACK)]).toEqual([[], true]);
  });

  test("keeps its main lines past the limit, and is cut while the run goes on", () => {
    const tests = failures(80, { stack: LONG_STACK });
    const run = record(tests, (recorder) => {
      expect(tests[40].attempts[0].stack).toBe(SHORT_STACK);
      recorder.report({ kind: "classFailure", effect: "failed", message: "why ".repeat(200), stack: LONG_STACK });
    });
    expect(textIn(run)).toBeLessThan(32_100_000);
    expect(run).toMatchObject({ exitCode: 1, warnings: [FAILURE_TEXT_WARNING] });
    expect(run.errors).toMatchObject([{ message: "why ".repeat(200), stack: expect.stringContaining("[cut") }]);
    expect(run.tests.at(-1).attempts[0].stack).toBe(SHORT_STACK);
  });

  test("includes log tails that come late", () => {
    const tests = failures(2000, {});
    const run = record(tests, () => {
      for (const { attempts } of tests) attempts[0].logTail = LONG_STACK.slice(0, 25_000);
    });
    expect(textIn(run)).toBeLessThan(32_100_000);
    expect(run.warnings).toEqual([FAILURE_TEXT_WARNING]);
  });

  test("is never cut inside a word, which may be a secret", () => {
    const message = `java.lang.Error: ${"x ".repeat(112)}${"secret".repeat(20_000)}`;
    const { attempts } = record(failures(200, { message, stack: message })).tests.at(-1);
    expect([attempts[0].message, attempts[0].stack]).toEqual(Array(2).fill(expect.stringMatching(/ x …($|\n\[cut)/)));
  });
});

describe("reading results.json", () => {
  test("in any pieces gives what JSON.parse gives, or fails as it does", () => {
    const text = fc.string({ unit: fc.constantFrom('"', "\\", "{", "]", "a"), maxLength: 5 });
    const lists = fc.dictionary(text, fc.array(fc.oneof(fc.dictionary(text, text), fc.jsonValue({ maxDepth: 2 }))));
    const outcomeOf = (parse) => {
      try {
        return JSON.stringify(parse());
      } catch (error) {
        return error.name;
      }
    };
    const values = fc.oneof(lists, lists, fc.jsonValue({ maxDepth: 4 }));
    const property = fc.property(values, fc.nat(9), fc.option(fc.nat(), { freq: 2 }), (value, size, lost) => {
      const whole = JSON.stringify(value, undefined, size % 2);
      const json = lost === null ? whole : [...whole].toSpliced(lost % whole.length, 1).join("");
      const pieces = json.match(new RegExp(`.{1,${size + 1}}`, "gs")) ?? [];
      expect(outcomeOf(() => parseInPieces(pieces, () => {}))).toBe(outcomeOf(() => JSON.parse(json)));
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test("gives back whatever a run wrote", () => {
    const folder = tempFolder();
    fc.assert(
      fc.property(anyRun, (run) => {
        expect(readResults(join(saveRun(folder, run), "results.json"))).toEqual(run);
      }),
    );
  });
});

describe("merge", () => {
  test("holds results that were written without a limit to one limit for them all", async () => {
    const runs = ["A", "B"].map((className) => {
      const tests = failures(17, { stack: LONG_STACK }).map((test) => ({ ...test, className }));
      return saveRun(tempFolder(), runOf(tests));
    });
    const merged = await merge(...runs);
    expect([merged.exitCode, merged.tests.length, merged.warnings]).toEqual([1, 34, [FAILURE_TEXT_WARNING]]);
    expect(textIn(merged)).toBeLessThan(32_100_000);
  });

  test("sums what --changed left out, and is green when nothing was to run", async () => {
    const shards = (...counts) =>
      counts.map((unaffected, index) =>
        saveRun(tempFolder(), runOf([], { unaffected, shard: { index: index + 1, total: counts.length, suite: "s" } })),
      );
    expect(await merge(...shards(3, undefined, 4))).toMatchObject({ exitCode: 0, unaffected: 7 });
    expect((await merge(...shards(undefined))).unaffected).toBeUndefined();
  });

  test.runIf(process.platform !== "win32")(
    "carries files that outlive their run, and none from outside it",
    async () => {
      const [from, outside, out] = many(3, tempFolder);
      save(from, "artifacts/a/log.txt", "ours");
      symlinkSync(save(outside, "x.txt", "theirs"), join(from, "artifacts/link.txt"));
      symlinkSync(outside, join(from, "artifacts/linked"));
      const logs = ["a/log.txt", "a/log.txt", "link.txt", "linked/x.txt", "../../x.txt", "a", "gone.txt"];
      const tests = logs.map((log) =>
        result(log, "passed", { attempts: [attempt("passed", { logcat: `artifacts/${log}` })] }),
      );
      const merged = await mergeResults([saveRun(from, runOf(tests))], { out, reporters: [] });
      rmSync(join(from, "artifacts"), { recursive: true });
      const carried = merged.tests.map(
        ({ attempts: [{ logcat }] }) => logcat && readFileSync(join(out, logcat), "utf8"),
      );
      expect([carried, merged.warnings.length]).toEqual([["ours", "ours", ...Array(5).fill(undefined)], 5]);
    },
  );
});
