import { existsSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { describe, expect, test } from "vitest";
import schema from "../../schemas/results.schema.json";
import { countByStatus } from "../../src/model/verdict.js";
import { ROOT, workspace } from "../support/cli.js";
import { APP, numbered, scenarioOf, stage, until, verdicts } from "../support/fake-run.js";

const posix = process.platform !== "win32";
const failing = { "s.json": scenarioOf({ A: ["a", { name: "b[x, 'y']", outcome: "fail" }] }) };

test("the built-in sample passes and writes every report", async () => {
  const { instr, read, results } = workspace();
  const { code, stdout, stderr } = await instr(["run", "--fake"]);
  expect([code, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/Reports {2}instr-results.index.html.*The device was fake/s);
  expect(results().devices).toMatchObject([{ fake: true }]);
  expect(read("instr-results/junit.xml")).toContain(
    '<testcase classname="com.example.shop.cart.CartTest" name="addsItem"',
  );
  expect(read("instr-results/index.html")).toContain("addsItem");
});

test("the second sample shows every kind of failure, in results that fit the schema", async () => {
  const { instr, results } = workspace();
  const { code } = await instr([
    "run",
    "--fake",
    join(ROOT, "samples/scenarios/failures.yaml"),
    "--test-timeout",
    "2s",
    "--retries",
    "1",
    "--reporter",
    "allure",
  ]);
  expect(Object.entries(countByStatus(results().tests)).filter(([, count]) => count === 0)).toEqual([]);
  const ajv = new Ajv({ strict: false, validateFormats: false });
  expect([code, ajv.validate(schema, results()), ajv.errors]).toEqual([3, true, null]);
});

test.runIf(posix)("the command that is printed reruns just the failures, and shows no secret", async () => {
  const { instr, results } = workspace(failing);
  const first = await instr(["run", "A", "--fake", "s.json", "-e", "password=hunter22", "--no-logcat"]);
  const command = String.raw`cli.js run --fake s.json -e 'password=***' --no-logcat --class 'com.example.A#b[x, '\''y'\'']'`;
  expect([first.code, first.stdout]).toEqual([1, expect.stringContaining(command)]);
  await instr(["run", "--fake", "s.json", "--class", `${APP}.A#b[x, 'y']`]);
  expect(verdicts(results())).toEqual({ "A#b[x, 'y']": "failed" });
});

test("values on the command line reach the runner as they were typed", async () => {
  const { fake, device } = await stage({ A: ["a"] });
  const args = {
    quoted: '"q"',
    single: "'s'",
    number: "007",
    list: "a,b",
    equals: "x=y",
    "dotted.key": "-1",
    empty: "",
  };
  const flags = Object.entries(args).flatMap(([key, value], index) =>
    index % 2 ? ["-e", `${key}=${value}`] : `--runner-arg=${key}=${value}`,
  );
  await workspace().instr(["run", "--adb", fake.address, ...flags]);
  expect(device.launches[0].args).toMatchObject(args);
});

test("ndjson owns stdout, and a module is a reporter", async () => {
  const reporter =
    'export default () => ({ onEnd: (result, output) => output.write("count.txt", String(result.tests.length)) });';
  const { instr, read } = workspace({ ...failing, "mine.mjs": reporter });
  const { stdout, stderr } = await instr([
    "run",
    "--fake",
    "s.json",
    "--reporter",
    "ndjson",
    "--reporter",
    "./mine.mjs",
  ]);
  const types = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).type);
  expect([types[0], types.at(-1), read("instr-results/count.txt")]).toEqual(["runStarted", "runFinished", "2"]);
  expect(stderr).toContain("1 failed");
});

test("GitHub Actions gets annotations and a summary unasked", async () => {
  const { instr, read, cwd } = workspace(failing);
  const { stdout } = await instr(["run", "--fake", "s.json"], {
    env: { GITHUB_ACTIONS: "true", GITHUB_STEP_SUMMARY: join(cwd, "summary.md") },
  });
  expect([stdout, read("summary.md")]).toEqual([
    expect.stringMatching(/^::error /m),
    expect.stringContaining("tests: failed"),
  ]);
});

test.each([
  [["rnu"], /Did you mean `instr run`/],
  [["run", "--retrys", "1"], /Did you mean --retries/],
  [["run", "--retries", "many"], /whole number/],
  [["run", "--size", "huge"], /small, medium, large/],
  [["run", "-e", "novalue"], /key=value/],
  [["run", "--fake", "none.yaml"], /does not exist/],
  [["run", "--fake", "--reporter", "ndjsno"], /Did you mean ndjson/],
  [["run", "--fake", "--build"], /not in a Gradle project/],
  [["run", "app.apk"], /needs a flag/],
  [["devices", "extra"], /does not expect "extra"/],
  [["monkey", "--fake"], /--package/],
])("%j exits with 2, a remedy and no stack", async (args, message) => {
  const { instr, cwd } = workspace();
  const { code, stderr } = await instr(args);
  expect([code, stderr, existsSync(join(cwd, "instr-results", "junit.xml"))]).toEqual([
    2,
    expect.stringMatching(message),
    false,
  ]);
  expect(stderr).toMatch(/^✖ .*\n {2}\S.*\n$/);
});

describe("a run that is cut short stops the app, restores the device and reports", () => {
  async function hanging(tests = ["a", { name: "b", outcome: "hang" }]) {
    const { fake, device } = await stage({ A: tests });
    const space = workspace();
    const process = space.start(["run", "--adb", fake.address]);
    await until(() => device.executions.length >= 2);
    const restored = () => [
      device.getSetting("window_animation_scale") !== "0",
      device.processes.some(({ name }) => name === APP),
    ];
    return { ...space, ...process, restored, fake, device };
  }

  test.runIf(posix).each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ])("on %s", async (signal, exitCode) => {
    const { child, done, sees, results, read, restored } = await hanging();
    await sees("› a");
    child.kill(signal);
    expect((await done).stdout).toMatch(/cli\.js run .* --last-failed\n/);
    expect([(await done).code, verdicts(results()), restored()]).toEqual([
      exitCode,
      { "A#a": "passed", "A#b": "incomplete" },
      [true, false],
    ]);
    expect(read("instr-results/junit.xml")).toContain("<error");
  });

  test("when stdout is closed", async () => {
    const { child, done, results, restored } = await hanging(numbered(500, { durationMs: 50 }));
    child.stdout.destroy();
    const { code, stderr } = await done;
    expect([code, stderr, results().endReason, restored()]).toEqual([
      3,
      expect.stringMatching(/^✖ Standard output/),
      "aborted",
      [true, false],
    ]);
  });

  test("or, after a kill, leaves that to the next run, which also takes over the lock", async () => {
    const { child, done, instr, restored, fake } = await hanging(["a", { name: "b", outcomes: ["hang", "pass"] }]);
    child.kill("SIGKILL");
    await done;
    expect([(await instr(["run", "--adb", fake.address])).code, restored()]).toEqual([0, [true, false]]);
  });
});
