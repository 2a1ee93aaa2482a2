import { mergeResults } from "../../runner/commands/merge.js";
import type { Invocation } from "../invocation.js";
import { loadReporters } from "../reporters.js";

export default async function merge({ positionals, settings, cli }: Invocation): Promise<number> {
  const reporters = await loadReporters(cli.reporter);
  return (await mergeResults(positionals, { out: settings.out, reporters })).exitCode;
}
