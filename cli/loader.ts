import type { main } from "./program.js";

// Not imported, since importing a built-in module loads all of its lazy parts.
const { readFileSync, writeFileSync } = process.getBuiltinModule("node:fs");
const { createRequire } = process.getBuiltinModule("node:module");
const { Script } = process.getBuiltinModule("node:vm");

const PROGRAM = new URL("program.cjs", import.meta.url);
const CODE_CACHE = new URL(`program-${process.version}-${process.platform}-${process.arch}.cache`, import.meta.url);

/**
 * Loads the bundled command line with the bytecode that the build saved, since compiling it is a large part of a
 * short run. Under another Node there is none, and it is compiled as usual.
 */
export function loadProgram(): { main: typeof main; saveCodeCache(): void } {
  const source = `(function (module, require, BUNDLE_URL, IMPORT_MODULE) {${readFileSync(PROGRAM, "utf8")}\n})`;
  const script = new Script(source, { filename: "instr/dist/program.cjs", cachedData: readCodeCache() });
  const bundle = { exports: {} as { main: typeof main } };
  script.runInThisContext()(bundle, createRequire(PROGRAM), PROGRAM.href, (url: string) => import(url));
  return { main: bundle.exports.main, saveCodeCache: () => writeFileSync(CODE_CACHE, script.createCachedData()) };
}

function readCodeCache(): Buffer | undefined {
  try {
    return readFileSync(CODE_CACHE);
  } catch {
    return undefined;
  }
}
