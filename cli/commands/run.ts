import { withEmulators } from "../../runner/devices/emulators.js";
import { buildForRun } from "../build-for-run.js";
import type { Invocation } from "../invocation.js";
import { runOnce } from "../run-once.js";

/** The emulators boot while Gradle builds, and serve every run of watch mode. */
export default function run(invocation: Invocation): Promise<number> {
  return withEmulators(invocation.settings, invocation.signal, (settings) => buildAndRun({ ...invocation, settings }));
}

async function buildAndRun(invocation: Invocation): Promise<number> {
  if (invocation.cli.watch) return (await import("../watch/watch.js")).watch(invocation);
  const built = await buildForRun(invocation);
  return "exitCode" in built ? built.exitCode : runOnce({ ...invocation, settings: built.settings });
}
