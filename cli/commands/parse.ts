import { parseTranscripts } from "../../runner/commands/parse.js";
import type { Invocation } from "../invocation.js";
import { loadReporters } from "../reporters.js";

export default async function parse({ positionals, settings, cli, signal }: Invocation): Promise<number> {
  const reporters = await loadReporters(cli.reporter);
  return (await parseTranscripts(positionals, { out: settings.out, reporters }, signal)).exitCode;
}
