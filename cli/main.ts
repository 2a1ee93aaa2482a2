#!/usr/bin/env node
import { loadProgram } from "./loader.js";
import { VERSION } from "./version.js";

const args = process.argv.slice(2);
// Answered before anything else is loaded.
if (args.length === 1 && args[0] === "--version") process.stdout.write(`${VERSION}\n`);
else await loadProgram().main(args);
