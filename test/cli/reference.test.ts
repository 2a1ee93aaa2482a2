import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { COMMANDS } from "../../cli/commands.js";
import { spellingsOf } from "../../cli/config-file.js";
import { CLI_OPTIONS, CONFIG_OPTIONS, presentationOf, SHARED_OPTIONS } from "../../cli/options.js";
import { flagOf, isList } from "../../runner/options/definition.js";
import { OPTION_GROUPS } from "../../runner/options/definitions.js";

// These files are made from the option definitions. To rewrite them: npx vitest run test/cli/reference -u
const REFERENCE = new URL("../../docs/reference.md", import.meta.url);
const MARKER = "<!-- The rest is generated from the option definitions: npx vitest run test/cli/reference -u -->\n";

function flagCell(key, definition) {
  const { value } = presentationOf(definition);
  const flag = `${definition.alias ? `-${definition.alias}, ` : ""}--${definition.default === true ? "no-" : ""}${flagOf(key, definition)}`;
  return `\`${[flag, value].filter(Boolean).join(" ").replaceAll("|", "\\|")}\``;
}

function tableOf(definitions) {
  const rows = Object.entries(definitions).map(([key, definition]) => {
    const byDefault = [undefined, true].includes(definition.default) ? "" : ` Default: \`${definition.default}\`.`;
    return `| ${flagCell(key, definition)} | ${presentationOf(definition).text}.${byDefault}${isList(definition) ? " Repeatable." : ""} |`;
  });
  return ["| Flag | Meaning |", "| --- | --- |", ...rows].join("\n");
}

function commandSection({ usage, summary, shared, tolerated, own }) {
  const flags = shared.map((key) => flagCell(key, SHARED_OPTIONS[key]).replace(/^`(?:-e, )?(\S+?)( .*)?`$/, "`$1`"));
  const takes = tolerated
    ? "It takes the options of `instr run`."
    : flags.length > 0 && `Of the options above it takes ${flags.join(", ")}.`;
  return [
    `## \`instr ${usage}\``,
    [`${summary}.`, takes].filter(Boolean).join(" "),
    ...(own ? [tableOf(own)] : []),
  ].join("\n\n");
}

function configSchema() {
  const schemaOf = ({ type, text, choices, min, bare }) => {
    const word = choices ? { enum: choices } : { type: ["string", "integer"] };
    const shapes = {
      boolean: { type: "boolean" },
      count: { type: "integer", minimum: min },
      duration: { anyOf: [{ type: "string", pattern: "^(0|(\\d+(\\.\\d+)?(ms|s|m|h))+)$" }, { const: 0 }] },
      map: {
        type: ["object", "array", "string"],
        additionalProperties: { type: ["string", "number", "boolean"] },
        items: { type: "string" },
      },
    };
    const shape = shapes[type] ?? (isList({ type }) ? { anyOf: [word, { type: "array", items: word }] } : word);
    return { description: text, ...(bare === undefined ? shape : { anyOf: [shape, { const: true }] }) };
  };
  const entries = Object.entries(SHARED_OPTIONS);
  const properties = Object.fromEntries(
    entries.flatMap(([key, definition]) =>
      spellingsOf(key, definition).map((name) => [name, { $ref: `#/definitions/${key}` }]),
    ),
  );
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "instr config",
    type: "object",
    additionalProperties: false,
    properties: {
      $schema: { type: "string" },
      version: { const: 1 },
      presets: { type: "object", additionalProperties: { type: "object", additionalProperties: false, properties } },
      ...properties,
    },
    definitions: Object.fromEntries(entries.map(([key, definition]) => [key, schemaOf(definition)])),
  };
}

test("docs/reference.md has every flag as it is defined", async () => {
  const { run, ...others } = COMMANDS;
  const groups = Object.entries({ ...OPTION_GROUPS, "Beside the run": { ...CLI_OPTIONS, ...CONFIG_OPTIONS } });
  const sections = [
    `## \`instr ${run.usage}\``,
    ...groups.map(([title, group]) => `### ${title}\n\n${tableOf(group)}`),
    ...Object.values(others).map(commandSection),
  ];
  const [written] = readFileSync(REFERENCE, "utf8").split(MARKER);
  await expect(`${written}${MARKER}\n${sections.join("\n\n")}\n`).toMatchFileSnapshot("../../docs/reference.md");
});

test("the config schema is as the options are defined, takes the sample and refuses a slip", async () => {
  await expect(`${JSON.stringify(configSchema(), undefined, 2)}\n`).toMatchFileSnapshot(
    "../../schemas/config.schema.json",
  );
  const validate = new Ajv({ allowUnionTypes: true }).compile(configSchema());
  const sample = parse(readFileSync(new URL("../../samples/instr.config.yaml", import.meta.url), "utf8"));
  expect([sample, { retrys: 1 }, { presets: { ci: { timeout: 90 } } }].map((config) => validate(config))).toEqual([
    true,
    false,
    false,
  ]);
});
