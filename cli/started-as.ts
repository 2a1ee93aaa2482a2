import { existsSync, realpathSync } from "node:fs";
import { basename, delimiter, isAbsolute, join, relative, sep } from "node:path";

const EXEC_COMMANDS: Record<string, string[]> = { pnpm: ["pnpm", "exec"], yarn: ["yarn"], bun: ["bunx"] };

/**
 * The words that start this instr again from the user's shell: `instr`, `npx instr`, `node dist/cli.js` and so on.
 * A shell does not pass on what was typed, so this goes by the script's path and by what package managers set.
 */
export function startedAs(script = process.argv[1] ?? "", env = process.env): string[] {
  const viaNode = process.platform !== "win32" && basename(script) !== "instr";
  const manager = /^\w+/.exec(env.npm_config_user_agent ?? "")?.[0];
  const binFolder = (env.PATH ?? "").split(delimiter).find((folder) => folder && existsSync(join(folder, "instr")));
  const real = realPathOf(script);
  // What npx fetched for one run is not there for `npx instr`, which would ask the registry for that name.
  const temporary = real.split(sep).includes("_npx");
  if (binFolder && !temporary && launches(binFolder, real)) {
    // A package manager puts the project's node_modules/.bin on PATH, where the user's shell does not have it.
    if (manager && (basename(binFolder) === ".bin" || env.npm_lifecycle_event === "npx"))
      return [...(EXEC_COMMANDS[manager] ?? ["npx"]), "instr"];
    if (!viaNode) return ["instr"];
  }
  const near = relative(".", script);
  const path = near.startsWith("..") || isAbsolute(near) ? script : near;
  return basename(script) === "instr" ? [isAbsolute(path) ? path : `.${sep}${path}`] : ["node", path];
}

/** The `instr` in a folder is a link to the script, or on Windows and with pnpm a wrapper beside its package. */
function launches(binFolder: string, realScript: string): boolean {
  const inPackage = join("instr", "dist", "cli.js");
  const candidates = ["instr", join("..", inPackage), join("node_modules", inPackage)];
  return candidates.some((path) => realPathOf(join(binFolder, path)) === realScript);
}

function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
