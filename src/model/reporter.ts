import type { RunEvent } from "./events.js";
import type { RunResult } from "./result.js";

/** The `--out` folder. Names are relative to it, with forward slashes. */
export interface Output {
  readonly folder: string;
  /** Writes a file atomically, from one piece or many. Refuses to replace a file that instr did not write. */
  write(name: string, content: string | Uint8Array | Iterable<string>): void;
}

/** A reporter that throws is dropped with a warning, and the run goes on. */
export interface Reporter {
  name?: string;
  /** CI relies on this report, so a failure to write it makes the exit code 3. */
  essential?: boolean;
  onEvent?(event: RunEvent): void;
  onEnd?(result: RunResult, output: Output): void | Promise<void>;
}
