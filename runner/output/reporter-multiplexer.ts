import { within } from "../../src/host/deadline.js";
import { InstrError, messageOf } from "../../src/model/errors.js";
import type { RunEvent } from "../../src/model/events.js";
import type { Output, Reporter } from "../../src/model/reporter.js";
import type { RunResult } from "../../src/model/result.js";
import { exitCodeOf } from "../../src/model/verdict.js";

const REPORTER_TIMEOUT_MS = 5 * 60_000;

/** Feeds several reporters, so that one that breaks cannot end the run or silence the others. */
export class ReporterMultiplexer {
  readonly #reporters: Set<Reporter>;
  readonly #warn: (message: string) => void;

  constructor(reporters: readonly Reporter[], warn: (message: string) => void) {
    this.#reporters = new Set(reporters);
    this.#warn = warn;
  }

  send(event: RunEvent): void {
    for (const reporter of this.#reporters) {
      try {
        const returned: unknown = reporter.onEvent?.(event);
        if (returned instanceof Promise) returned.catch((error: unknown) => this.#drop(reporter, error));
      } catch (error) {
        this.#drop(reporter, error);
      }
    }
  }

  /** Essential reports go first: when one fails the verdict changes, and every other report has to show that. */
  async finish(given: RunResult, output: Output): Promise<RunResult> {
    let result = given;
    const written: Reporter[] = [];
    for (const reporter of [...this.#reporters].filter(({ essential }) => essential)) {
      try {
        await end(reporter, result, output);
        written.push(reporter);
      } catch (error) {
        const remedy = error instanceof InstrError ? error.remedy : undefined;
        const failure = { kind: "internal", effect: "incomplete", message: messageOf(error), remedy } as const;
        result = { ...result, errors: [...result.errors, failure] };
        result.exitCode = exitCodeOf(result);
      }
    }
    for (const reporter of result === given ? [] : written) await end(reporter, result, output).catch(() => {});

    for (const reporter of [...this.#reporters].filter(({ essential }) => !essential)) {
      await end(reporter, result, output).catch((error: unknown) => this.#drop(reporter, error));
    }
    return result;
  }

  #drop(reporter: Reporter, error: unknown): void {
    if (this.#reporters.delete(reporter))
      this.#warn(`The ${reporter.name ?? "custom"} reporter failed: ${messageOf(error)}`);
  }
}

async function end(reporter: Reporter, result: RunResult, output: Output): Promise<void> {
  const ended = Promise.resolve(reporter.onEnd?.(result, output)).then(() => true);
  if (!(await within(REPORTER_TIMEOUT_MS, ended))) throw new Error("it did not finish within 5 minutes");
}
