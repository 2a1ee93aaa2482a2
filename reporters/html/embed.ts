import type { Attempt, RunResult, TestResult } from "../../src/model/result.js";
import { effectOf } from "../../src/model/verdict.js";
import { readArtifactEnd } from "../shared/artifact-file.js";
import { groupByCause } from "../shared/causes.js";
import { errorsOf } from "../shared/describe.js";
import { clip, clipMiddle, plainText } from "../shared/text.js";
import type { PageAttempt, PageTest, ReportData } from "./report-data.js";

const MAX_LOG_BYTES = 256 * 1024;
const MAX_STACK_LENGTH = 256 * 1024;
const TRIMMED_MESSAGE_LENGTH = 200;

/** What the page may hold in all. Evidence is the stacks, log tails and screens of attempts that did not pass. */
const BUDGET = { logBytes: 16 * 1024 * 1024, evidenceLength: 16 * 1024 * 1024, passingEvents: 20_000 };

/** Chooses what of a run goes into the page. The first test of each cause has first call on the budget. */
export function reportDataOf(run: RunResult, folder: string): ReportData {
  const embedder = new Embedder(folder);
  const red = new Map<TestResult, number>();
  for (const [index, test] of run.tests.entries()) if (effectOf(test, run) !== "none") red.set(test, index);
  const causes = groupByCause(red.keys());
  const leaders = new Map(causes.map(([test]) => [test, embedder.test(test)]));
  return {
    ...run,
    errors: errorsOf(run),
    tests: run.tests.map((test) => leaders.get(test) ?? embedder.test(test)),
    causes: causes.map((cause) => cause.flatMap((test) => red.get(test) ?? [])),
  };
}

class Embedder {
  readonly #folder: string;
  readonly #left = { ...BUDGET };

  constructor(folder: string) {
    this.#folder = folder;
  }

  test(test: TestResult): PageTest {
    const attempts = test.attempts.map((attempt) =>
      attempt.status === "passed" || attempt.status === "skipped" ? this.#passing(attempt) : this.#failing(attempt),
    );
    return attempts.every((attempt, index) => attempt === test.attempts[index]) ? test : { ...test, attempts };
  }

  #passing(attempt: Attempt): PageAttempt {
    const events = (attempt.activities?.length ?? 0) + (attempt.processes?.length ?? 0);
    // A failed assumption comes with a stack.
    const fits = this.#take("passingEvents", events) && this.#take("evidenceLength", attempt.stack?.length ?? 0);
    return fits ? attempt : trimmed(attempt);
  }

  #failing(attempt: Attempt): PageAttempt {
    if (this.#left.evidenceLength <= 0) return trimmed(attempt);
    const { message, stack, logTail, ...rest } = attempt;
    const [shortMessage, shortStack] = [message, stack].map(
      (text) => text && clipMiddle(plainText(text), MAX_STACK_LENGTH),
    );
    const whole = { ...rest, message: shortMessage, stack: shortStack };
    const log = this.#log(attempt);
    const embedded = log ? whole : { ...whole, log: logTail && plainText(logTail), logCut: true };
    this.#left.evidenceLength -= JSON.stringify(embedded).length;
    return { ...embedded, ...log };
  }

  #log({ logcat }: Attempt): Pick<PageAttempt, "log" | "logCut"> | undefined {
    if (!logcat || this.#left.logBytes < MAX_LOG_BYTES) return undefined;
    const file = readArtifactEnd(this.#folder, logcat, MAX_LOG_BYTES);
    if (!file) return undefined;
    this.#left.logBytes -= file.bytes.length;
    const log = file.bytes.toString("utf8", file.cut ? file.bytes.indexOf("\n") + 1 : 0);
    return { log: plainText(log), logCut: file.cut };
  }

  #take(kind: keyof typeof BUDGET, amount: number): boolean {
    if (amount > Math.max(0, this.#left[kind])) return false;
    this.#left[kind] -= amount;
    return true;
  }
}

function trimmed(attempt: Attempt): PageAttempt {
  const { device, status, durationMs, startMs, hint, excusedBy, logcat, artifacts, metrics } = attempt;
  const text = attempt.message || attempt.stack;
  const message = text && clip(plainText(text), TRIMMED_MESSAGE_LENGTH);
  return { device, status, durationMs, startMs, message, hint, excusedBy, logcat, artifacts, metrics, trimmed: true };
}
