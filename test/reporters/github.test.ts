import { readFileSync } from "node:fs";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { summaryOf } from "../../reporters/github/summary.js";
import { githubReporter } from "../../reporters/github.js";
import { tempFolder } from "../support/temp.js";
import {
  anyRun,
  attempt,
  DIALOG,
  device,
  disturbed,
  many,
  memoryOutput,
  result,
  runOf,
  save,
  textStream,
} from "./runs.js";

let workspace = "";

beforeEach(() => {
  workspace = tempFolder();
  vi.stubEnv("GITHUB_WORKSPACE", workspace);
  vi.stubEnv("GITHUB_STEP_SUMMARY", undefined);
});

afterEach(() => vi.unstubAllEnvs());

function annotationsOf(run) {
  const stream = textStream();
  githubReporter({ stream }).onEnd(run, memoryOutput());
  return stream.text().split("\n").slice(0, -1);
}

describe("annotations", () => {
  it("point at the test's line", () => {
    save(workspace, "android/app/src/androidTest/kotlin/com/example/CartTest.kt", "");
    save(workspace, "node_modules/x/src/main/java/com/example/CartTest.kt", "");
    expect(annotationsOf(runOf([result("pays[1,a:b] 5%", "failed")]))).toEqual([
      "::error file=android/app/src/androidTest/kotlin/com/example/CartTest.kt,line=42," +
        "title=CartTest › pays[1%2Ca%3Ab] 5%25 (failed)::java.lang.AssertionError: expected:<3> but was:<2>%0A" +
        "\t… 2 framework frames%0A\tat com.example.CartTest.addsItem(CartTest.kt:42)%0A\t… 3 framework frames",
    ]);
  });

  it("name a file that two modules have only when the module is known", () => {
    for (const module of ["app", "feature/cart"])
      save(workspace, `${module}/src/androidTest/java/com/example/CartTest.kt`, "");
    expect(annotationsOf(runOf([result("a", "failed")]))[0]).toMatch(/^::error title=/);
    expect(annotationsOf(runOf([result("a", "failed", { module: ":feature:cart" })]))[0]).toContain(
      "file=feature/cart/src/",
    );
  });

  it("are one command a line, with an error exactly when the run is red", () => {
    const property = fc.property(anyRun, (run) => {
      const lines = annotationsOf(run);
      expect(lines.filter((line) => !/^::(error|warning) title=[^:,\p{Cc}]+::(\t|\P{Cc})*$/u.test(line))).toEqual([]);
      expect(lines.some((line) => line.startsWith("::error"))).toBe(run.exitCode !== 0);
    });
    fc.assert(property);
  });
});

describe("the job summary", () => {
  it("is appended", () => {
    const file = save(workspace, "summary.md", "earlier");
    vi.stubEnv("GITHUB_STEP_SUMMARY", file);
    annotationsOf(runOf([result("a"), result("b", "failed")], { devices: [device({ fake: true })] }));
    const summary = readFileSync(file, "utf8");
    expect(summary).toMatch(/^earlier\n## ❌ Instrumentation tests: failed/);
    expect(summary).toContain("| 1 | 1 | 12.3s |");
    expect(summary).toContain("<b>CartTest › b</b> failed");
    expect(summary).toContain("The device was fake");
  });

  it("keeps what tests say inside its own HTML blocks", () => {
    const property = fc.property(anyRun, (run) => {
      const summary = summaryOf(run);
      expect(summary).not.toMatch(/<(?!\/?(details|summary|b|br|code|pre|p|ul|li)>)/);
      expect(
        summary.split("\n").filter((line) => !/^(<p>.*|<details>.*|##+ [^<]+|\|[\w |:.,-]+|)$/s.test(line)),
      ).toEqual([]);
    });
    fc.assert(property);
  });

  it("stays small, as do the annotations", () => {
    const failing = (index) => ({ attempts: [attempt("failed", { message: `${index}${"<".repeat(9000)}` })] });
    const run = runOf(many(500, (index) => result(`t${index}`, "failed", failing(index))));
    expect(Buffer.byteLength(summaryOf(run))).toBeLessThan(257 * 1024);
    expect(annotationsOf(run)).toHaveLength(10);
  });
});

it("the summary tells of disturbed tests and of those that --changed left out", () => {
  expect(summaryOf(runOf([disturbed()], { unaffected: 2 }))).toMatch(
    new RegExp(`left out 2 tests.*opens.*${DIALOG}`, "s"),
  );
  expect(summaryOf(runOf([], { unaffected: 2 }))).toContain("Instrumentation tests: nothing to run");
});
