import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { COMMANDS } from "../../cli/commands.js";
import { completionsFor } from "../../cli/completions.js";
import { jsonReporter } from "../../reporters/json.js";
import { mergeResults } from "../../runner/commands/merge.js";
import { parseTranscripts } from "../../runner/commands/parse.js";
import { workspace } from "../support/cli.js";
import { APP, numbered, scenarioOf, stage, until, verdicts, writeApks } from "../support/fake-run.js";
import { summary, testCase } from "../support/transcripts.js";

test.each(Object.keys(COMMANDS))("%s --help has examples", async (name) => {
  expect(await workspace().instr([name, "--help"])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(new RegExp(`Examples:\\n {2}instr ${name}`)),
  });
});

test("completion offers commands and flags", async () => {
  const { instr } = workspace();
  expect((await instr(["completion"])).stdout).toContain("--get-yargs-completions");
  expect((await instr(["completion", "zsh"])).stdout).toContain("compdef");
  expect((await instr(["completion", "fish"])).stdout).toContain("complete -c instr");
  expect(await instr(["completion", "tcsh"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("bash, zsh, fish"),
  });
  expect((await instr(["--get-yargs-completions", "instr", "run", "--isolate", ""])).stdout).toBe(
    "none\nclass\ntest\n",
  );
  const offered = (line) => completionsFor(line.split(" ").slice(1)).join(" ");
  const lines = [
    "instr bi",
    "instr run --ret",
    "instr run --isolate ",
    "instr run --no-l",
    "instr run --app ",
    "instr parse ",
  ];
  expect(lines.map(offered)).toEqual(["bisect", "--retries", "none class test", "--no-logcat", "", ""]);
});

test("list prints the device's tests and writes no report", async () => {
  const { instr, cwd } = workspace({ "s.json": scenarioOf({ A: ["a[0]", { name: "new", minApi: 99 }], B: ["b"] }) });
  expect(await instr(["list", "--fake", "s.json"])).toMatchObject({ code: 0, stdout: `${APP}.A#a[0]\n${APP}.B#b\n` });
  expect(JSON.parse((await instr(["list", ".B", "--fake", "s.json", "--json"])).stdout)).toEqual([
    { className: `${APP}.B`, name: "b" },
  ]);
  expect([(await instr(["list", "zzz", "--fake", "s.json"])).code, existsSync(join(cwd, "instr-results"))]).toEqual([
    3,
    false,
  ]);
});

test("devices shows each device's state and kind", async () => {
  const { instr } = workspace({
    "s.json": scenarioOf(
      {},
      { devices: [{ apiLevel: 21, model: "Old", abis: ["x86"] }, { state: "unauthorized" }, { bootMs: "1h" }] },
    ),
  });
  expect((await instr(["devices", "--fake", "s.json"])).stdout).toMatch(
    /^emulator-5554 +device +Old \(fake\) +21 +x86$/m,
  );
  expect(JSON.parse((await instr(["devices", "--fake", "s.json", "--json"])).stdout)).toMatchObject([
    { serial: "emulator-5554", state: "device", model: "Old", apiLevel: 21, abi: "x86" },
    { state: "unauthorized", model: null },
    { state: "booting" },
  ]);
});

test("doctor gives a remedy for each finding", async () => {
  const devices = [
    { apiLevel: 22, freeBytes: 50e6, locked: "pin" },
    { state: "unauthorized" },
    { bootMs: "1h" },
    { abis: ["arm64-v8a"], packages: [] },
  ];
  const { instr, cwd } = workspace({ "s.json": scenarioOf({}, { devices }) });
  writeApks(cwd, { tests: { minSdk: 26, abis: ["x86", "x86_64"] } });
  const { code, stdout } = await instr(["doctor", "--fake", "s.json", "--test", "test.apk", "--json"]);
  const findings = JSON.parse(stdout).filter(({ level, message }) => level !== "ok" && !message.includes("no adb"));
  const expected = [
    /unauthorized/,
    /locked/,
    /47 MB free/,
    /needs API 26/,
    /booting/,
    /not on emulator-5560/,
    /native code/,
  ];
  expect([code, findings]).toMatchObject([
    3,
    expected.map((message) => ({ message: expect.stringMatching(message), remedy: expect.any(String) })),
  ]);
  writeFileSync(join(cwd, "well.yaml"), "devices: [{}, {}, {}, {}]");
  expect(await instr(["doctor", "--fake", "well.yaml"])).toMatchObject({ code: 0, stderr: "" });
});

describe.each([21, 35])("monkey on API %d", (apiLevel) => {
  test.each([
    ["crash", /boom/],
    ["nativeCrash", /SIGSEGV/],
    ["anr", /ANR/],
  ])("reports a %s with its evidence and seed, even when it exits with 0", async (outcome, message) => {
    const monkey = [{ outcome, atEvent: 256, seed: 7, ...(outcome === "crash" && { message: "boom" }) }];
    const { instr, results } = workspace({ "s.json": scenarioOf({}, { devices: [{ apiLevel }], app: { monkey } }) });
    const { code, stdout } = await instr([
      "monkey",
      "--fake",
      "s.json",
      "--package",
      APP,
      "--events",
      "300",
      "--seed",
      "7",
    ]);
    expect([code, stdout]).toEqual([1, expect.stringContaining("--seed 7")]);
    expect(results().tests[0].attempts).toMatchObject([
      {
        message: expect.stringMatching(message),
        logcat: expect.any(String),
        artifacts: expect.arrayContaining([expect.objectContaining({ kind: "screenshot" })]),
      },
    ]);
  });

  test("passes without one, and is not green for an app that is not there", async () => {
    const { instr } = workspace({ "s.json": scenarioOf({}, { devices: [{ apiLevel }] }) });
    const codeFor = async (name) =>
      (await instr(["monkey", "--fake", "s.json", "--package", name, "--events", "20"])).code;
    expect([await codeFor(APP), await codeFor("no.such")]).toEqual([0, 3]);
  });
});

test.runIf(process.platform !== "win32")(
  "monkey is stopped by an interrupt, and leaves auto-rotate as it was",
  async () => {
    const { fake, device } = await stage({}, { devices: [{ settings: { "system/accelerometer_rotation": 0 } }] });
    const { start, instr } = workspace();
    const args = ["monkey", "--adb", fake.address, "--package", APP];
    await instr([...args, "--events", "5"]);
    expect(device.getSetting("system/accelerometer_rotation")).toBe("0");
    const { child, done } = start([...args, "--throttle", "1m"]);
    const isRunning = () => device.processes.some(({ name }) => name.includes("monkey"));
    await until(isRunning);
    child.kill("SIGINT");
    expect([(await done).code, isRunning()]).toEqual([130, false]);
  },
);

test("bisect ends with the polluter and a command that reproduces the failure", async () => {
  const classes = {
    A: [...numbered(5), { name: "leaks", pollutes: "x" }],
    B: numbered(5),
    C: [{ name: "victim", failsIfPolluted: "x" }],
  };
  const { instr, results } = workspace({ "s.json": scenarioOf(classes) });
  expect((await instr(["bisect", `${APP}.C#victim`, "--fake", "s.json"])).code).toBe(2);
  await instr(["run", "--fake", "s.json"]);
  const { code, stdout } = await instr(["bisect", `${APP}.C#victim`, "--fake", "s.json"]);
  expect([code, stdout]).toEqual([0, expect.stringContaining(`fails after:\n  ${APP}.A#leaks\n`)]);
  await instr(
    /cli\.js['"]? (run .*)\n$/
      .exec(stdout)[1]
      .split(" ")
      .map((word) => word.replace(/^['"]|['"]$/g, "")),
  );
  expect(verdicts(results())).toEqual({ "A#leaks": "passed", "C#victim": "failed" });
});

describe("parse", () => {
  const text = `PS C:\\> adb shell am instrument -w -r p/r\n${testCase("größe").passes}${summary()}PS C:\\> `;
  const crlf = text.replaceAll("\n", "\r\n");
  const parseIn = (cwd, name) =>
    parseTranscripts(
      [join(cwd, name)],
      { out: join(cwd, "instr-results"), reporters: [jsonReporter()] },
      new AbortController().signal,
    );

  test.each([
    ["CRLF twice over", text.replaceAll("\n", "\r\r\n")],
    ["a BOM", `\ufeff${testCase("größe").passes}${summary()}`],
    ["UTF-16LE", Buffer.from(`\ufeff${crlf}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${crlf}`, "utf16le").swap16()],
  ])("reads %s, from a file or a pipe", async (_, content) => {
    const { instr, results } = workspace({ "run.txt": content });
    expect((await instr(["parse", "run.txt", "-"], { input: content })).code).toBe(0);
    expect(results().tests).toMatchObject(Array(2).fill({ name: "größe", status: "passed" }));
  });

  test("warns of text in a legacy code page", async () => {
    const { exitCode, warnings } = await parseIn(workspace({ "run.txt": Buffer.from(text, "latin1") }).cwd, "run.txt");
    expect([exitCode, warnings]).toEqual([0, [expect.stringContaining("not UTF-8")]]);
  });

  test.each([
    ["had no test", summary()],
    ["failed without -r", "com.example.FooTest:.\nError in a(com.example.FooTest):\n\nFAILURES!!!\n"],
  ])("is not green when a later run %s", async (_, later) => {
    expect((await parseIn(workspace({ "a.txt": `${text}\n${later}` }).cwd, "a.txt")).exitCode).toBe(3);
  });

  test.each([
    ["has a prefix", text.replace(/^/gm, "[dev2] ")],
    ["was saved without -r", "com.example.FooTest:..\n\nTime: 1\n\nOK (2 tests)\n"],
  ])("warns that it leaves out a later run that %s", async (_, later) => {
    const { tests, warnings } = await parseIn(workspace({ "a.txt": `${text}\n${later}` }).cwd, "a.txt");
    expect([tests.length, warnings]).toEqual([1, [expect.stringContaining("its tests are not counted")]]);
  });

  test.each([
    ["com.example.FooTest:..\n\nTime: 1\n\nOK (2 tests)\n", /without -r/],
    ["hello", /no transcript/],
    [text.replace(/^/gm, "[dev2] "), /something before them/],
  ])("refuses %j and keeps the last reports", async (content, message) => {
    const { instr, results, cwd } = workspace({ "good.txt": text, "bad.txt": content });
    await parseIn(cwd, "good.txt");
    expect(await instr(["parse", "bad.txt"])).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
    expect(results().tests).toHaveLength(1);
  });
});

describe("shards", () => {
  const classes = Object.fromEntries(
    numbered(6).map(({ name }, index) => [`C${name}`, numbered(5, { durationMs: index * 3 })]),
  );

  /** The shards run in this process, which is quicker. Only `merge` is the command. */
  async function sharded(total, { withTimings = false } = {}) {
    const space = workspace();
    const { run } = await stage(classes);
    const options = (out) => ({ cwd: space.cwd, out, reporters: [jsonReporter()] });
    const whole = await run(options("whole"));
    const timings = withTimings ? "whole/results.json" : undefined;
    for (let index = 1; index <= total; index++)
      expect((await run({ ...options(`parts/${index}`), shard: `${index}/${total}`, timings })).exitCode).toBe(0);
    return { ...space, whole, options };
  }

  test.each([false, true])(
    "with timings: %s, cover the suite once, and merge with their artifacts",
    async (withTimings) => {
      const { instr, results, read, whole } = await sharded(3, { withTimings });
      expect((await instr(["merge", "parts", "--reporter", "allure"])).code).toBe(0);
      const { tests } = results();
      expect([tests.length, verdicts(results())]).toEqual([30, verdicts(whole)]);
      for (const { name, className, attempts } of tests)
        expect(read(join("instr-results", attempts[0].logcat))).toContain(`started: ${name}(${className})`);
    },
  );

  test("merge exits with 3 for one that is missing, doubled or from another suite", async () => {
    const { instr, options, cwd, results } = await sharded(2);
    await (await stage({ X: numbered(9) })).run({ ...options("alien"), shard: "2/2" });
    expect([(await instr(["merge", "parts/1"])).code, results().errors[0].message]).toEqual([
      3,
      "Shard 2/2 is missing.",
    ]);
    const complaint = async (...folders) => {
      const { exitCode, errors } = await mergeResults(
        folders.map((folder) => join(cwd, folder)),
        options(join(cwd, "merged")),
      );
      return [exitCode, errors[0].message];
    };
    cpSync(join(cwd, "parts/1"), join(cwd, "copy"), { recursive: true });
    expect(await complaint("parts", "copy")).toEqual([3, expect.stringContaining("Shard 1/2 is doubled")]);
    expect(await complaint("parts/1", "alien")).toEqual([3, expect.stringContaining("another suite")]);
    expect((await instr(["merge", "parts", "--out", "parts/1"])).code).toBe(2);
    writeFileSync(join(cwd, "copy", "results.json"), '{"version":1,"tests":[{}]}');
    expect(await instr(["merge", "copy"])).toMatchObject({ code: 2, stderr: expect.stringContaining("damaged") });
  });

  test("an empty one is green, unless the whole suite is", async () => {
    const { run } = await stage({ A: ["a"] });
    const outcomes = [];
    for (const shard of ["1/2", "2/2"]) {
      const { exitCode, tests } = await run({ shard });
      outcomes.push([exitCode, tests.length]);
    }
    expect(outcomes.sort()).toEqual([
      [0, 0],
      [0, 1],
    ]);
    expect((await run({ match: "zzz", shard: "1/2" })).exitCode).toBe(3);
  });
});
