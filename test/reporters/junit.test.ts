import { spawnSync } from "node:child_process";
import { join, resolve } from "node:path";
import fc from "fast-check";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { junitReporter } from "../../reporters/junit.js";
import { supplied, tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";
import {
  anyRun,
  attempt,
  DIALOG,
  device,
  disturbed,
  filesFrom,
  many,
  memoryOutput,
  result,
  runOf,
  STACK,
  save,
} from "./runs.js";

const xmlOf = (run) => filesFrom(junitReporter(), run)["junit.xml"];
const occurrences = (xml, element) => xml.match(new RegExp(`<${element}[ />]`, "g"))?.length ?? 0;
const namesIn = (xml) => [...xml.matchAll(/<testcase classname="([^"]*)" name="([^"]*)"/g)].map((match) => match[2]);
const captures = supplied("INSTR_CAPTURES");

describe("junit.xml", () => {
  it("gives a failure its message, type, stack, hint and log", () => {
    const attempts = [attempt("failed", { hint: "Turn animations off.", logTail: "E Cart: boom" })];
    const xml = xmlOf(runOf([result("addsItem", "failed", { attempts })]));
    expect(xml).toContain('<testcase classname="com.example.CartTest" name="addsItem" time="0.812">');
    expect(xml).toContain('<failure message="expected:&lt;3> but was:&lt;2>" type="java.lang.AssertionError">');
    expect(xml).toContain("\tat com.example.CartTest.addsItem(CartTest.kt:42)\n");
    expect(xml).toContain("Turn animations off.</failure>");
    expect(xml).toContain("<system-out>E Cart: boom</system-out>");
  });

  it.each(["crashed", "timedOut", "incomplete"])("makes a test that is %s an error", (status) => {
    expect(xmlOf(runOf([result("a", status)]))).toMatch(new RegExp(`<error message="[^"]+" type="${status}"`));
  });

  it("keeps the other attempts", () => {
    const earlier = [attempt("failed", { logTail: "first log" }), attempt("crashed"), attempt("incomplete")];
    const elements = (status, last) =>
      xmlOf(runOf([result("a", status, { attempts: [...earlier, attempt(last)] })])).match(
        /(?<=<)\w*(failure|error)\b/gi,
      );
    expect(elements("flaky", "passed")).toEqual(["flakyFailure", "flakyError"]);
    expect(elements("failed", "failed")).toEqual(["failure", "rerunFailure", "rerunError"]);
  });

  it("makes a quarantined failure a skip that keeps its stack", () => {
    const xml = xmlOf(runOf([result("a", "failed", { quarantined: true })]));
    expect(xml).toMatch(/<skipped message="Quarantined, failed: expected[^<]+CartTest\.kt:42/);
  });

  it("tells namesakes apart", () => {
    const tests = [{ module: "app" }, { module: "lib" }, { deviceKind: "Pixel, API 34" }, {}, {}];
    const xml = xmlOf(runOf(tests.map((fields) => result("a", "passed", fields))));
    expect(namesIn(xml)).toEqual(["a [app]", "a [lib]", "a [Pixel, API 34]", "a", "a (2)"]);
    expect(occurrences(xml, "testsuite")).toBe(4);
  });

  it("escapes the names of passing and failing tests alike", () => {
    const name = 'a<&>"\t\n\0\x1b[31m😀';
    const names = ["passed", "failed"].flatMap((status) => namesIn(xmlOf(runOf([result(name, status)]))));
    expect(names).toEqual(Array(2).fill("a&lt;&amp;>&quot;&#x9;&#xA;␀😀"));
  });

  it("describes the device and says when it is fake", () => {
    const xml = xmlOf(runOf([result("a")], { devices: [device({ fake: true }), device({ id: "unused" })] }));
    expect(xml).toContain('hostname="emulator-5554"');
    expect(xml).toContain('<property name="device.apiLevel" value="34"/>');
    expect(xml).toContain("The device was fake");
    expect(xml).not.toContain("unused");
  });

  it("notes a recovered error without adding a case", () => {
    const xml = xmlOf(runOf([], { errors: [{ kind: "crash", effect: "recovered", message: "It died." }] }));
    expect(xml).toContain("<system-err>Recovered: It died.</system-err>");
    expect(namesIn(xml)).toEqual([]);
  });

  it("has no tests for an empty shard", () => {
    expect(xmlOf(runOf([], { shard: { index: 2, total: 8, suite: "s" } }))).toContain(
      'tests="0" failures="0" errors="0"',
    );
  });

  describe("attachments", () => {
    const artifacts = (number) => [
      { kind: "video", path: `artifacts/a.${number}.mp4`, label: "Video" },
      { kind: "screenshot", path: `artifacts/a.${number}.png`, label: "After teardown" },
      { kind: "threadDump", path: `artifacts/a.${number}.txt`, label: "Threads" },
    ];
    function linksOf(status, attempts, project = "") {
      vi.stubEnv("CI_PROJECT_DIR", project);
      onTestFinished(() => void vi.unstubAllEnvs());
      const xml = xmlOf(runOf([result("a", status, { attempts })]));
      return [...xml.matchAll(/\[\[ATTACHMENT\|(.*?)]]/g)].map(([, path]) => path);
    }

    it("are for GitLab paths from the project's folder, led by the last failure's screenshot", () => {
      const attempts = [1, 2].map((number) => attempt("failed", { artifacts: artifacts(number), logTail: "log" }));
      expect(linksOf("failed", attempts, process.cwd())).toEqual(
        ["2.png", "1.png", "2.mp4", "1.mp4"].map((end) => `instr-results/artifacts/a.${end}`),
      );
      expect(xmlOf(runOf([result("a", "failed", { attempts })]))).toMatch(
        /<system-out>(\[\[ATTACHMENT.*]]\n){4}log<\/system-out>\s*<\/testcase>/,
      );
    });

    it.each(["", resolve("elsewhere")])("are absolute, as Jenkins wants them, with CI_PROJECT_DIR=%j", (project) => {
      const attempts = [attempt("failed", { artifacts: artifacts(1) }), attempt("passed", { artifacts: artifacts(2) })];
      expect(linksOf("flaky", attempts, project)).toEqual(
        ["png", "mp4"].map((end) => resolve(`instr-results/artifacts/a.1.${end}`)),
      );
    });

    it("are never what a test printed, or a file outside the output folder", () => {
      const printed = "[[ATTACHMENT|/some/path]] [[ATTACH\x1b[0mMENT|/other]]";
      const strays = ["../x.png", "/x.png", "a]]\n[[ATTACHMENT|/x"].map((path) => ({ kind: "screenshot", path }));
      const failure = attempt("failed", { message: printed, stack: printed, logTail: printed, artifacts: strays });
      expect(linksOf("failed", [failure, { ...failure }])).toEqual([]);
      expect(xmlOf(runOf([result("a", "failed", { attempts: [failure] })]))).toContain("[[ATTACHMENT |/some/path]]");
    });
  });

  it("keeps an excused attempt and its cause, without calling the test flaky", () => {
    const xml = xmlOf(runOf([disturbed()]));
    expect(xml).toMatch(new RegExp(`<system-err>Attempt 1: .*"${DIALOG}" had the focus[^<]+CartTest\\.kt:42`));
    expect(xml).not.toMatch(/<(flaky|rerun|failure|error)/);
  });

  it("never counts what --changed left out as passed, and has a case even when nothing ran", () => {
    const some = xmlOf(runOf([result("a")], { unaffected: 120 }));
    expect([namesIn(some), some]).toEqual([["a"], expect.stringContaining('name="unaffected" value="120"')]);
    const none = xmlOf(runOf([], { unaffected: 120 }));
    expect(none).toContain('tests="1" failures="0" errors="0" skipped="1"');
    expect(none).toContain('<skipped message="Nothing to run: --changed left out 120 tests');
  });

  it("is red exactly when the exit code is, by its elements and by its counts", () => {
    const property = fc.property(anyRun, (run) => {
      const xml = xmlOf(run);
      const [cases, failures, errors] = ["testcase", "failure", "error"].map((element) => occurrences(xml, element));
      expect(failures + errors > 0).toBe(run.exitCode !== 0);
      expect(xml).toContain(`<testsuites name="instr" tests="${cases}" failures="${failures}" errors="${errors}"`);
      for (const suite of xml.split("<testsuite ").slice(1)) {
        const counts = ["testcase", "failure", "error", "skipped"].map((element) => occurrences(suite, element));
        expect(
          /tests="(\d+)" failures="(\d+)" errors="(\d+)" skipped="(\d+)"/.exec(suite).slice(1).map(Number),
        ).toEqual(counts);
      }
    });
    fc.assert(property, { numRuns: 300 });
  });

  it("writes one huge class in small pieces, and keeps both ends of a huge stack", () => {
    const output = memoryOutput();
    const stack = `first${"x".repeat(2_000_000)}${STACK}`;
    const huge = result("huge", "failed", { attempts: [attempt("failed", { stack })] });
    junitReporter().onEnd(runOf([...many(10_000, (index) => result(`t[${index}]`)), huge]), output);
    expect(namesIn(output.files["junit.xml"])).toHaveLength(10_001);
    expect(output.files["junit.xml"]).toMatch(/>firstx+\n… [\d,]+ characters left out …\n[^<]+CartTest\.kt:42/);
    expect(output.longestPiece).toBeLessThan(400_000);
  });

  it.skipIf(!tool("xmllint") || !captures)("is valid for Jenkins whatever the tests print", () => {
    const folder = tempFolder();
    const names = many(300, (index) => `${index}.xml`);
    for (const [index, run] of fc.sample(anyRun, names.length).entries()) save(folder, names[index], xmlOf(run));
    const schema = join(captures, "schemas", "jenkins-xunit-junit-10.xsd");
    const { status, stderr } = spawnSync("xmllint", ["--noout", "--nonet", "--schema", schema, ...names], {
      cwd: folder,
      encoding: "utf8",
    });
    expect(stderr.replace(/^.* validates\r?\n/gm, "")).toBe("");
    expect(status).toBe(0);
  });
});
