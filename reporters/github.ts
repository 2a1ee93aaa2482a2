import { appendFileSync } from "node:fs";
import type { Reporter } from "../src/model/reporter.js";
import type { RunError, RunResult } from "../src/model/result.js";
import { decidingAttempt, effectOf } from "../src/model/verdict.js";
import { SourceFinder } from "./github/sources.js";
import { summaryOf } from "./github/summary.js";
import { type Cause, groupByCause } from "./shared/causes.js";
import { errorsOf, explanationOf, fullTextOf, STATUS_WORDS, titleOf } from "./shared/describe.js";
import { foldedStack } from "./shared/stack.js";
import type { TextStream } from "./shared/stream.js";
import { clipMiddle, formatNumber, oneLine, plainText } from "./shared/text.js";

/** GitHub shows this many annotations of each level for a step. */
const MAX_ANNOTATIONS = 10;
const MAX_MESSAGE_LENGTH = 3000;

export interface GithubOptions {
  /** Default: `process.stdout`. */
  stream?: TextStream;
}

interface Annotation {
  title: string;
  message: string;
  advice?: string;
  className?: string;
  module?: string;
}

/** Prints GitHub Actions annotations, one for each cause, and appends to the job summary. */
export function githubReporter({ stream = process.stdout }: GithubOptions = {}): Reporter {
  return {
    name: "github",
    onEnd(run) {
      const sources = new SourceFinder(process.env.GITHUB_WORKSPACE || process.cwd());
      for (const level of ["error", "warning"] as const) {
        for (const annotation of annotationsOf(run, level)) stream.write(commandFor(level, annotation, sources));
      }
      const summaryFile = process.env.GITHUB_STEP_SUMMARY;
      if (summaryFile) appendFileSync(summaryFile, `\n${summaryOf(run)}`);
    },
  };
}

/** What fails the run is an error; flaky and quarantined tests and recovered errors are warnings. */
function annotationsOf(run: RunResult, level: "error" | "warning"): Annotation[] {
  const fatal = level === "error";
  const errors = errorsOf(run).filter((error) => (error.effect !== "recovered") === fatal);
  const tests = run.tests.filter(
    (test) => test.status !== "passed" && test.status !== "skipped" && (effectOf(test, run) !== "none") === fatal,
  );
  const causes = groupByCause(tests).slice(0, MAX_ANNOTATIONS);
  const room = Math.max(MAX_ANNOTATIONS / 2, MAX_ANNOTATIONS - causes.length);
  return [...errors.slice(0, room).map(errorAnnotation), ...causes.map(causeAnnotation)].slice(0, MAX_ANNOTATIONS);
}

function errorAnnotation(error: RunError): Annotation {
  const title = error.effect === "recovered" ? "instr recovered from an error" : "instr: an error outside tests";
  return { title, message: fullTextOf(error), advice: error.remedy, className: error.className };
}

function causeAnnotation([test, ...others]: Cause): Annotation {
  const status = STATUS_WORDS[test.status] + (test.quarantined ? ", quarantined" : "");
  const more = others.length > 0 ? ` and ${formatNumber(others.length)} more` : "";
  return {
    title: `${oneLine(titleOf(test), 180)}${more} (${status})`,
    message: fullTextOf(explanationOf(test)) || status,
    advice: decidingAttempt(test)?.hint,
    className: test.className,
    module: test.module,
  };
}

function commandFor(level: string, annotation: Annotation, sources: SourceFinder): string {
  const { title, message, advice, className, module } = annotation;
  const properties = Object.entries({ ...sources.find(message, className, module), title })
    .map(([name, value]) => `${name}=${encode(String(value), /[%\n:,]/g)}`)
    .join(",");
  const text = [foldedStack(message, className), advice].filter(Boolean).join("\n\n");
  return `::${level} ${properties}::${encode(clipMiddle(text, MAX_MESSAGE_LENGTH), /[%\n]/g)}\n`;
}

function encode(text: string, reserved: RegExp): string {
  return plainText(text).replace(reserved, encodeURIComponent);
}
