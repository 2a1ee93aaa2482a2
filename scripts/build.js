import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "rolldown";
import { adbkitPatch } from "./adbkit-patch.js";
import { noticesOf } from "./notices.js";
import { reportPagePlugin } from "./report-page.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const LIBRARY = { index: "runner/index.ts", reporters: "reporters/index.ts", fake: "src/fake/index.ts" };

/** Each `import()` becomes a file of its own, so a command loads only what it uses. Returns the files that went in. */
async function bundle(input, format, chunkPrefix) {
  const extension = format === "cjs" ? "cjs" : "js";
  const { output } = await build({
    cwd: root,
    input,
    platform: "node",
    // Its main file has lodash and xmlbuilder built in, without their notices.
    resolve: { alias: { "junit-report-builder": "junit-report-builder/dist/index.es.js" } },
    transform: { target: "node20", define: { INSTR_VERSION: JSON.stringify(version) } },
    plugins: [reportPagePlugin, adbkitPatch],
    // yargs has `import.meta.resolve` in a feature that instr does not use.
    onLog: (level, log, report) => (log.code === "EMPTY_IMPORT_META" && log.id.includes("yargs")) || report(level, log),
    output: {
      dir: dist,
      format,
      strict: true,
      comments: false,
      entryFileNames: `[name].${extension}`,
      // All code lies directly in dist/, so `..` from `import.meta.url` is always the package's root.
      chunkFileNames: `${chunkPrefix}-[name]-[hash].${extension}`,
    },
  });
  return output.flatMap(({ moduleIds = [] }) => moduleIds).map((id) => relative(root, id).replaceAll(sep, "/"));
}

function writeDeclarations() {
  const tsc = join(root, "node_modules", "typescript", "bin", "tsc");
  const options = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--noCheck"];
  execFileSync(process.execPath, [tsc, "-p", root, ...options, "--outDir", join(dist, "types")], { stdio: "inherit" });
  // They mention Buffer, and a user's TypeScript loads Node's types only when it is told to.
  for (const entry of Object.values(LIBRARY)) {
    const path = join(dist, "types", entry.replace(/ts$/, "d.ts"));
    writeFileSync(path, `/// <reference types="node" />\n${readFileSync(path, "utf8")}`);
  }
}

rmSync(dist, { recursive: true, force: true });
const inputs = await Promise.all([
  bundle(LIBRARY, "esm", "library"),
  bundle({ cli: "cli/main.ts" }, "esm", "cli"),
  // Node loads CommonJS files faster than ES modules, and a run needs some fifty.
  bundle({ "cli-program": "cli/program.ts" }, "cjs", "cli"),
]);
chmodSync(join(dist, "cli.js"), 0o755);
writeFileSync(join(dist, "THIRD-PARTY-NOTICES.txt"), noticesOf(root, inputs.flat()));
writeDeclarations();
writeFileSync(join(dist, ".built"), "");
