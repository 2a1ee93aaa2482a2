import { describe, expect, it } from "vitest";
import { deviceWith, instrument, startedTests } from "./support.js";

const classes = [
  {
    name: "p.A",
    size: "small",
    tests: ["a", { name: "b", size: "large", annotations: ["p.Smoke"] }, { name: "old", maxApi: 30 }],
  },
  { name: "p.q.B", tests: ["m[0]", "m[1]", "m[2: x]", "n[a,b#c]", "o[[1], é]"] },
  { name: "p.q.B$Inner", tests: ["i"] },
  { name: "pq.C", ignored: true, tests: ["c"] },
];
const B = ["m[0]", "m[1]", "m[2: x]", "n[a,b#c]", "o[[1], é]"].map((name) => `p.q.B#${name}`);
const ALL = ["p.A#a", "p.A#b", ...B, "pq.C#null"];

async function selected(args, options?) {
  return startedTests(await instrument(await deviceWith(classes, options), args));
}

describe("AndroidJUnitRunner's selection", () => {
  it.each([
    ["", ALL],
    ["-e class p.A,p.A#b", ["p.A#b"]],
    ["-e class 'p.q.B$Inner,p.A#b,p.A#a'", ["p.q.B$Inner#i", "p.A#a", "p.A#b"]],
    ["-e class p.q.B#m", B.slice(0, 2)],
    ["-e class 'p.q.B#n[a,b#c]'", [B[3]]],
    ["-e class 'p.q.B#o[[1], é]'", [" é]#initializationError"]],
    ["-e class pq.C#c", []],
    ["-e class p.A -e package p.q", ["p.A#a", "p.A#b"]],
    ["-e package p -e notPackage p.q -e notClass p.A#a", ["p.A#b"]],
    ["-e size large", ["p.A#b"]],
    ["-e size huge", ALL],
    ["-e annotation p.Smoke", ["p.A#b"]],
    ["-e annotation p.Smok", ALL],
    ["-e class p.A -e notAnnotation p.Smoke", ["p.A#a"]],
    ["-e tests_regex '^\\Qp.q.B#o[[1]\\E\\x2c \\u00e9]$|A\\#a'", ["p.A#a", B[4]]],
    ["-e numShards 2 -e shardIndex 2", ALL],
    ["-e count true", ALL],
  ])("%s", async (args, expected) => {
    expect(await selected(args)).toEqual(expected);
  });

  it("cuts at every comma before 1.5", async () => {
    expect(await selected("-e class 'p.q.B#n[a,b#c]'", { runnerVersion: "1.4" })).toEqual(["b#initializationError"]);
  });

  it("shards by the hash of the test's name", async () => {
    const device = await deviceWith([{ name: "com.example.FooTest", tests: ["b"] }]);
    const counts = [];
    for (const index of [0, 1, 2, 3, 4])
      counts.push(startedTests(await instrument(device, `-e numShards 5 -e shardIndex ${index}`)).length);
    expect(counts).toEqual([0, 0, 1, 0, 0]);
  });

  it("takes any name from a test file, and runs everything for an empty one", async () => {
    const device = { files: { "/data/local/tmp/some": `${B[4]}\np.A#a\n`, "/data/local/tmp/none": "" } };
    expect(await selected("-e testFile /data/local/tmp/some", { device })).toEqual([B[4], "p.A#a"]);
    expect(await selected("-e testFile /data/local/tmp/none", { device })).toEqual(ALL);
  });

  it.each([
    ["-e testFile /data/local/tmp/f", "Could not read test file /data/local/tmp/f"],
    ["-e testFile /sdcard/f", "Could not read test file /sdcard/f"],
    ["-e class 'p.A#a['", "Could not find closing param ]"],
    ["-e numShards two", "NumberFormatException"],
    ["-e tests_regex '('", "PatternSyntaxException"],
    ["-e listener p.Nope", "Could not find extra class p.Nope"],
  ])("crashes at start on %s", async (args, cause) => {
    const device = { testFileReadable: false, files: { "/data/local/tmp/f": "p.A", "/sdcard/f": "p.A" } };
    const output = await instrument(await deviceWith(classes, { device }), args);
    expect(output).toContain(cause);
    expect(output).toMatch(/shortMsg=Process crashed.\nINSTRUMENTATION_CODE: 0\n$/);
  });

  it("runs a suite's classes twice in a scan", async () => {
    const device = await deviceWith([
      { name: "p.All", suite: ["p.A"] },
      { name: "p.A", tests: ["a"] },
    ]);
    expect(startedTests(await instrument(device))).toEqual(["p.A#a", "p.A#a"]);
  });
});
