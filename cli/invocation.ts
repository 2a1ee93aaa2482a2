import type { Settings } from "../runner/options/settings.js";
import type { CliValues } from "./options.js";

/** All that a command is told. */
export interface Invocation {
  positionals: string[];
  /** What was typed, by option key. */
  flags: Readonly<Record<string, unknown>>;
  settings: Settings;
  cli: CliValues;
  /** Aborts on Ctrl-C, SIGTERM or a closed standard output. */
  signal: AbortSignal;
}
