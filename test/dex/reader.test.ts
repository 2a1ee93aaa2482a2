import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readOutline } from "../../runner/planning/apk-outline.js";
import { outlineOfDex } from "../../runner/planning/dex-outline.js";
import { readDexFiles } from "../../src/dex/apk-code.js";
import { readClasses } from "../../src/dex/dex-class.js";
import { writeDex } from "../../src/fake/junit/dex-writer.js";
import { testCodeOf } from "../../src/fake/junit/test-code.js";
import { kindsIn, TOOLCHAIN, testApkOf } from "../real-runner/rig.js";
import { buildZip } from "../support/apk.js";
import { RUNNER } from "../support/fake-run.js";
import { writeFile } from "../support/gradle-project.js";
import { supplied, tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";

const REAL_APKS = supplied("INSTR_REAL_APKS");
const SAMPLE = testCodeOf({
  name: "x",
  classes: [
    { name: "x.Größe", size: "small", tests: ["plain", { name: "日本語 😀", minApi: 30, annotations: ["x.Slow"] }] },
    { name: "x.All", suite: ["x.Größe", "x.Cases"] },
    { name: "x.Cases", tests: ["m[0]", "m[1]"], afterClass: "fail" },
  ],
});
const javaName = (descriptor) => descriptor.slice(1, -1).replaceAll("/", ".");
const inTemp = (name, bytes) => writeFile(join(tempFolder(), name), bytes);

/** One line for each class, method and annotation that reflection can see, as dexdump reads them. */
function factsByDexdump(path) {
  const dump = execFileSync("dexdump", ["-a", path], { encoding: "utf8", maxBuffer: 2 ** 30 });
  const facts = [];
  let [className, subject, section, annotations] = ["", undefined, "", []];
  for (const line of dump.split("\n")) {
    let match;
    if ((match = /^Annotations on (?:(class)|method #\d+ '(.*)'( parameters)?|field)/.exec(line)))
      subject = match[1] ? "" : match[3] ? undefined : match[2] && `#${match[2]}`;
    else if ((match = /^ {2}VISIBILITY_RUNTIME (\S+)/.exec(line)) && subject !== undefined)
      annotations.push(`${subject} @${javaName(match[1])}`);
    else if ((match = /^ {2}Class descriptor {2}: '(.*)'/.exec(line))) {
      className = javaName(match[1]);
      facts.push(...annotations.map((each) => className + each));
      [annotations, subject, section] = [[], undefined, ""];
    } else if ((match = /^ {2}Superclass +: '(.*)'/.exec(line)))
      facts.push(`${className} extends ${javaName(match[1])}`);
    else if ((match = /^ {2}\w+ (fields|methods) +-/.exec(line))) section = match[1];
    else if ((match = /^ {6}name +: '(.*)'/.exec(line)) && section === "methods")
      facts.push(`${className}#${match[1]}`);
  }
  return new Set(facts);
}

function factsByReader(files) {
  const on = (subject, annotations) => [...annotations.keys()].map((type) => `${subject} @${type}`);
  return new Set(
    [...readClasses(files).values()].flatMap((each) => [
      `${each.name} extends ${each.superclass}`,
      ...on(each.name, each.annotations()),
      ...each
        .methods()
        .flatMap(({ name, annotations }) => [`${each.name}#${name}`, ...on(`${each.name}#${name}`, annotations)]),
    ]),
  );
}

function expectSameFacts(path, files) {
  const [theirs, ours] = [factsByDexdump(path), factsByReader(files)];
  const missingFrom = (a, b) => [...b].filter((fact) => !a.has(fact)).slice(0, 10);
  expect([missingFrom(ours, theirs), missingFrom(theirs, ours), ours.size > 5]).toEqual([[], [], true]);
}

describe.skipIf(!tool("dexdump"))("against dexdump", () => {
  test("the fake's dex is valid, and reads the same", () => {
    const dex = testCodeOf({
      name: "x",
      classes: [
        { name: "x.A", size: "small", tests: ["a", { name: "b", minApi: 30 }] },
        { name: "x.All", suite: ["x.A"] },
      ],
    });
    expectSameFacts(inTemp("classes.dex", dex), [dex]);
  });

  test.skipIf(!REAL_APKS || !TOOLCHAIN).each([
    ["uiautomator2", "io.appium.uiautomator2.server.test.AppiumUiAutomator2Server#startServer"],
    ["espresso", "io.appium.espressoserver.EspressoServerRunnerTest#startEspressoServer"],
  ])("appium's %s test APK reads the same, and has its one test", (driver, onlyTest) => {
    const path =
      driver === "espresso"
        ? join(TOOLCHAIN, "espresso-1.7.apk")
        : join(
            REAL_APKS,
            readdirSync(REAL_APKS).find((name) => name.includes("androidTest")),
          );
    expectSameFacts(path, readDexFiles(path));
    const roots = readOutline(path, RUNNER).classes.filter(({ scanned }) => scanned);
    expect(
      roots.flatMap(({ name, style, methods }) => methods.map((method) => `${name}#${method.name} ${style}`)),
    ).toEqual([`${onlyTest} plain`]);
  });
});

test("an outline has names in any script, filters, members and tear-downs", () => {
  expect(outlineOfDex(readClasses([SAMPLE]), RUNNER).classes).toMatchObject([
    {
      name: "x.Größe",
      style: "plain",
      methods: [
        { name: "plain", size: "small", condition: undefined },
        { name: "日本語 😀", annotations: expect.arrayContaining(["x.Slow"]), condition: { minApi: 30 } },
      ],
    },
    { name: "x.All", style: "wrapper", members: ["x.Größe", "x.Cases"] },
    { name: "x.Cases", style: "parameterized", methods: [{ name: "m" }], hasTearDown: true },
  ]);
});

test("a class looks quick unless a rule or a size, its own or inherited, suggests a screen", () => {
  const method = (name, type) => ({ name, annotations: { [type]: {} } });
  const methods = [method("works", "org.junit.Test")];
  const dex = writeDex([
    { name: "x.Logic", methods },
    { name: "x.Large", methods, annotations: { "androidx.test.filters.LargeTest": {} } },
    { name: "x.WithRule", methods: [...methods, method("getCompose", "org.junit.Rule")] },
    { name: "x.Heir", superclass: "x.WithRule" },
  ]);
  const { classes } = outlineOfDex(readClasses([dex]), RUNNER);
  expect(Object.fromEntries(classes.map(({ name, looksQuick }) => [name, looksQuick]))).toEqual({
    "x.Logic": true,
    "x.Large": false,
    "x.WithRule": false,
    "x.Heir": false,
  });
});

test.skipIf(!TOOLCHAIN)("each kind of class is judged by its runner, from javac's and dx's output", () => {
  const path = inTemp(
    "test.apk",
    testApkOf([...kindsIn("green"), "red.class_timeout", "red.hidden_suite", "red.suite_method"]),
  );
  const classes = readOutline(path, RUNNER).classes.map((each) => [
    each.name.replace(/^org\.example\.\w+\./, ""),
    each,
  ]);
  const methods = (...names) => names.map((name) => ({ name }));
  expect(Object.fromEntries(classes)).toMatchObject({
    "plain.CartTest": { style: "plain", scanned: true },
    "inherited.BaseTest": { scanned: false },
    "inherited.SecondTest": { style: "plain", methods: methods("inherited", "overridden") },
    "junit3.OldTest": { style: "plain", methods: methods("testA", "testB"), hasSuiteMethod: false },
    "suite_method.AdaptedTest": { style: "plain", hasSuiteMethod: true },
    "ordered.StepsTest": { style: "ordered" },
    "class_timeout.SlowTest": { style: "ordered" },
    "injector.FlagsTest": { style: "parameterized" },
    "enclosed.OuterTest": {
      style: "wrapper",
      members: [expect.stringMatching(/\$Second$/), expect.stringMatching(/\$First$/)],
    },
    "enclosed.OuterTest$First": { scanned: false },
    "junit_params.AgeTest": { style: "custom", opaque: false },
    "jupiter.ParserTest": { style: "custom", opaque: false },
    "flutter.MainActivityTest": { style: "custom", opaque: true },
    "hidden_suite.FlaggingSuite": { style: "custom", opaque: true },
  });
});

test("a class that extends itself ends the search", () => {
  const dex = writeDex([
    { name: "x.A", superclass: "x.A", methods: [{ name: "a", annotations: { "org.junit.Test": {} } }] },
  ]);
  expect(outlineOfDex(readClasses([dex]), RUNNER).classes).toMatchObject([
    { style: "custom", methods: [{ name: "a" }] },
  ]);
});

test("damage anywhere in a dex file is a RangeError at worst", () => {
  const damage = fc.array(fc.tuple(fc.nat(SAMPLE.length - 1), fc.constantFrom(0, 1, 0x7f, 0x80, 0xff)), {
    minLength: 1,
    maxLength: 8,
  });
  let refused = 0;
  fc.assert(
    fc.property(damage, (changes) => {
      const dex = Buffer.from(SAMPLE);
      for (const [at, value] of changes) dex[at] = value;
      try {
        outlineOfDex(readClasses([dex]), RUNNER);
      } catch (error) {
        expect(error).toBeInstanceOf(RangeError);
        refused++;
      }
    }),
    { numRuns: 3000 },
  );
  expect(refused).toBeGreaterThan(100);
});

test("an APK with broken code has no outline", () => {
  const outlineOf = (dex) => readOutline(inTemp("test.apk", buildZip({ "classes.dex": dex })), RUNNER);
  expect([outlineOf(SAMPLE).classes.length, outlineOf(SAMPLE.subarray(0, 300)), outlineOf("dex")]).toEqual([
    3,
    undefined,
    undefined,
  ]);
});
