#!/usr/bin/env node
import { VERSION } from "./version.js";

const args = process.argv.slice(2);
// Answered before anything else is loaded.
if (args.length === 1 && args[0] === "--version") process.stdout.write(`${VERSION}\n`);
else {
  const modules = process.getBuiltinModule("node:module");
  // From version 22, Node can keep the code that it compiles after this call.
  (modules as { enableCompileCache?(): unknown }).enableCompileCache?.();
  const program: typeof import("./program.js") = modules.createRequire(import.meta.url)("./cli-program.cjs");
  await program.main(args);
}
