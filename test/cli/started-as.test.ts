import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { startedAs } from "../../cli/started-as.js";
import { save } from "../reporters/runs.js";
import { tempFolder } from "../support/temp.js";

const NPM = { npm_config_user_agent: "npm/11.0.0 node/v22.12.0" };

function install(modules, bin) {
  const root = tempFolder();
  const script = save(root, `${modules}/instr/dist/cli.js`, "");
  const link = join(root, bin, "instr");
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(script, link);
  return { script, link, PATH: dirname(link) };
}

describe.runIf(process.platform !== "win32")("a rerun hint starts", () => {
  test("as a global install was started", () => {
    const { script, link, PATH } = install("lib/node_modules", "bin");
    expect(startedAs(link, { PATH })).toEqual(["instr"]);
    expect(startedAs(link, { PATH, ...NPM, npm_lifecycle_event: "e2e" })).toEqual(["instr"]);
    expect(startedAs(link, { PATH, ...NPM, npm_lifecycle_event: "npx" })).toEqual(["npx", "instr"]);
    expect(startedAs(script, { PATH })).toEqual(["node", script]);
    expect(startedAs(link, { PATH: install("lib/node_modules", "bin").PATH })).toEqual([link]);
  });

  test("with the package manager that started a project's own install", () => {
    const { script, link, PATH } = install("node_modules", "node_modules/.bin");
    expect(startedAs(link, { PATH, ...NPM })).toEqual(["npx", "instr"]);
    expect(startedAs(script, { PATH, npm_config_user_agent: "pnpm/10.0.0" })).toEqual(["pnpm", "exec", "instr"]);
    expect(startedAs(join(process.cwd(), "node_modules/.bin/instr"), {})).toEqual(["./node_modules/.bin/instr"]);
  });

  test("never with an npx that would ask the registry for instr", () => {
    const { link, PATH } = install("_npx/1a/node_modules", "_npx/1a/node_modules/.bin");
    expect(startedAs(link, { PATH, ...NPM, npm_lifecycle_event: "npx" })).toEqual([link]);
  });
});
