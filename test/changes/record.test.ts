import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { buildApk } from "../support/apk.js";
import { projectOf } from "./apps.js";
import { PHONE } from "./judge.js";

const SHOP = {
  app: { Cart: {}, Till: {} },
  tests: {
    CartTest: { uses: ["Cart"] },
    TillTest: { uses: ["Till"] },
    StepsTest: { annotations: [["org.junit.FixMethodOrder", ""]] },
  },
};
const ALL = ["CartTest", "TillTest", "StepsTest"];

async function passedShop(options = {}) {
  const project = projectOf(SHOP);
  (await project.plan(options)).passAll();
  return project;
}
const testsOf = ({ roots }) =>
  roots.flatMap(({ tests }) => tests.map((test) => `${test.className.slice(12)}#${test.name}`).sort());
const filesIn = (cwd, folder = "") =>
  readdirSync(join(cwd, ".instr", "changes", folder), { recursive: true })
    .map((name) => join(cwd, ".instr", "changes", folder, name))
    .filter((path) => statSync(path).isFile());

describe("the record of passes", () => {
  it("selects all at first, and nothing once all has passed", async () => {
    const { plan } = projectOf(SHOP);
    const first = await plan();
    expect(first.classes).toEqual(ALL);
    expect(first.reasons.CartTest).toBe("no pass is on record");
    first.passAll();
    expect((await plan()).roots).toEqual([]);
  });

  it("judges each unit by the build on which it passed", async () => {
    const { build, plan } = await passedShop();
    build({ edited: ["Cart", "Till"] });
    (await plan({ class: ["com.example.CartTest#a"] })).passAll();
    expect(testsOf(await plan())).toEqual(["CartTest#b", "TillTest#a", "TillTest#b"]);
    build();
    expect(testsOf(await plan())).toEqual(["CartTest#a"]);
  });

  it("does not take a shard's pass for the other shard's", async () => {
    const { plan } = projectOf(SHOP);
    const shard = { takesTest: ({ name }) => name === "a", takesRest: () => true };
    (await plan({}, { choices: [shard] })).passAll();
    expect(testsOf(await plan())).toEqual(["CartTest#b", "TillTest#b"]);
  });

  it("forgets a pass after a failure, on every kind of device", async () => {
    const { plan } = projectOf(SHOP);
    const { roots, changes, passAll } = await plan();
    passAll();
    const [cart, , steps] = roots;
    changes.recordPasses([{ root: cart }], ["tablet"], [{ root: cart, tests: ["b"] }, { root: steps }]);
    expect(testsOf(await plan())).toEqual(["CartTest#b", "StepsTest#a", "StepsTest#b"]);
    expect(testsOf(await plan({}, { kinds: ["tablet"] })).slice(0, 2)).toEqual(["CartTest#b", "TillTest#a"]);
  });

  it("selects what failed in a run without the flag", async () => {
    const { plan } = await passedShop();
    (await plan()).store.write("last-run.json", {
      failed: ["com.example.TillTest#b", "com.example.StepsTest#a"],
      roots: [],
    });
    const planned = await plan();
    expect(testsOf(planned)).toEqual(["TillTest#b", "StepsTest#a", "StepsTest#b"]);
    expect(planned.reasons.TillTest).toBe("did not pass last time");
  });

  it.each([{ class: ["com.example.StepsTest#a"] }, { grep: "StepsTest#a" }, { notClass: ["com.example.StepsTest#b"] }])(
    "counts a root that passed under %j only for that filter",
    async (filter) => {
      const { plan } = await passedShop(filter);
      expect((await plan(filter)).roots).toEqual([]);
      expect((await plan()).reasons.StepsTest).toBe("passed only under other filters");
    },
  );

  it("counts a pass without filters under any filter", async () => {
    const { plan } = await passedShop();
    for (const filter of [{ grep: "#a" }, { notAnnotation: ["org.junit.Ignore"] }, { package: ["com"] }])
      expect((await plan(filter)).roots).toEqual([]);
  });

  it("looks in the rest for cases that a filter may match, unless their class has passed", async () => {
    const RowsTest = { runWith: "org.junit.runners.Parameterized" };
    const { plan } = projectOf({ ...SHOP, tests: { ...SHOP.tests, RowsTest } });
    const { roots, changes, passAll } = await plan();
    const filter = { grep: "CartTest#a|EUR" };
    passAll();
    expect((await plan(filter)).reasons).toEqual({});
    changes.recordPasses([], PHONE, [{ root: roots.find(({ style }) => style === "parameterized") }]);
    expect((await plan(filter)).reasons).toEqual({ "(rest)": "may hold tests that the filters select" });
  });

  it("lets the runner answer for a method that does not seem to exist", async () => {
    const { plan } = await passedShop();
    expect((await plan({ class: ["com.example.CartTest#typo"] })).classes).toEqual(["CartTest"]);
  });

  it("keeps each set of devices apart, and lists by the last", async () => {
    const { plan } = await passedShop();
    const mixed = await plan({}, { kinds: [...PHONE, "tablet"] });
    expect(mixed.reasons.CartTest).toBe("the last passes were on other kinds of device");
    mixed.passAll();
    for (const kinds of [PHONE, ["tablet", ...PHONE], []]) expect((await plan({}, { kinds })).roots).toEqual([]);
    expect((await plan({}, { kinds: ["tablet"] })).classes).toEqual(ALL);
  });

  it("records nothing if an APK was rebuilt during the run", async () => {
    const { build, plan } = projectOf(SHOP);
    const planned = await plan();
    build({ app: { More: {} } });
    planned.passAll();
    build();
    expect((await plan()).classes).toEqual(ALL);
  });

  it("stays bounded, and keeps the build that spares the most", async () => {
    const { cwd, build, plan } = projectOf({
      ...SHOP,
      tests: { ...SHOP.tests, ManyTest: { tests: [..."abcdefghijklmnopqrst"] } },
    });
    (await plan()).passAll();
    for (const name of "abcdefghijklmnopqrst") {
      build({ app: { Cart: { strings: [name] } } });
      const { roots, changes } = await plan({ class: [`com.example.ManyTest#${name}`] }, { kinds: ["new"] });
      changes.recordPasses([{ root: roots[0] }], PHONE, []);
    }
    expect(filesIn(cwd, "builds")).toHaveLength(16);
    expect(filesIn(cwd, "code")).toHaveLength(2);
    expect((await plan()).classes).toEqual(["CartTest", "ManyTest"]);
  });
});

describe("what surrounds the code", () => {
  it("notices a runner argument, and stores no secret", async () => {
    const { cwd, plan } = await passedShop({ runnerArgs: { password: "hunter2-hunter2" } });
    expect(filesIn(cwd).filter((path) => readFileSync(path, "utf8").includes("hunter2"))).toEqual([]);
    expect((await plan({ runnerArgs: { password: "hunter2-hunter2" } })).roots).toEqual([]);
    for (const runnerArgs of [{ password: "another" }, {}])
      expect((await plan({ runnerArgs })).reasons.CartTest).toBe("a runner argument changed");
  });

  it("notices a pushed file, an option and another APK", async () => {
    const { cwd, plan } = projectOf(SHOP);
    const options = { push: ["data:/sdcard/data"], orchestrator: [] };
    mkdirSync(join(cwd, "data", "deep"), { recursive: true });
    writeFileSync(join(cwd, "data", "deep", "a.txt"), "1");
    (await plan(options)).passAll();
    expect((await plan(options)).roots).toEqual([]);
    expect((await plan(options, { options: { "--user": "10" } })).reasons.CartTest).toBe("the option --user changed");
    writeFileSync(join(cwd, "other.apk"), buildApk({ package: "org.other" }));
    expect((await plan({ ...options, app: ["app.apk", "other.apk"] })).reasons.CartTest).toBe("another APK changed");
    writeFileSync(join(cwd, "data", "deep", "a.txt"), "2");
    expect((await plan(options)).reasons.CartTest).toBe("a pushed file changed");
  });
});

describe("in doubt", () => {
  it.each(["passes", "builds"])("selects all when a file of %s was altered or cut", async (folder) => {
    const { cwd, plan } = await passedShop();
    const [path] = filesIn(cwd, folder);
    const text = readFileSync(path, "utf8");
    for (const damaged of [text.replace("Till", "Tall"), text.slice(0, 50), '{"version":1,"value":[[1]]}']) {
      writeFileSync(path, damaged);
      expect((await plan()).classes).toEqual(ALL);
    }
  });

  it("reads the code again when its summary is damaged", async () => {
    const { cwd, plan } = await passedShop();
    for (const path of filesIn(cwd, "code")) writeFileSync(path, readFileSync(path, "utf8").replace("Cart", "Curt"));
    expect((await plan()).roots).toEqual([]);
  });

  it("selects all and records nothing when the app's code is broken", async () => {
    const { build, plan } = await passedShop();
    build({ files: { "classes2.dex": "not dex" } });
    (await plan()).passAll();
    const { reasons, classes } = await plan();
    expect(classes).toEqual(ALL);
    expect(reasons.CartTest).toBe("the files could not be compared: it is not a dex file");
  });

  it("selects all without the app's APK", async () => {
    const { plan } = await passedShop({ app: [] });
    expect((await plan({ app: [] })).reasons.CartTest).toMatch(/^the APK of com.example was not given/);
  });
});
