import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** CI supplies everything, so there a missing tool fails the file instead of skipping its tests. */
function required(found, what) {
  if (!found && process.env.INSTR_REQUIRE_ALL) throw new Error(`${what} is missing, and CI may skip no test.`);
  return found;
}

/** The path of a program on PATH, for `describe.skipIf(!tool("adb"))`. */
export function tool(name) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = folders.flatMap((folder) => [join(folder, name), join(folder, `${name}.exe`)]);
  return required(paths.find(existsSync), name);
}

/** The file or folder that an environment variable names, such as INSTR_CAPTURES. */
export function supplied(variable) {
  const path = process.env[variable];
  return required(path && existsSync(path) ? path : undefined, variable);
}
