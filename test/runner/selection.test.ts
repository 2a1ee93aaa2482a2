import { describe, expect, test } from "vitest";
import { parseSelectors } from "../../runner/planning/selectors.js";
import { APP, executed, stage, verdicts } from "../support/fake-run.js";

test.each([
  ["a.B", ["a.B"]],
  ["a.B,a.C#m", ["a.B", "a.C#m"]],
  ["a.B#m[0],a.C", ["a.B#m[0]", "a.C"]],
  ["a.B#m[1,a.C,2]", ["a.B#m[1,a.C,2]"]],
  ["a.B#adds, then removes", ["a.B#adds, then removes"]],
])("--class %s", (text, expected) =>
  expect(parseSelectors(text, "--class").map((selector) => selector.text)).toEqual(expected),
);

const AWKWARD = [
  "m[a,b]",
  "m[[1], 2]",
  "m[",
  "m(x",
  "m[#1]",
  'it\'s "so" $HOME `x`',
  "größe[日本語 😀]",
  "m[0: x]",
  "m[ ]",
  "m[a\\b.*]",
];

describe.each([
  ["1.3", true],
  ["1.3", false],
  ["1.7", true],
  ["1.7", false],
])("with runner %s, test file readable: %s", (runnerVersion, testFileReadable) => {
  test("any test can be selected alone", async () => {
    const { run, device } = await stage(
      { A: AWKWARD },
      { devices: [{ testFileReadable }], tests: { instrumentation: { runnerVersion } } },
    );
    for (const name of AWKWARD) {
      const result = await run({ class: `${APP}.A#${name}`, logcat: false });
      expect([verdicts(result), result.exitCode]).toEqual([{ [`A#${name}`]: "passed" }, 0]);
    }
    expect(executed(device)).toEqual(AWKWARD.map((name) => `A#${name}`));
  });
});

const CLASSES = {
  "cart.CartTest": [
    { name: "adds", size: "small", annotations: ["x.Smoke"] },
    { name: "removes", size: "large" },
    "sums[0: a]",
    "sums[1: b]",
  ],
  "pay.PayTest": [{ name: "pays", size: "small" }],
};
const CART = `${APP}.cart.CartTest`;
const PAY = `${APP}.pay.PayTest`;

describe.each([{}, { isolate: "test" }])("filters intersect, with %j", (mode) => {
  test.each([
    [{ class: [CART, PAY], package: `${APP}.pay` }, "pays"],
    [{ class: [CART, `${CART}#adds`] }, "adds removes sums[0: a] sums[1: b]"],
    [{ class: [`${CART}#sums`, PAY] }, "pays sums[0: a] sums[1: b]"],
    [{ class: CART, notPackage: `${APP}.pay`, notClass: [`${CART}#sums`] }, "adds removes"],
    [{ package: `${APP}.cart`, size: "small" }, "adds"],
    [{ package: [`${APP}.cart`, `${APP}.pay`], notSize: "small" }, "removes sums[0: a] sums[1: b]"],
    [{ class: [PAY, `${CART}#removes`], size: "small" }, "pays"],
    [{ annotation: "x.Smoke" }, "adds"],
    [{ notAnnotation: "x.Smoke", size: "small" }, "pays"],
    [{ match: ["carttest", "pays"], grep: "#(pa|re)" }, "pays removes"],
    [{ runnerArgs: { class: `${CART}#adds,${PAY}` }, package: `${APP}.cart` }, "adds"],
  ])("%j", async (filter, names) => {
    const { run, device } = await stage(CLASSES);
    const result = await run({ ...filter, ...mode });
    expect(
      result.tests
        .map(({ name }) => name)
        .sort()
        .join(" "),
    ).toBe(names);
    expect([device.executions.length, result.exitCode]).toEqual([result.tests.length, 0]);
  });

  test.each([
    [{ class: `${APP}.cart.CartTets` }, `Did you mean ${CART}?`],
    [{ class: [PAY, `${CART}#addz`] }, `Did you mean ${CART}#adds?`],
    [{ class: "PayTest" }, `Did you mean ${PAY}?`],
    [{ match: ["CartTest", "PayTets"] }, `Did you mean ${PAY}?`],
    [{ package: `${APP}.pey` }, `${APP}.pay`],
    [{ match: ["CartTest", "PayTets"], size: "small" }, `Did you mean ${PAY}?`],
    [{ class: [PAY, `${CART}#addz`], size: "small" }, `Did you mean ${CART}#adds?`],
    [{ annotation: "x.Smoek" }, "There are at least 4 tests"],
    [{ class: PAY, size: "large" }, "There are at least 4 tests"],
  ])("%j matches nothing, and says so", async (filter, remedy) => {
    const result = await (await stage(CLASSES)).run({ ...filter, ...mode });
    expect(result.exitCode).toBe(3);
    expect(result.errors).toMatchObject([{ kind: "noTests", remedy: expect.stringContaining(remedy) }]);
    expect(result.tests.filter(({ status }) => status !== "passed")).toEqual([]);
  });

  test("a suite class brings in its members", async () => {
    const result = await (await stage({ ...CLASSES, All: { suite: [PAY] } })).run({ class: `${APP}.All`, ...mode });
    expect([verdicts(result), result.exitCode]).toEqual([{ "pay.PayTest#pays": "passed" }, 0]);
  });
});

test("a test that fails in one of its two runs in a process has failed", async () => {
  const result = await (
    await stage({ A: [{ name: "a", outcomes: ["fail", "pass"] }], All: { suite: [`${APP}.A`] } })
  ).run();
  expect([verdicts(result), result.tests[0].attempts.length]).toEqual([{ "A#a": "failed" }, 2]);
});

test("no tests at all is not green", async () => {
  expect((await (await stage({ A: [{ name: "a", minApi: 99 }] })).run()).exitCode).toBe(3);
});

test("--last-failed reruns what failed, and --failed-first starts with it", async () => {
  const { run, device } = await stage({ A: ["a"], B: ["b", { name: "c", outcome: "fail" }] });
  await run();
  expect(verdicts(await run({ lastFailed: true }))).toEqual({ "B#c": "failed" });
  await run({ failedFirst: true });
  expect(executed(device).slice(4)).toEqual(["B#c", "A#a", "B#b"]);
});

test("--last-failed warns of a failed class that it no longer finds", async () => {
  const stays = { A: [{ name: "a", outcome: "fail" }] };
  const { run, cwd } = await stage({ ...stays, B: [{ name: "b", outcome: "fail" }] });
  await run();
  expect((await run({ lastFailed: true })).warnings).toEqual([]);
  const { warnings } = await (await stage(stays)).run({ cwd, lastFailed: true });
  expect(warnings).toEqual([expect.stringContaining(`nothing to rerun of ${APP}.B.`)]);
});

test("a run of some tests leaves the other failures on record", async () => {
  const { run } = await stage({
    A: [{ name: "a", outcomes: ["fail", "pass"] }],
    B: [{ name: "b", outcome: "fail" }, "c"],
  });
  await run();
  await run({ class: `${APP}.A` });
  expect(verdicts(await run({ lastFailed: true }))).toEqual({ "B#b": "failed" });
});

test("--last-failed includes tests that never ran and were never named", async () => {
  const { run } = await stage({ A: ["a", { name: "b", outcomes: ["hang", "pass"] }, "c"] });
  const stop = new AbortController();
  await run({
    signal: stop.signal,
    reporters: [{ onEvent: (event) => event.type === "testStarted" && event.test.name === "b" && stop.abort() }],
  });
  expect(verdicts(await run({ lastFailed: true }))).toEqual({ "A#b": "passed", "A#c": "passed" });
});

test.each([
  [{ match: ["testA"] }, ["A#testA"]],
  [{ notClass: [`${APP}.A`] }, ["B#testC"]],
])("a subclass of the legacy runner runs only what %j selects", async (options, expected) => {
  const instrumentation = { runner: `${APP}.OwnRunner`, runnerVersion: "legacy" };
  const { run, device } = await stage({ A: ["testA", "testB"], B: ["testC"] }, { tests: { instrumentation } });
  expect([Object.keys(verdicts(await run(options))), executed(device)]).toEqual([expected, expected]);
});
