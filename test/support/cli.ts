import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { isolatedAdbEnv } from "./adb-server.js";
import { until } from "./fake-run.js";
import { writeFile } from "./gradle-project.js";
import { tempFolder } from "./temp.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist", "cli.js");

/** A working folder in which the built CLI runs, with none of this machine's Android or CI settings. */
export function workspace(files = {}) {
  const cwd = tempFolder();
  const home = tempFolder();
  writeFile(join(cwd, ".git", "HEAD"));
  for (const [name, content] of Object.entries(files)) {
    writeFile(
      join(cwd, name),
      typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  }
  const inherited = Object.entries(isolatedAdbEnv(home)).filter(
    ([name]) => !/^(INSTR_|GITHUB_|ANDROID_|FORCE_COLOR)/.test(name),
  );

  function start(args, { env = {}, input = undefined, folder = "", node = process.execPath } = {}) {
    const child = spawn(node, [CLI, ...args], {
      cwd: join(cwd, folder),
      env: { ...Object.fromEntries(inherited), ...env },
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const printed = { stdout: "", stderr: "" };
    for (const name of Object.keys(printed))
      child[name].setEncoding("utf8").on("data", (text) => (printed[name] += text));
    if (input !== undefined) child.stdin.end(input);
    const done = once(child, "close").then(([code]) => ({ code, ...printed }));
    const count = (text) => (printed.stdout + printed.stderr).split(text).length - 1;
    return {
      child,
      printed,
      done,
      sees: (text, times = 1) => until(() => count(text) >= times, `${text} in ${JSON.stringify(printed)}`),
    };
  }
  const read = (name) => readFileSync(join(cwd, name), "utf8");
  return {
    cwd,
    start,
    read,
    instr: (args, options?) => start(args, options).done,
    results: (out = "instr-results") => JSON.parse(read(join(out, "results.json"))),
  };
}
