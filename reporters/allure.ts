import { createHash } from "node:crypto";
import { posix } from "node:path";
import type { Output, Reporter } from "../src/model/reporter.js";
import type { Attempt, AttemptStatus, RunError, RunResult, TestResult } from "../src/model/result.js";
import { keyOf } from "../src/model/test.js";
import { decidingAttempt, effectOf } from "../src/model/verdict.js";
import { readArtifactEnd } from "./shared/artifact-file.js";
import { distinctNames } from "./shared/collections.js";
import {
  errorsOf,
  excuseOf,
  explanationOf,
  fakeDeviceNote,
  headlineOf,
  leftOutNote,
  simpleName,
} from "./shared/describe.js";
import { oneLine } from "./shared/text.js";

const FOLDER = "allure-results";
const MAX_ATTACHMENT_BYTES = 100 * 1024 * 1024;

const STATUSES: Record<AttemptStatus, string> = {
  passed: "passed",
  skipped: "skipped",
  failed: "failed",
  crashed: "broken",
  timedOut: "broken",
  incomplete: "broken",
};

const MEDIA_TYPES: Record<string, string> = {
  ".txt": "text/plain",
  ".log": "text/plain",
  ".json": "application/json",
  ".xml": "application/xml",
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".mp4": "video/mp4",
  ".webm": "video/webm",
};

/** Writes Allure 2 result files: one for each attempt, which Allure shows as a test and its retries. */
export function allureReporter(): Reporter {
  return {
    name: "allure",
    onEnd(run, output) {
      const distinct = distinctNames();
      for (const test of run.tests) writeTest(output, run, test, digest(distinct(keyOf(test))));
      for (const error of errorsOf(run).filter(({ effect }) => effect !== "recovered")) {
        writeError(output, run, error, digest(distinct(`${error.kind} ${error.className} ${run.shard?.index}`)));
      }
      const environment = environmentOf(run);
      if (environment) output.write(`${FOLDER}/environment.properties`, environment);
    },
  };
}

/** Allure takes the result that started last for the verdict, so the attempt that gives it must come last. */
function attemptsInOrder(test: TestResult, run: RunResult): Attempt[] {
  const tolerated = test.status === "flaky" && effectOf(test, run) === "none";
  const last = tolerated ? test.attempts.findLast(({ status }) => status === "passed") : decidingAttempt(test);
  const others = test.attempts.filter((attempt) => attempt !== last);
  if (tolerated && last) return [...others, last];
  const status = test.status === "flaky" ? "failed" : test.status;
  return [...others, { device: "", status, durationMs: 0, ...last, ...explanationOf(test) }];
}

function writeTest(output: Output, run: RunResult, test: TestResult, historyId: string): void {
  const fullName = `${test.className}.${test.name}`;
  let start = 0;
  for (const [index, attempt] of attemptsInOrder(test, run).entries()) {
    const id = `${historyId}-${index + 1}`;
    start = Math.max(start + 1, Date.parse(run.startedAt) + Math.round(attempt.startMs ?? 0));
    writeResult(output, run, id, {
      historyId,
      testCaseId: digest(fullName),
      name: test.name,
      fullName,
      status: test.quarantined && attempt.status !== "passed" ? "skipped" : STATUSES[attempt.status],
      statusDetails: {
        message:
          [excuseOf(attempt), attempt.message || headlineOf(attempt), attempt.hint].filter(Boolean).join("\n\n") ||
          undefined,
        trace: attempt.stack,
        flaky: test.status === "flaky",
        muted: test.quarantined === true,
      },
      start,
      stop: start + Math.round(attempt.durationMs),
      labels: pairs({
        framework: "instr",
        package: test.className,
        testClass: test.className,
        testMethod: test.name,
        parentSuite: test.module,
        suite: simpleName(test.className),
        subSuite: test.deviceKind,
        thread: attempt.device,
        tag: test.quarantined ? "quarantined" : undefined,
      }),
      parameters: pairs({ module: test.module, deviceKind: test.deviceKind }),
      attachments: writeAttachments(output, attempt, id),
    });
  }
}

function writeError(output: Output, run: RunResult, error: RunError, historyId: string): void {
  const start = Date.parse(run.startedAt);
  writeResult(output, run, historyId, {
    historyId,
    name: oneLine(error.message),
    fullName: `instr.${error.kind}`,
    status: "broken",
    statusDetails: { message: [error.message, error.remedy].filter(Boolean).join("\n\n"), trace: error.stack },
    start,
    stop: start,
    labels: pairs({ framework: "instr", suite: "instr", thread: error.device }),
  });
}

/** The file's name is the same in every run, so that a rerun replaces it; the uuid is not. */
function writeResult(output: Output, run: RunResult, id: string, fields: object): void {
  const uuid = digest(`${run.startedAt} ${id}`).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  output.write(`${FOLDER}/${id}-result.json`, JSON.stringify({ uuid, stage: "finished", ...fields }));
}

/** Allure looks for attachments beside the results, so they are copied. */
function writeAttachments(output: Output, attempt: Attempt, id: string) {
  const files = [...(attempt.logcat ? [{ label: "Logcat", path: attempt.logcat }] : []), ...(attempt.artifacts ?? [])];
  return files.flatMap(({ label, path }, index) => {
    const file = readArtifactEnd(output.folder, path, MAX_ATTACHMENT_BYTES);
    if (!file || file.cut) return [];
    const extension = /^\.\w{1,16}$/.exec(posix.extname(path).toLowerCase())?.[0] ?? "";
    const source = `${id}-${index + 1}-attachment${extension}`;
    output.write(`${FOLDER}/${source}`, file.bytes);
    return [{ name: label, source, type: MEDIA_TYPES[extension] ?? "application/octet-stream" }];
  });
}

function environmentOf(run: RunResult): string {
  const { devices } = run;
  const described = devices.map(({ id, model, apiLevel }, index) => [
    `device${index + 1}`,
    `${id}: ${model}, API ${apiLevel}`,
  ]);
  // Java reads a properties file as Latin-1, with backslash escapes.
  const escaped = (value: string) =>
    value.replace(/[^ -[\]-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return pairs({ ...Object.fromEntries(described), note: fakeDeviceNote(devices), changed: leftOutNote(run) })
    .map(({ name, value }) => `${name}=${escaped(value)}\n`)
    .join("");
}

function pairs(values: Record<string, string | undefined>): { name: string; value: string }[] {
  return Object.entries(values).flatMap(([name, value]) => (value ? [{ name, value }] : []));
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}
