import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { buildApk } from "../support/apk.js";
import { workspace } from "../support/cli.js";
import { APP, RUNNER, stage, verdicts } from "../support/fake-run.js";
import { stageOrchestrated } from "../support/orchestrator.js";
import { projectOf } from "./apps.js";
import { dexOf } from "./dex-with-code.js";

const ALL = ["CartTest#a", "CartTest#b", "TillTest#a", "TillTest#b"];
const PHONE_AND_TABLET = [{ model: "Phone" }, { model: "Tablet" }];
const MORE = {
  name: `${APP}.more`,
  installed: false,
  instrumentation: { target: APP },
  classes: [{ name: `${APP}.MoreTest`, tests: ["a"] }],
};

function writeMoreApk(cwd) {
  const files = { "classes.dex": dexOf([{ name: `${APP}.MoreTest`, tests: ["a"] }]) };
  const instrumentation = [{ name: RUNNER, targetPackage: APP }];
  writeFileSync(join(cwd, "more.apk"), buildApk({ package: MORE.name, instrumentation, files }));
}

/** Whole runs on the fake. `b` is what CartTest#b does there. */
async function shop(b = {}, { cart = {}, stages = stage, ...more } = {}) {
  const staged = await stages({ CartTest: { tests: ["a", { name: "b", ...b }], ...cart }, TillTest: ["a", "b"] }, more);
  const { cwd, build } = projectOf({
    app: { Cart: {}, Till: {} },
    tests: { CartTest: { uses: ["Cart"] }, TillTest: { uses: ["Till"] } },
  });
  const run = (options = {}) =>
    staged.run({ cwd, app: ["app.apk"], test: ["test.apk"], changed: true, screenshots: false, ...options });
  const ran = async (options = {}) => Object.keys(verdicts(await run(options))).sort();
  return { cwd, build, staged, fake: staged.fake, run, ran };
}

describe("a pass does not stand for", () => {
  it("every kind of device, unless it is from a matrix", async () => {
    const { run } = await shop({}, { devices: PHONE_AND_TABLET });
    expect((await run()).tests).toHaveLength(4);
    expect((await run({ matrix: true })).tests).toHaveLength(8);
    expect((await run({ matrix: true })).tests).toEqual([]);
  });

  it("a test that the runner's own filter left out", async () => {
    const { ran } = await shop({ outcome: "fail" });
    const filter = { runnerArgs: { tests_regex: "#a" } };
    expect(await ran(filter)).toEqual(["CartTest#a", "TillTest#a"]);
    expect(await ran(filter)).toEqual([]);
    expect(await ran()).toEqual(["CartTest#b", "TillTest#b"]);
  });

  it.each([
    [{}, { testTimeout: "30s" }],
    [{}, { idleTimeout: "30s" }],
    [{}, { coverage: true }],
    [{ reverse: ["8080"] }, {}],
    [{ setupDevice: () => "signs in" }, { setupDevice: () => "signs out" }],
  ])("other options: %o, then %o", async (before, after) => {
    const { ran } = await shop();
    await ran(before);
    expect(await ran(after)).toEqual(ALL);
  });
});

it.each([{ grep: "typo" }, { grep: "[^]typo" }, { size: "small" }, { class: [`${APP}.CartTest`], grep: "typo" }])(
  "is not green when %j matches no test",
  async (filter) => {
    const { run } = await shop();
    await run();
    expect([(await run(filter)).exitCode, (await run(filter)).exitCode]).toEqual([3, 3]);
  },
);

it("does not install a module that is untouched", async () => {
  const { cwd, build, fake, ran } = await shop({}, { others: [MORE], devices: [{}, {}] });
  writeMoreApk(cwd);
  const on = ({ serial }) => ({ test: ["test.apk", "more.apk"], devices: [serial] });
  expect(await ran(on(fake.devices[0]))).toHaveLength(5);
  build({ edited: ["CartTest"] });
  expect(await ran(on(fake.devices[1]))).toEqual(ALL.slice(0, 2));
  expect(fake.devices.map(({ packages }) => packages.includes(MORE.name))).toEqual([true, false]);
});

it("keeps passes under Orchestrator apart, and none for an assumption", async () => {
  const { staged, ran } = await shop({ outcome: "assumption" }, { stages: stageOrchestrated });
  const orchestrator = ["o.apk", "s.apk"].map((name) => join(staged.cwd, name));
  expect(await ran({ orchestrator })).toEqual(ALL);
  expect(await ran({ orchestrator })).toEqual(["CartTest#b"]);
  expect(await ran({ orchestrator: [] })).toEqual(ALL);
});

it("runs what each build affects under --watch", async () => {
  const { cwd, build, fake } = await shop();
  const { start, results } = workspace();
  const apks = ["--app", join(cwd, "app.apk"), "--test", join(cwd, "test.apk")];
  const { sees } = start(["run", "--watch", "--changed", "--adb", fake.address, ...apks]);
  await sees("Watching");
  build({ edited: ["Till"] });
  await sees("Watching", 2);
  expect(Object.keys(verdicts(results())).sort()).toEqual(ALL.slice(2));
});

it("holds a pass under options that no test can notice", async () => {
  const { ran } = await shop();
  await ran({ reverse: ["8080:9001"] });
  expect(await ran({ reverse: ["8080:9002"], retries: 2, bail: 1, out: "other", timeout: "5m" })).toEqual([]);
});

describe("a run without the flag ends the pass of a test that", () => {
  const FAILS_ONCE = { outcomes: ["pass", "fail", "pass"] };

  it("was flaky", async () => {
    const { ran } = await shop(FAILS_ONCE);
    await ran();
    await ran({ changed: false, retries: 1 });
    expect(await ran()).toEqual(["CartTest#b"]);
  });

  it("failed in quarantine", async () => {
    const { cwd, ran } = await shop(FAILS_ONCE);
    writeFileSync(join(cwd, "quarantine.txt"), `${APP}.CartTest#b`);
    await ran();
    await ran({ changed: false, quarantine: "quarantine.txt" });
    expect(await ran()).toEqual(["CartTest#b"]);
  });

  it("failed before another module's run", async () => {
    const { cwd, ran } = await shop(FAILS_ONCE, { others: [MORE] });
    writeMoreApk(cwd);
    await ran();
    await ran({ changed: false });
    expect(await ran({ changed: false, test: ["more.apk"] })).toEqual(["MoreTest#a"]);
    expect(await ran()).toEqual(["CartTest#b"]);
  });

  it("failed on this kind of device, and then passed on another", async () => {
    const { ran } = await shop(FAILS_ONCE, { devices: PHONE_AND_TABLET });
    await ran({ model: ["Phone"] });
    await ran({ model: ["Phone"], changed: false });
    await ran({ model: ["Tablet"], changed: false });
    expect(await ran({ model: ["Phone"] })).toEqual(["CartTest#b"]);
  });
});

describe("the next run takes up", () => {
  it.each([
    ["a flaky test", { outcomes: ["fail", "pass"] }, { retries: 1 }],
    ["a test that failed one repetition", { outcomes: ["pass", "fail", "pass"] }, { repeat: 3 }],
    ["a crashed test", { outcomes: ["crash", "pass"] }, {}],
    ["a test whose assumption failed", { outcomes: ["assumption", "pass"] }, {}],
    ["a test that was never reported", { outcomes: ["vanish", "pass"] }, {}],
  ])("%s", async (_, b, options) => {
    const { ran } = await shop(b);
    await ran(options);
    expect(await ran()).toContain("CartTest#b");
  });

  it("what --bail kept from running", async () => {
    const { ran } = await shop({ outcomes: ["fail", "pass"] });
    await ran({ bail: 1, isolate: "class" });
    expect(await ran({ isolate: "class" })).toEqual(expect.arrayContaining(ALL.slice(1)));
  });

  it.each(["fail", "crash"])("a class whose tear-down ended with %s", async (outcome) => {
    const { ran } = await shop({}, { cart: { afterClass: { outcome, times: 1 } } });
    await ran();
    expect(await ran()).toEqual(expect.arrayContaining(ALL.slice(0, 2)));
  });

  it("what a lost device of a matrix did not run", async () => {
    const faults = [{ type: "disconnect", atTest: "CartTest#b" }];
    const { fake, run } = await shop({}, { devices: [{ model: "Phone" }, { model: "Tablet", faults }] });
    expect((await run({ matrix: true, deviceTimeout: "100ms" })).exitCode).toBe(3);
    fake.devices[1].plug();
    const { tests } = await run({ matrix: true });
    expect(tests.filter(({ className, name }) => `${className}#${name}` === `${APP}.CartTest#b`)).toHaveLength(2);
  });
});
