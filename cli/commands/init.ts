import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { messageOf, UsageError } from "../../src/model/errors.js";
import { EXIT } from "../../src/model/verdict.js";
import { CONFIG_NAMES } from "../config-search.js";
import { print } from "../print.js";

const SCHEMA_NAME = "instr.schema.json";
const SCHEMA_TITLE = '"title": "instr config"';
const SCHEMA_LINE = `# yaml-language-server: $schema=${SCHEMA_NAME}`;
const STARTER = `${SCHEMA_LINE}
# The keys are the flags of \`instr run\`. For example:
#
# test-timeout: 90s
# presets:
#   ci:
#     retries: 2
version: 1
`;

/** An editor finds the schema by a path from the config file, and an installed instr is in another place on each machine. */
export default async function init(): Promise<number> {
  if (existsSync(SCHEMA_NAME) && !readFileSync(SCHEMA_NAME, "utf8").includes(SCHEMA_TITLE))
    throw new UsageError(`instr did not write the ${SCHEMA_NAME} that is here.`, "Move it, and run this again.");
  write(SCHEMA_NAME, readFileSync(createRequire(import.meta.url).resolve("instr/schemas/config.schema.json"), "utf8"));

  const config = CONFIG_NAMES.find((name) => existsSync(name));
  if (!config) write("instr.config.yaml", STARTER);
  else if (!readFileSync(config, "utf8").includes(SCHEMA_NAME)) {
    const line = config.endsWith(".json") ? `"$schema": "./${SCHEMA_NAME}"` : SCHEMA_LINE;
    print(`For your editor to check ${config}, add this at its top:\n  ${line}`);
  }
  return EXIT.green;
}

function write(name: string, text: string): void {
  try {
    writeFileSync(name, text);
  } catch (error) {
    throw new UsageError(`Cannot write ${name}: ${messageOf(error)}.`, "Run this in a folder that you can write to.");
  }
  print(`Wrote ${name}`);
}
