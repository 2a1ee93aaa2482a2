import { randomUUID } from "node:crypto";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import PQueue from "p-queue";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { startFake } from "../../src/fake/index.js";
import { judge } from "../changes/judge.js";
import { workspace } from "../support/cli.js";
import { RIG_PROPERTY, rigs } from "./jvm-app.js";
import { APP, buildShop, passesOf, RUNNER_ARGS, TOOLCHAIN } from "./mutation-shop.js";

/** Each changes one thing that is not an ordinary instruction. */
const EDITS = {
  constant: ["MAX_ITEMS = 3", "MAX_ITEMS = 4"],
  "array-data": ["250, 900", "250, 901"],
  "switch-key": ['case "NZ"', 'case "AU"'],
  "caught-type": ["ArrayIndexOutOfBoundsException", "IllegalStateException"],
  "method-handle": ["Rounding::toTens", "Math::abs"],
  "access-flag": ["public class PaperReceipt", "class PaperReceipt"],
  interface: ["implements Payment \\{\\s+@Override", "{"],
  annotation: ["@Before ", "@org.junit.After "],
};
const NEW_LINES = { "new-lines": ["\n", "\n\n"] };
const HARMLESS = ["sound", "jumbo", "new-lines"];
/** No test notices, since none of their code runs. */
const SURVIVORS = ["Limits", "PricesSuite", "R", "R$layout"].map((name) => `${APP}.${name}`);

describe.skipIf(!TOOLCHAIN)("--changed, against mutants on the real runner", () => {
  let folder, builds, soundPasses;
  const judgeBuild = ({ app, test }) => judge({ cwd: folder, app: [app], test: [test], runnerArgs: RUNNER_ARGS });

  /** The passes of the sound build that a run of this build would repeat. A test in a suite is there twice. */
  async function selectedIn(build) {
    const { roots, changes } = await judgeBuild(build);
    expect(changes.obstacle).toBeUndefined();
    return roots.flatMap(({ classes, tests, style }) =>
      style === "plain"
        ? tests.map(({ className, name }) => `${className}#${name}`)
        : [...new Set(soundPasses)].filter((test) => classes.includes(test.split("#")[0])),
    );
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "instr-test-"));
    builds = await buildShop(folder, { ...EDITS, ...NEW_LINES });
    soundPasses = await passesOf(builds.get("sound"));
    expect(soundPasses).toHaveLength(21);
    expect((await selectedIn(builds.get("sound"))).sort()).toEqual(soundPasses.toSorted());
    (await judgeBuild(builds.get("sound"))).passAll();
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  it.each(HARMLESS)("selects nothing in the build %s", async (name) => {
    expect((await judgeBuild(builds.get(name))).reasons).toEqual({});
  });

  it.each([
    ["Voucher", ["ExportersTest", "VoucherTest"]],
    ["Queries", ["ExportersTest", "OrdersTest", "QueriesTest"]],
    ["Rounding", ["ExportersTest", "PricesSuite", "TaxesTest"]],
    ["BannerView", ["ExportersTest", "HomeTest"]],
    ["CardPayment", ["ExportersTest", "PaymentTest"]],
    ["CartTest", ["CartTest"]],
  ])("spares the tests that do not reach %s", async (name, selected) => {
    const { reasons } = await judgeBuild(builds.get(`${APP}.${name}`));
    expect(Object.keys(reasons).sort()).toEqual(["(rest)", ...selected.map((each) => `${APP}.${each}`)]);
  });

  it("works from the command line: it runs what is affected, counts the others, and installs only when it must", async () => {
    const id = randomUUID();
    const fake = await startFake({ devices: [0, 1].map(() => ({ properties: { [RIG_PROPERTY]: id } })) });
    onTestFinished(() => fake.close().then(() => rigs.delete(id)));
    const { instr, cwd, results } = workspace();
    const args = Object.entries(RUNNER_ARGS).flatMap(([key, value]) => ["-e", `${key}=${value}`]);
    const use = (name, command, device, ...flags) => {
      const { app, test, javaArgs } = builds.get(name);
      rigs.set(id, { toolchain: TOOLCHAIN, javaArgs, bodies: [] });
      copyFileSync(app, join(cwd, "app.apk"));
      copyFileSync(test, join(cwd, "test.apk"));
      const where = [
        "--adb",
        fake.address,
        "--device",
        fake.devices[device].serial,
        "--app",
        "app.apk",
        "--test",
        "test.apk",
      ];
      return instr([command, "--changed", ...where, ...args, ...flags]);
    };
    const classes = () => [...new Set(results().tests.map(({ className }) => className.slice(APP.length + 1)))].sort();

    expect([(await use("sound", "run", 0)).code, results().unaffected]).toEqual([0, 0]);
    const total = results().tests.length;
    const untouched = await use("new-lines", "run", 1);
    expect([untouched.code, results().tests, fake.devices[1].packages]).toEqual([0, [], []]);
    expect(untouched.stdout).toMatch(/nothing to run/i);
    expect(results().unaffected).toBeGreaterThan(total / 2);

    const mutant = `${APP}.Voucher`;
    expect((await use(mutant, "list", 0)).stdout).toMatch(
      /^com.example.shop.VoucherTest#\w+ {2}# .*Voucher.*changed$/m,
    );
    expect([(await use(mutant, "run", 0)).code, classes()]).toEqual([1, ["ExportersTest", "VoucherTest"]]);
    // What failed is selected until it passes, and then no more.
    expect([(await use(mutant, "run", 0)).code, classes()]).toEqual([1, ["VoucherTest"]]);
    const shards = [];
    for (const shard of ["1/2", "2/2"]) {
      expect((await use("sound", "run", 0, "--shard", shard, "--out", `shards/${shard[0]}`)).code).toBe(0);
      shards.push(...results(`shards/${shard[0]}`).tests.map(({ className, name }) => `${className}#${name}`));
    }
    expect(shards.sort()).toEqual(soundPasses.filter((test) => /Exporters|Voucher/.test(test)).sort());
    expect((await instr(["merge", "shards"])).code).toBe(0);
    expect([(await use("sound", "run", 0)).code, results().tests]).toEqual([0, []]);
  });

  it("selects every test that a mutant fails", async () => {
    const mutants = [...builds.values()].filter(({ name }) => !HARMLESS.includes(name));
    const passes = await new PQueue({ concurrency: 2 }).addAll(mutants.map((mutant) => () => passesOf(mutant)));
    const verdicts = [];
    for (const [index, mutant] of mutants.entries()) {
      const failing = without(soundPasses, passes[index]);
      const selected = await selectedIn(mutant);
      verdicts.push({ name: mutant.name, failing, selected, missed: without(failing, selected) });
    }
    expect(verdicts.filter(({ missed }) => missed.length > 0)).toEqual([]);
    expect(verdicts.flatMap(({ name, failing }) => (failing.length === 0 ? name : [])).sort()).toEqual(SURVIVORS);

    const spared = (key) => {
      const sum = verdicts.reduce((all, verdict) => all + verdict[key].length, 0);
      return Math.round(100 * (1 - sum / (mutants.length * soundPasses.length)));
    };
    console.log(
      `${mutants.length} mutants: ${spared("selected")}% of tests spared, of ${spared("failing")}% that pass`,
    );
  });
});

/** Takes each item out once. */
function without(items, others) {
  const left = [...others];
  return items.filter((item) => !left.includes(item) || !left.splice(left.indexOf(item), 1));
}
