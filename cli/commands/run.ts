import { buildIfAsked } from "../build-if-asked.js";
import type { Invocation } from "../invocation.js";
import { runOnce } from "../run-once.js";

export default async function run(invocation: Invocation): Promise<number> {
  if (invocation.cli.watch) return (await import("../watch/watch.js")).watch(invocation);
  await buildIfAsked(invocation);
  return runOnce(invocation);
}
