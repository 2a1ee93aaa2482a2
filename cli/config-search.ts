import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { UsageError } from "../src/model/errors.js";

export const CONFIG_NAMES = ["instr.config.yaml", "instr.config.yml", "instr.config.json"];

/** Looks upwards, as far as the repository's root. */
export function findConfig(): string | undefined {
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    const [found, other] = CONFIG_NAMES.map((name) => relative(".", join(folder, name))).filter((path) =>
      existsSync(path),
    );
    if (other)
      throw new UsageError(`There are two config files, ${found} and ${other}.`, "Keep one, or choose with --config.");
    if (found || existsSync(join(folder, ".git")) || dirname(folder) === folder) return found;
  }
}
