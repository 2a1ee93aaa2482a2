import { createReadStream } from "node:fs";
import { basename } from "node:path";
import type { Readable } from "node:stream";
import { detectEncoding, unreadable } from "../../src/host/text-file.js";
import { type TranscriptEvent, TranscriptParser } from "../../src/instrument/transcript.js";
import type { ActivityResult } from "../../src/model/activity.js";
import { UsageError } from "../../src/model/errors.js";
import { type Attempt, type RunResult, resultOf, type TestResult } from "../../src/model/result.js";
import type { TestId } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { hintFor } from "../evidence/hints.js";
import { endReasonOf, interruptionOf } from "../interruption.js";
import type { RunRecorder } from "../output/run-recorder.js";
import { type Destination, withReporters } from "../output/with-reporters.js";
import {
  type Ending,
  errorOf,
  missingTestsError,
  type Outcome,
  outcomeOf,
  outcomeOfUnfinished,
  strayError,
} from "../verdicts/endings.js";

const STDIN = "-";
const CHUNK_BYTES = 2 * 1024 * 1024;
const HOW_TO_SAVE = "Save the output of `adb shell am instrument -w -r PACKAGE/RUNNER`, without -m or -f.";

/** Reports on saved `am instrument -w -r` output. A file named `-` is standard input. */
export function parseTranscripts(
  files: readonly string[],
  destination: Destination,
  signal: AbortSignal,
): Promise<RunResult> {
  return withReporters(destination, async (recorder) => {
    const tests: TestResult[] = [];
    let durationMs = 0;
    for (const file of files) {
      const name = file === STDIN ? "standard input" : file;
      const book = new TranscriptBook(basename(name), tests, recorder);
      const parser = new TranscriptParser((event) => book.enter(event));
      const stream = file === STDIN ? process.stdin : createReadStream(file, { highWaterMark: CHUNK_BYTES });
      await feed(stream, parser, signal).catch((error: unknown) => {
        if (!signal.aborted) throw unreadable(name, "file", error);
      });
      const kind = parser.end();
      if (signal.aborted) break;
      if (kind === "pretty")
        throw new UsageError(`${name} was saved without -r, so it does not name its tests.`, HOW_TO_SAVE);
      if (kind === "other")
        throw new UsageError(`${name} is no transcript: it has no INSTRUMENTATION_ line.`, HOW_TO_SAVE);
      if (kind === "prefixed")
        throw new UsageError(
          `The INSTRUMENTATION_ lines of ${name} have something before them.`,
          "Cut that prefix off each line.",
        );
      // Beside failures that were read, it is most likely a script's echo of them.
      if (kind === "mixed" && !book.sawFailure) {
        const message = `${name} also shows failures in output that has a prefix or was saved without -r.`;
        recorder.report({ kind: "truncated", effect: "incomplete", message, remedy: HOW_TO_SAVE });
      } else if (parser.hasUnreadRuns)
        recorder.warn(
          `Part of ${name} has a prefix or was saved without -r, so its tests are not counted. ${HOW_TO_SAVE}`,
        );
      durationMs += book.elapsedMs;
    }
    if (signal.aborted) recorder.report(interruptionOf(signal));

    return recorder.result(tests, signal.aborted ? endReasonOf(signal) : "completed", { durationMs });
  });
}

async function feed(stream: Readable, parser: TranscriptParser, signal: AbortSignal): Promise<void> {
  const stop = () => stream.destroy();
  signal.addEventListener("abort", stop);
  let head: Buffer | undefined = Buffer.alloc(0);
  let utf16: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (let chunk of stream as AsyncIterable<Buffer>) {
      if (head) {
        chunk = head = Buffer.concat([head, chunk]);
        if (head.length < 4) continue;
        const encoding = detectEncoding(head);
        if (encoding !== "utf-8") utf16 = new TextDecoder(encoding);
        head = undefined;
      }
      parser.push(utf16 ? utf16.decode(chunk, { stream: true }) : chunk);
    }
  } finally {
    signal.removeEventListener("abort", stop);
  }
}

/** With no device to ask for more, each execution is an entry of its own, and each gap an error. */
class TranscriptBook {
  elapsedMs = 0;
  sawFailure = false;
  readonly #device: string;
  readonly #tests: TestResult[];
  readonly #recorder: RunRecorder;

  constructor(device: string, tests: TestResult[], recorder: RunRecorder) {
    this.#device = device;
    this.#tests = tests;
    this.#recorder = recorder;
  }

  enter(event: TranscriptEvent): void {
    const device = this.#device;
    if (event.type === "status")
      this.#recorder.emit({ type: event.type, device, test: event.test, result: event.result });
    else if (event.type === "testStarted") this.#recorder.emit({ type: event.type, device, test: event.test });
    else if (event.type === "testEnded")
      this.#add(event.execution.test, outcomeOf(event.execution), event.execution.result);
    else if (event.type === "ended") this.#end(event.end);
  }

  #add(test: TestId, outcome: Outcome, result: ActivityResult): void {
    const { status } = outcome;
    // The output has no times but the total.
    const attempt: Attempt = Object.assign({ device: this.#device, status, durationMs: 0 }, outcome);
    this.sawFailure ||= isFailure(status);
    const hint = isFailure(status) && hintFor(attempt.stack ?? "");
    if (hint) attempt.hint = hint;
    if (test.name.includes("\ufffd") || attempt.stack?.includes("\ufffd"))
      this.#recorder.warn(
        `Some text in ${this.#device} is not UTF-8 or UTF-16, and is shown as \ufffd. Save it as UTF-8.`,
      );
    const entry = resultOf(test, status, [attempt]);
    if (status === "incomplete") entry.message = outcome.message;
    this.#tests.push(entry);
    this.#recorder.emit({
      type: "testFinished",
      device: this.#device,
      test,
      status,
      attempt,
      runsAgain: false,
      result,
    });
  }

  #end(end: Ending): void {
    const { report, emit } = this.#recorder;
    const device = this.#device;
    for (const test of end.unfinished) this.#add(test, outcomeOfUnfinished(test, end), end.result);
    emit({ type: "instrumentationFinished", device, result: end.result });
    const error = errorOf(end, device);
    // Nobody knows how many tests a process that died before its first would have run.
    if (error) report(end.reported === 0 ? { ...error, effect: "incomplete" } : error);
    for (const failure of end.strayFailures) report(strayError(failure, device));
    const { announced = 0, reported } = end;
    if (reported === 0 && !error)
      report({ kind: "noTests", effect: "incomplete", device, message: `No test ran in ${device}.` });
    if (reported < announced) report(missingTestsError(announced - reported, announced, device));
    this.elapsedMs += end.elapsedMs ?? 0;
  }
}
