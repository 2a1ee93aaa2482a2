import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Sharding } from "../../runner/planning/shards.js";
import { Timings } from "../../runner/state/timings.js";
import { writeFile } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";

const shardOf = (id, total, timings) =>
  Array.from({ length: total }, (_, index) => index + 1).filter((index) =>
    new Sharding({ index, total }, timings).takesTest(id),
  );

test("a test's shard is fixed by its name, on every machine and in every release", () => {
  expect(
    ["a", "b", "c", "größe[0]"].flatMap((name) => shardOf({ className: "com.example.FooTest", name }, 8)),
  ).toMatchInlineSnapshot(`
    [
      1,
      6,
      5,
      2,
    ]
  `);
});

test("shared timings give each test one shard, and even loads", () => {
  const path = join(tempFolder(), "timings.json");
  fc.assert(
    fc.property(
      fc.array(fc.array(fc.integer({ min: 50, max: 500 }), { minLength: 1, maxLength: 30 }), {
        minLength: 20,
        maxLength: 40,
      }),
      fc.integer({ min: 1, max: 4 }),
      (durations, total) => {
        const classes = Object.fromEntries(durations.map((tests, index) => [`C${index}`, { ...tests }]));
        const timings = Timings.read(writeFile(path, JSON.stringify({ version: 1, classes })));
        const tests = durations.flatMap((each, index) =>
          each.map((ms, name) => ({ className: `C${index}`, name: `${name}`, ms })),
        );
        const shards = Array.from({ length: total }, (_, index) => new Sharding({ index: index + 1, total }, timings));
        const taken = shards.map((shard) =>
          [...tests, { className: "New", name: "n", ms: 0 }].filter((each) => shard.takesTest(each)),
        );
        expect([
          taken.flat().length,
          new Set(taken.flat().map(({ className, name }) => `${className}#${name}`)).size,
        ]).toEqual([tests.length + 1, tests.length + 1]);
        const loads = taken.map((each) => each.reduce((sum, { ms }) => sum + ms, 0));
        expect(Math.max(...loads)).toBeLessThan(1.3 * Math.min(...loads));
        expect(new Set(shards.map((shard) => shard.describe().suite)).size).toBe(1);
      },
    ),
    { numRuns: 30 },
  );
});
