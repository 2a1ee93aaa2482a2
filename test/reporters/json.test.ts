import { readdirSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { jsonReporter } from "../../reporters/json.js";
import { ndjsonReporter } from "../../reporters/ndjson.js";
import { anyRun, filesFrom, many, memoryOutput, result, runOf, textStream } from "./runs.js";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const schema = JSON.parse(read("schemas/results.schema.json"));
const validate = new Ajv({ strict: true }).compile(schema);

describe("results.json", () => {
  it("holds the result, and follows the schema", () => {
    const property = fc.property(anyRun, (run) => {
      const saved = JSON.parse(filesFrom(jsonReporter(), { ...run, shard: undefined })["results.json"]);
      expect(saved).toEqual(run);
      expect(validate(saved) || validate.errors).toBe(true);
    });
    fc.assert(property);
  });

  it("is written in pieces", () => {
    const output = memoryOutput();
    jsonReporter().onEnd(runOf(many(5000, (index) => result(`t${index}`))), output);
    expect(JSON.parse(output.files["results.json"]).tests).toHaveLength(5000);
    expect(output.longestPiece).toBeLessThan(100_000);
  });
});

describe("the schema", () => {
  const files = readdirSync(new URL("../../src/model", import.meta.url));
  const model = files.map((file) => read(`src/model/${file}`).replace(/\/\*\*.*?\*\//gs, "")).join("\n");

  function fieldsOf(name) {
    const [, parent, body] = new RegExp(`interface ${name}(?: extends (\\w+))? \\{(.*?)\\n\\}`, "s").exec(model);
    const fields = [...body.matchAll(/(\w+)(\??): ([^;]+);/g)].map(([, key, optional, type]) => ({
      key,
      optional,
      type,
    }));
    return parent ? [...fieldsOf(parent), ...fields] : fields;
  }

  function literalsOf(type) {
    const members = type.split("|").map((member) => member.trim());
    return members.filter(Boolean).flatMap((member) => {
      const alias = /^\w+$/.test(member) && new RegExp(`type ${member} =([^;]+);`).exec(model);
      return alias ? literalsOf(alias[1]) : JSON.parse(member);
    });
  }

  function expectSame(property, type) {
    if (type.endsWith("[]")) expectSame(property.items, type.slice(0, -2));
    else if (type === "Record<string, string>") expect(property.additionalProperties).toEqual({ type: "string" });
    else if (/^(string|number|boolean)$/.test(type)) expect(property.type.replace("integer", "number")).toBe(type);
    else if (type in schema.definitions) expect(property.$ref).toBe(`#/definitions/${type}`);
    else expect((property.enum ?? [property.const]).toSorted()).toEqual(literalsOf(type).sort());
  }

  it.each(Object.entries({ RunResult: schema, ...schema.definitions }))(
    "matches the model's %s",
    (name, definition) => {
      const fields = fieldsOf(name);
      const keysOf = (list) => list.map(({ key }) => key).sort();
      expect(Object.keys(definition.properties).sort()).toEqual(keysOf(fields));
      expect((definition.required ?? []).toSorted()).toEqual(keysOf(fields.filter(({ optional }) => !optional)));
      for (const { key, type } of fields) expectSame(definition.properties[key], type);
    },
  );

  it("allows added fields and refuses unknown statuses", () => {
    expect(validate(runOf([result("a", "passed", { added: 1 })], { added: 1 }))).toBe(true);
    expect(validate(runOf([result("a", "green")]))).toBe(false);
  });
});

describe("ndjson", () => {
  const run = runOf([result("a\nb")]);
  const notice = { type: "notice", level: "info", message: "two\nlines" };
  const finished = { type: "runFinished", result: run };

  it.each([
    ["a run", [notice], [notice, finished]],
    ["a result alone", [], [finished]],
  ])("prints a line for each event of %s, and ends once", (_, sent, printed) => {
    const stream = textStream();
    const reporter = ndjsonReporter({ stream });
    for (const event of sent) reporter.onEvent(event);
    reporter.onEnd(run, memoryOutput());
    reporter.onEvent(finished);
    expect(
      stream
        .text()
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toEqual(printed);
  });

  it("gives up on a reader that has stopped reading", () => {
    const reporter = ndjsonReporter({ stream: textStream({ writableLength: 2 ** 29 }) });
    expect(() => reporter.onEvent(notice)).toThrow("have not been read");
  });
});
