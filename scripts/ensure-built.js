// Lets `npm start` and `npm test` work in a fresh clone: installs and builds whatever is missing or stale.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: ["ignore", 2, 2] });
const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (!existsSync(join(root, "node_modules", "rolldown"))) {
  node(
    process.env.npm_execpath,
    "ci",
    "--global=false",
    "--include=dev",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
  );
}

const sources = ["cli", "runner", "reporters", "src", "scripts"].flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
);
const builtAt = modified(join("dist", ".built"));
if ([...sources, "package.json", "package-lock.json"].some((path) => modified(path) >= builtAt))
  node(join("scripts", "build.js"));
