import { buildForRun } from "../build-for-run.js";
import type { Invocation } from "../invocation.js";
import { runOnce } from "../run-once.js";

export default async function run(invocation: Invocation): Promise<number> {
  if (invocation.cli.watch) return (await import("../watch/watch.js")).watch(invocation);
  const built = await buildForRun(invocation);
  return "exitCode" in built ? built.exitCode : runOnce({ ...invocation, settings: built.settings });
}
