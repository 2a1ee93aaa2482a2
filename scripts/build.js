import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { bundlePatches } from "./bundle-patches.js";
import { noticesOf } from "./notices.js";
import { reportPageEsbuildPlugin } from "./report-page.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** Returns the files that went in. */
async function bundle({ define, ...options }) {
  const { metafile } = await build({
    absWorkingDir: root,
    outdir: dist,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    // Its main file has lodash and xmlbuilder built in, without their notices.
    alias: { "junit-report-builder": "junit-report-builder/dist/index.es.js" },
    define: { INSTR_VERSION: JSON.stringify(version), ...define },
    plugins: [reportPageEsbuildPlugin, bundlePatches],
    metafile: true,
    logLevel: "warning",
    ...options,
  });
  return Object.keys(metafile.inputs);
}

/** The cache only saves time, so a machine that cannot make one still gets its build. */
function saveCodeCache() {
  const cwd = mkdtempSync(join(tmpdir(), "instr-build-"));
  // It stops the search for a config file.
  mkdirSync(join(cwd, ".git"));
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(INSTR|GITHUB|ANDROID)_/.test(name)),
  );
  spawnSync(process.execPath, [join(root, "scripts", "warm-up.js")], { cwd, env, timeout: 60_000 });
  rmSync(cwd, { recursive: true, force: true });
}

rmSync(dist, { recursive: true, force: true });
const inputs = await Promise.all([
  bundle({
    entryPoints: { index: "runner/index.ts", reporters: "reporters/index.ts", fake: "src/fake/index.ts" },
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
  }),
  // A script and not a module, since only a script can start from saved bytecode. See cli/loader.ts.
  bundle({
    entryPoints: ["cli/program.ts"],
    format: "cjs",
    outExtension: { ".js": ".cjs" },
    define: { "import.meta.url": "BUNDLE_URL" },
    minifyWhitespace: true,
    lineLimit: 200,
  }),
  bundle({ entryPoints: { cli: "cli/main.ts", loader: "cli/loader.ts" } }),
]);
chmodSync(join(dist, "cli.js"), 0o755);
writeFileSync(join(dist, "THIRD-PARTY-NOTICES.txt"), noticesOf(root, inputs.flat()));
saveCodeCache();

const tsc = join(root, "node_modules", "typescript", "bin", "tsc");
const declarations = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--noCheck"];
execFileSync(process.execPath, [tsc, "-p", root, ...declarations, "--outDir", join(dist, "types")], {
  stdio: "inherit",
});
writeFileSync(join(dist, ".built"), "");
