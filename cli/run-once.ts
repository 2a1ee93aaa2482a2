import { isSecretKey, MASK } from "../runner/output/secrets.js";
import { runTests } from "../runner/run-tests.js";
import { rerunCommand } from "./command-line.js";
import type { Invocation } from "./invocation.js";
import { loadReporters } from "./reporters.js";
import { tightenHeapFor } from "./tight-heap.js";

/** One run with the command line's reporters. Resolves to its exit code. */
export async function runOnce({ settings, cli, flags, signal }: Invocation): Promise<number> {
  const shown = { ...flags, gradleArgs: [flags.gradleArgs ?? []].flat().map(String).map(masked) };
  const reporters = await loadReporters(cli.reporter, (tests, result) => rerunCommand(shown, tests, result));
  const request = { signal, reporters, remember: true, justBuilt: cli.build, onSize: tightenHeapFor };
  return (await runTests(settings, request)).exitCode;
}

function masked(gradleArg: string): string {
  return gradleArg.replace(/^((?:-[PD]|--\w+-prop=)?([^=]+))=.*/s, (whole, start, key) =>
    isSecretKey(key) ? `${start}=${MASK}` : whole,
  );
}
