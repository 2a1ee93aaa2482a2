import type { Invocation } from "./invocation.js";

export async function buildIfAsked({ cli, settings, signal }: Invocation): Promise<void> {
  if (cli.build) await (await import("./gradle.js")).build(settings, signal);
}
