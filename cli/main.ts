#!/usr/bin/env node
import { VERSION } from "./version.js";

const args = process.argv.slice(2);
// Answered before anything else is loaded.
if (args.length === 1 && args[0] === "--version") process.stdout.write(`${VERSION}\n`);
else {
  // From version 22, Node can keep the code that it compiles after this call.
  (process.getBuiltinModule("node:module") as { enableCompileCache?(): unknown }).enableCompileCache?.();
  await (await import("./program.js")).main(args);
}
