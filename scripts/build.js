import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { adbkitPatch } from "./adbkit-patch.js";
import { noticesOf } from "./notices.js";
import { reportPageEsbuildPlugin } from "./report-page.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const LIBRARY = { index: "runner/index.ts", reporters: "reporters/index.ts", fake: "src/fake/index.ts" };

/** Each `import()` becomes a file of its own, so a command loads only what it uses. Returns the files that went in. */
async function bundle(entryPoints, chunkPrefix) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints,
    outdir: dist,
    bundle: true,
    splitting: true,
    // All code lies directly in dist/, so `..` from `import.meta.url` is always the package's root.
    chunkNames: `${chunkPrefix}-[name]-[hash]`,
    format: "esm",
    platform: "node",
    target: "node20",
    // Bundled CommonJS packages load Node's own modules with `require`.
    banner: {
      js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);',
    },
    // Its main file has lodash and xmlbuilder built in, without their notices.
    alias: { "junit-report-builder": "junit-report-builder/dist/index.es.js" },
    define: { INSTR_VERSION: JSON.stringify(version) },
    plugins: [reportPageEsbuildPlugin, adbkitPatch],
    metafile: true,
    logLevel: "warning",
  });
  return Object.keys(metafile.inputs);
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
const inputs = await Promise.all([bundle(LIBRARY, "library"), bundle({ cli: "cli/main.ts" }, "cli")]);
chmodSync(join(dist, "cli.js"), 0o755);
writeFileSync(join(dist, "THIRD-PARTY-NOTICES.txt"), noticesOf(root, inputs.flat()));
writeDeclarations();
writeFileSync(join(dist, ".built"), "");
