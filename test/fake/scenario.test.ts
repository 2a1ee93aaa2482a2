import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { describe, expect, it } from "vitest";
import { loadScenario, startFake } from "../../src/fake/index.js";
import { sampleScenario } from "../../src/fake/scenario/sample.js";
import { scenarioShape } from "../../src/fake/scenario/shape.js";
import { tempFolder } from "../support/temp.js";

const SCHEMA = "schemas/scenario.schema.json";

function mistakeIn(text) {
  const path = join(tempFolder(), "s.yaml");
  writeFileSync(path, text);
  try {
    loadScenario(path);
  } catch (error) {
    return `${error.name} ${error.message.replace(path, "s.yaml")} ${error.remedy}`;
  }
}

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

function toJsonSchema(shape) {
  if (shape.type === "optional") return toJsonSchema(shape.wrapped);
  if (shape.type === "custom" && shape.pipe?.[1]?.type === "strict_object") return toJsonSchema(shape.pipe[1]);
  const base = {
    strict_object: () => ({
      type: "object",
      properties: mapValues(shape.entries, toJsonSchema),
      required: Object.keys(shape.entries).filter((key) => shape.entries[key].type !== "optional"),
      additionalProperties: false,
    }),
    record: () => ({ type: "object", additionalProperties: toJsonSchema(shape.value) }),
    array: () => ({ type: "array", items: toJsonSchema(shape.item) }),
    union: () => ({ anyOf: shape.options.map(toJsonSchema) }),
    picklist: () => ({ enum: shape.options }),
    literal: () => ({ const: shape.literal }),
  }[shape.type]?.() ?? { type: shape.type };
  const refinements = (shape.pipe ?? []).map(
    ({ type, requirement }) =>
      ({
        integer: { type: "integer" },
        min_value: { minimum: requirement },
        max_value: { maximum: requirement },
        min_length: { minLength: requirement },
        regex: { pattern: requirement?.source },
        check: {
          anyOf: [
            { type: "number", minimum: 0 },
            { type: "string", pattern: "^(0|(\\d+(\\.\\d+)?(ms|s|m|h))+)$" },
          ],
        },
      })[type],
  );
  return Object.assign(base, ...refinements);
}

describe("scenarios", () => {
  it("has the built-in sample as a file", () => {
    expect(loadScenario("samples/scenarios/passing.yaml")).toEqual(sampleScenario);
  });

  it("publishes the schema that it checks against (vitest -u rewrites it)", async () => {
    const head = { $schema: "http://json-schema.org/draft-07/schema#", title: "A scenario for instr's fake devices" };
    const text = JSON.stringify({ ...head, ...toJsonSchema(scenarioShape) }, null, 2);
    await expect(`${text}\n`).toMatchFileSnapshot(`../../${SCHEMA}`);
  });

  it.each(["passing", "failures"])("accepts %s.yaml by the schema", (name) => {
    const validate = new Ajv().compile(JSON.parse(readFileSync(SCHEMA, "utf8")));
    expect(validate(loadScenario(`samples/scenarios/${name}.yaml`))).toBe(true);
    expect(validate({ devices: [{ bootMs: "soon" }] })).toBe(false);
  });

  const tests = "packages:\n  - name: a\n    classes:\n      - name: a.T\n        tests:\n          - ok\n";
  it.each([
    [
      "devices:\n  - serial: x\n    apiLevl: 3",
      's.yaml:3: devices[0].apiLevl is not a known key. Did you mean "apiLevel"?',
    ],
    [
      `${tests}          - name: b\n            outcome: crush`,
      's.yaml:8: packages[0].classes[0].tests[1].outcome cannot be "crush". Did you mean "crash"?',
    ],
    [`${tests}          - outcome: fail`, "s.yaml:7: packages[0].classes[0].tests[1].name is missing."],
    [
      `${tests}        afterClass: fial`,
      's.yaml:7: packages[0].classes[0].afterClass cannot be "fial". Did you mean "fail"?',
    ],
    ["devices:\n  - bootMs: 3 secs", "s.yaml:2: devices[0].bootMs is not a duration."],
    ["devices:\n  - apiLevel: new", 's.yaml:2: devices[0].apiLevel must be number, not "new".'],
    ["devices:\n  - {}\n  - serial: emulator-5554", 's.yaml:3: devices[1] repeats "emulator-5554".'],
    ["devices:\n  - faults:\n    - type: reboot", "s.yaml:3: devices[0].faults[0] has no single trigger."],
    [
      `${tests}devices:\n  - faults: [{ type: reboot, atTest: a.T#ko }]`,
      'names "a.T#ko", which the scenario lacks. Did you mean "a.T#ok"?',
    ],
    ["packages:\n  - name: a\n    instrumentation: { runnerVersion: 1.4 }", "Put the version in quotes"],
    ["", "s.yaml:1: the scenario must be a map of keys"],
    ["- a", "s.yaml:1: the scenario must be a map of keys, not a list"],
  ])("explains the mistake in %j", (text, explanation) => {
    expect(mistakeIn(text)).toMatch(/^UsageError /);
    expect(mistakeIn(text)).toContain(explanation);
  });

  it("takes a choice in any case and a number in quotes, and leaves text alone", () => {
    const scenario = (outcome, hook, ms, apiLevel) => {
      const tests = ["200", { name: "Fail", message: "200", outcome, outcomeOn: { d: outcome }, durationMs: ms }];
      const path = join(tempFolder(), "s.json");
      const devices = [{ apiLevel, toolMs: ms, settings: { a: "1.0" } }];
      writeFileSync(
        path,
        JSON.stringify({ devices, packages: [{ name: "a", classes: [{ name: "T", afterClass: hook, tests }] }] }),
      );
      return loadScenario(path);
    };
    expect(scenario("NativeCrash", "Fail", "200", "30")).toEqual(scenario("nativeCrash", "fail", 200, 30));
  });

  it("checks a scenario that is given as an object", async () => {
    await expect(startFake({ device: [] })).rejects.toMatchObject({ remedy: 'Did you mean "devices"?' });
  });
});
