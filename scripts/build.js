import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundlePatches } from "./bundle-patches.js";
import { noticesOf } from "./notices.js";
import { reportPageEsbuildPlugin } from "./report-page.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

rmSync(dist, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: {
    cli: "cli/main.ts",
    index: "runner/index.ts",
    reporters: "reporters/index.ts",
    fake: "src/fake/index.ts",
  },
  outdir: dist,
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  // Its main file has lodash and xmlbuilder built in, without their notices.
  alias: { "junit-report-builder": "junit-report-builder/dist/index.es.js" },
  minifyWhitespace: true,
  lineLimit: 200,
  define: { INSTR_VERSION: JSON.stringify(version) },
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  plugins: [reportPageEsbuildPlugin, bundlePatches],
  metafile: true,
  logLevel: "warning",
});
chmodSync(join(dist, "cli.js"), 0o755);
writeFileSync(join(dist, "THIRD-PARTY-NOTICES.txt"), noticesOf(root, Object.keys(metafile.inputs)));

const tsc = join(root, "node_modules", "typescript", "bin", "tsc");
const declarations = [
  "--noEmit",
  "false",
  "--declaration",
  "--emitDeclarationOnly",
  "--noCheck",
  "--outDir",
  join(dist, "types"),
];
execFileSync(process.execPath, [tsc, "-p", root, ...declarations], { stdio: "inherit" });
writeFileSync(join(dist, ".built"), "");
