import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { htmlReporter, jsonReporter, junitReporter, ndjsonReporter } from "../../reporters/index.js";
import { hintFor } from "../../runner/evidence/hints.js";
import { LogFile } from "../../runner/evidence/log-file.js";
import { attemptStem, FileNames } from "../../runner/evidence/names.js";
import { OutputFolder } from "../../runner/output/output-folder.js";
import { APP, stage, verdicts } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";

const attemptOf = ({ tests }, name, index = 0) => tests.find((entry) => entry.name === name).attempts[index];
const kinds = ({ artifacts = [] }) => artifacts.map(({ kind }) => kind).sort();

describe.each([21, 28, 35])("on API %d", (apiLevel) => {
  test("each attempt has its own lines, though the log lags and earlier runs are still in it", async () => {
    const tests = [
      { name: "a", logs: ["from a"] },
      { name: "b", logs: ["from b"], outcomes: ["pass", "kill", "pass"] },
      { name: "c", logs: ["from c"] },
    ];
    const { run, read, device } = await stage({ A: tests }, { devices: [{ apiLevel, logLagMs: 400 }] });
    await run();
    const result = await run({ retries: 1 });
    for (const { name, attempts } of result.tests) {
      for (const { logcat } of attempts)
        expect(read(logcat).match(/(from|started:) [abc]\b/g)).toEqual([`started: ${name}`, `from ${name}`]);
    }
    expect(read(attemptOf(result, "b").logcat)).not.toContain("finished: b");
    expect(attemptOf(result, "b").logTail).toContain("from b");
    expect([result.warnings, device.commands.filter((command) => command.includes("logcat")).length]).toEqual([[], 2]);
    expect(device.commands.join()).not.toContain("logcat -c");
  });

  test("activities are tied to their test, once each, and monitors count them", async () => {
    const steps = [
      { launch: { activity: ".Detail", action: "android.intent.action.VIEW", data: "shop://item" } },
      { finish: true },
    ];
    const { start } = await stage(
      {
        A: [
          { name: "a", activities: [".Main"], steps },
          { name: "b", activities: [".Main"] },
        ],
      },
      { devices: [{ apiLevel }] },
    );
    const run = start();
    const main = run.addMonitor({ activity: `${APP}.Main` });
    const others = [".Main", `${APP}/.Main`, "ain"].map((activity) => run.addMonitor({ activity }));
    const view = run.addMonitor({ action: "android.intent.action.VIEW", data: "shop:", component: `${APP}/.Detail` });
    expect(await view.waitForActivity()).toMatchObject({ activity: `${APP}.Detail`, test: { name: "a" } });
    const result = await run.result;
    expect([main, view, ...others].map(({ hits }) => hits)).toEqual([2, 1, 2, 2, 0]);
    const stages = attemptOf(result, "a")
      .activities.filter(({ activity, stage: step }) => activity.endsWith("Detail") && step !== "displayed")
      .map(({ stage: step }) => step);
    expect(stages).toEqual(["launched", "created", "started", "resumed", "paused", "stopped", "destroyed"]);
  });

  test("a timeout shows the screen as it was, and what covered the app", async () => {
    const steps = [{ startService: ".Sync" }, { cover: "permissionDialog" }];
    const { run, read } = await stage(
      { A: [{ name: "a", activities: [".Main"], steps, outcome: "hang" }] },
      { devices: [{ apiLevel }] },
    );
    const attempt = attemptOf(await run({ testTimeout: "500ms" }), "a");
    expect([kinds(attempt)[0], attempt.screen.services, !!attempt.screen.windowTree]).toEqual([
      "screenshot",
      [`${APP}/${APP}.Sync`],
      apiLevel >= 26,
    ]);
    expect(attempt.hint).toMatch(/dialog/i);
    const dumps = attempt.artifacts.filter(({ kind }) => kind === "threadDump").map(({ path }) => read(path));
    expect(dumps).toEqual([expect.stringContaining('"main"')]);
    const place = `${APP}.A.a(A.kt:117)`;
    expect(attempt.message).toBe(`Timed out after 500ms in ${place}.`);
    expect(attempt.stack).toContain(`CountDownLatch.await(CountDownLatch.java:232)\n\tat ${place}\nThread "main"`);
  });

  test("files, metrics and coverage come back, and a crash's lost coverage is named", async () => {
    const tests = [
      { name: "a", files: { "shots/a.txt": "A" }, status: { fps: 60 } },
      { name: "b", outcome: "crash" },
      { name: "c", files: { "/sdcard/out/c.txt": "C" } },
    ];
    const { run, read, device } = await stage({ A: tests }, { devices: [{ apiLevel }] });
    const result = await run({ coverage: true, pull: ["/sdcard/out", "/sdcard/none"] });
    const pulled = result.artifacts.filter(({ kind }) => kind === "file").map(({ label, path }) => [label, read(path)]);
    expect([pulled.sort(), attemptOf(result, "a").metrics]).toEqual([
      [
        ["out/c.txt", "C"],
        ["shots/a.txt", "A"],
      ],
      { fps: "60" },
    ]);
    expect(result.artifacts.filter(({ kind }) => kind === "coverage")).toMatchObject([
      { label: `Coverage of ${APP}.A#c` },
    ]);
    expect(result.warnings).toEqual([
      expect.stringMatching(/coverage of com.example.A#a and 1 more.*lost/),
      expect.stringContaining("/sdcard/none"),
    ]);
    expect(device.files.filter((path) => path.endsWith(".txt"))).toEqual(["/sdcard/out/c.txt"]);
  });

  test.each([
    ["on", [["video"], ["screenshot", "video"], ["video"]]],
    ["on-failure", [[], ["screenshot", "video"], []]],
    ["on-retry", [[], ["screenshot"], ["video"]]],
  ])("--video %s", async (video, expected) => {
    const { run, device, read } = await stage(
      {
        A: [
          { name: "a", durationMs: 300 },
          { name: "b", durationMs: 300, outcomes: ["fail", "pass"] },
        ],
      },
      { devices: [{ apiLevel }] },
    );
    const attempts = (await run({ video, retries: 1 })).tests.flatMap((entry) => entry.attempts);
    expect(attempts.map(kinds)).toEqual(expected);
    for (const { path } of attempts.flatMap(({ artifacts = [] }) => artifacts).filter(({ kind }) => kind === "video"))
      expect(read(path)).toContain("moov");
    expect(device.files.filter((path) => path.endsWith(".mp4"))).toEqual([]);
  });
});

test("an ordinary failure's screenshot says that it is from after teardown", async () => {
  const attempt = attemptOf(await (await stage({ A: [{ name: "a", outcome: "fail" }] })).run(), "a");
  expect(attempt.artifacts).toMatchObject([{ kind: "screenshot", label: "After teardown" }]);
});

test.each([
  [false, "Timed out after 200ms."],
  [true, `Timed out after 200ms in ${APP}.A.a(A.kt:117).`],
])("an app that is not debuggable has a thread dump only with root (%s)", async (root, message) => {
  const { run } = await stage(
    { A: [{ name: "a", outcome: "hang" }] },
    { devices: [{ root }], app: { debuggable: false } },
  );
  const result = await run({ testTimeout: "200ms" });
  expect([attemptOf(result, "a").message, result.warnings]).toEqual([message, []]);
});

test("an ANR shows the screen", async () => {
  const attempt = attemptOf(
    await (await stage({ A: [{ name: "a", activities: [".Main"], outcome: "anr" }] })).run(),
    "a",
  );
  expect([kinds(attempt), attempt.screen.windowTree]).toEqual([
    ["screenshot"],
    expect.objectContaining({ children: expect.any(Array) }),
  ]);
});

test.each(["otherAppCrash", "killLogcat"])("%s costs no verdict, log or cause", async (type) => {
  const { run, read } = await stage(
    { A: [{ name: "a", durationMs: 100, outcome: "kill" }, "b"] },
    { devices: [{ faults: [{ type, atTest: "A#a" }] }] },
  );
  const result = await run();
  expect([verdicts(result), attemptOf(result, "a").stack]).toEqual([{ "A#a": "crashed", "A#b": "passed" }, undefined]);
  expect([result.warnings, attemptOf(result, "a").message]).toEqual([[], expect.stringMatching(/killed/)]);
  for (const name of ["a", "b"])
    expect(read(attemptOf(result, name).logcat).match(/started: \w/g)).toEqual([`started: ${name}`]);
});

test("test storage gives this run's files only, and a file that a test announces is that test's", async () => {
  const status = { additionalTestOutputFile_trace: "/sdcard/trace.bin" };
  const files = { "/sdcard/googletest/test_outputfiles/old.txt": "old" };
  const { run } = await stage(
    { A: [{ name: "a", status, files: { "new.txt": "new", "/sdcard/trace.bin": "t" } }] },
    { devices: [{ files }], others: [{ name: "androidx.test.services" }] },
  );
  const result = await run({ runnerArgs: { useTestStorageService: true }, coverage: true });
  expect(result.artifacts.filter(({ kind }) => kind === "coverage")).toHaveLength(1);
  expect(result.artifacts.filter(({ kind }) => kind === "file")).toMatchObject([{ label: "new.txt" }]);
  expect(attemptOf(result, "a").artifacts).toMatchObject([{ label: "trace.bin" }]);
});

test("--push sends a folder, and --reverse reaches a server on the host until the run ends", async () => {
  const server = createServer((socket) => socket.end("pong")).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const { run, cwd, device } = await stage({
    A: [{ name: "a", steps: [{ connect: { port: 8080, expect: "pong" } }] }],
  });
  const big = Buffer.alloc(300_000, "xyz");
  writeFile(join(cwd, "fixtures", "deep", "big.bin"), big);
  const result = await run({ push: "fixtures:/data/local/tmp/f", reverse: `8080:${server.address().port}` });
  expect([result.exitCode, device.readFile("/data/local/tmp/f/deep/big.bin").equals(big), device.reverses]).toEqual([
    0,
    true,
    {},
  ]);
});

test("a secret reaches the runner and no output", async () => {
  const secret = "s3cr3t/(value)";
  const tests = [
    {
      name: `a[${secret}]`,
      outcome: "fail",
      message: `got ${secret}`,
      logs: [`token ${secret}`],
      status: { [secret]: secret },
    },
  ];
  const { run, cwd, device } = await stage({ A: tests });
  let printed = "";
  const reporters = [
    junitReporter(),
    jsonReporter(),
    htmlReporter(),
    ndjsonReporter({ stream: { write: (text) => (printed += text) } }),
  ];
  const result = await run({ runnerArgs: { apiToken: secret, useToken: "true" }, reporters, retries: 1 });
  expect([device.launches[0].args.apiToken, result.tests[0].name, result.tests[0].attempts.length]).toEqual([
    secret,
    "a[***]",
    2,
  ]);
  const out = join(cwd, "instr-results");
  const files = readdirSync(out, { recursive: true }).filter((name) => statSync(join(out, name)).isFile());
  for (const text of [printed, files.join(), ...files.map((name) => readFileSync(join(out, name), "latin1"))])
    expect(text).not.toContain("s3cr3t");
});

test("a secret that is an everyday word does not rename tests", async () => {
  const result = await (await stage({ A: ["testLogin"] })).run({ runnerArgs: { password: "test", token: "example" } });
  expect(result.tests).toMatchObject([{ className: `${APP}.A`, name: "testLogin" }]);
});

test("a log past its cap keeps its start and its end", () => {
  const log = new LogFile();
  let written = "";
  log.writeTo((text) => (written += text));
  for (let index = 0; index < 100_000; index++) log.add(`${index} ${"x".repeat(100)}`, true);
  log.end();
  expect(written.length).toBeLessThan(5.2 * 2 ** 20);
  expect(written).toMatch(/^0 x.*instr left out \d+ lines.*\n99999 x+\n$/s);
});

test.each([
  ["android.view.ViewRootImpl$CalledFromWrongThreadException: Only the original thread", /main thread/],
  ["androidx.test.espresso.base.RootViewPicker$RootViewWithoutFocusException: Waited", /no focus/],
  ["PerformException: Animations or transitions are enabled on the target device.", /Animations/],
  ["java.lang.SecurityException: uid 10 does not have android.permission.CAMERA", /permission/],
])("%s has a hint", (stack, hint) => expect(hintFor(stack)).toMatch(hint));

test("artifact names are stable, distinct, short, legal on Windows and inside the folder", () => {
  const awkward = fc.oneof(
    fc.string({ unit: "binary", maxLength: 400, size: "large" }),
    fc.constantFrom("..", ".", "", "CON", "nul.txt", "a", "A", "a.", "a b", "a_b", "../x", "C:\\x", "-rf"),
  );
  fc.assert(
    fc.property(fc.uniqueArray(fc.tuple(awkward, awkward), { selector: JSON.stringify, maxLength: 30 }), (pairs) => {
      const namesOf = (files = new FileNames()) =>
        pairs.flatMap(([className, name]) => [
          `${attemptStem({ className, name }, 1)}.logcat.txt`,
          files.claim("artifacts/d", [className, name]),
        ]);
      const paths = namesOf();
      expect([new Set(paths.map((path) => path.toLowerCase())).size, namesOf()]).toEqual([paths.length, paths]);
      for (const part of paths.flatMap((path) => path.split("/")))
        expect(part).toMatch(/^(?!(con|nul|aux|prn)(\.|$))((?![<>:"\\|?*])[!-~]){1,150}(?<!\.)$/i);
    }),
  );
});

describe("the output folder", () => {
  const writeRun = (folder, ...names) => {
    const output = new OutputFolder(folder);
    for (const name of names) output.write(name, "ours");
    output.close();
  };

  test("loses the last run's files and keeps everyone else's", () => {
    const folder = tempFolder();
    writeRun(folder, "junit.xml", "artifacts/a/1.txt", "artifacts/b/2.txt");
    writeFile(join(folder, "artifacts", "b", "notes.txt"), "mine");
    writeRun(folder, "results.json");
    expect(readdirSync(folder, { recursive: true }).sort()).toEqual([
      ".instr-files",
      "artifacts",
      join("artifacts", "b"),
      join("artifacts", "b", "notes.txt"),
      "results.json",
    ]);
    expect(() => writeRun(folder, "artifacts/b/notes.txt")).toThrow(/did not write/);
  });

  test("refuses a folder that holds someone else's report", () => {
    const folder = tempFolder();
    writeFile(join(folder, "index.html"), "my site");
    expect(() => writeRun(folder)).toThrow(/did not write the index.html/);
  });

  test("deletes nothing outside itself, whatever its list says", () => {
    const root = tempFolder();
    const kept = writeFile(join(root, "other", "kept.txt"), "x");
    mkdirSync(join(root, "out"));
    symlinkSync(join(root, "other"), join(root, "out", "link"), "junction");
    writeFile(join(root, "out", ".instr-files"), `../other/kept.txt\n${kept}\nlink/kept.txt\n`);
    writeRun(join(root, "out"), "junit.xml");
    expect(existsSync(kept)).toBe(true);
  });
});
