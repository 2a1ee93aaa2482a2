import { formatDuration } from "../../src/host/duration.js";
import type { RunError, RunResult, TestResult } from "../../src/model/result.js";
import { countByStatus, decidingAttempt, effectOf } from "../../src/model/verdict.js";
import { type Cause, groupByCause } from "../shared/causes.js";
import {
  errorsOf,
  excusingWindows,
  explanationOf,
  fakeDeviceNote,
  fullTextOf,
  hasExcusedAttempt,
  headlineOf,
  leftOutNote,
  STATUS_WORDS,
  STATUSES,
  titleOf,
  verdictOf,
} from "../shared/describe.js";
import { foldedStack } from "../shared/stack.js";
import { clipMiddle, count, formatNumber, oneLine, plainText } from "../shared/text.js";

/** GitHub drops a step's summary above 1 MiB, and one step may run instr several times. */
const MAX_SUMMARY_BYTES = 256 * 1024;
const MAX_BLOCKS_PER_SECTION = 30;
const MAX_TESTS_PER_CAUSE = 10;
const MAX_STACK_LENGTH = 4000;

/** The job summary. What tests and devices said sits in one-line HTML blocks, inside which Markdown means nothing. */
export function summaryOf(run: RunResult): string {
  let summary = "";
  let bytes = 0;
  for (const block of blocksOf(run)) {
    bytes += Buffer.byteLength(block) + 2;
    if (bytes > MAX_SUMMARY_BYTES) return `${summary}The rest is in index.html.\n\n`;
    summary += `${block}\n\n`;
  }
  return summary;
}

function blocksOf(run: RunResult): string[] {
  const counts = countByStatus(run.tests);
  const shown = STATUSES.filter((status) => counts[status] > 0 || status === "passed");
  const shard = run.shard ? `, shard ${run.shard.index} of ${run.shard.total}` : "";
  const fakeNote = fakeDeviceNote(run.devices);
  const leftOut = leftOutNote(run);
  const causes = (wanted: (test: TestResult) => boolean) => groupByCause(run.tests.filter(wanted));
  const tolerated = (test: TestResult) =>
    effectOf(test, run) === "none" && !["passed", "skipped"].includes(test.status);
  const row = (cells: string[]) => `| ${cells.join(" | ")} |`;
  return [
    `## ${run.exitCode === 0 ? "✅" : "❌"} Instrumentation tests${shard}: ${verdictOf(run).toLowerCase()}`,
    [
      row([...shown.map((status) => STATUS_WORDS[status]), "duration"]),
      row([...shown.map(() => "--:"), "--:"]),
      row([...shown.map((status) => formatNumber(counts[status])), formatDuration(run.durationMs)]),
    ].join("\n"),
    ...(fakeNote ? [`<p><b>${html(oneLine(fakeNote))}</b></p>`] : []),
    ...(leftOut ? [`<p>${leftOut}</p>`] : []),
    ...section("Errors outside tests", errorsOf(run), errorBlock),
    ...section(
      "Failures",
      causes((test) => effectOf(test, run) === "failed"),
      causeBlock,
    ),
    ...section(
      "Without a verdict",
      causes((test) => effectOf(test, run) === "incomplete"),
      causeBlock,
    ),
    ...section(
      "Flaky",
      causes((test) => tolerated(test) && !test.quarantined),
      causeBlock,
    ),
    ...section("Disturbed by a system window", run.tests.filter(hasExcusedAttempt), excusedBlock),
    ...section(
      "Quarantined",
      causes((test) => tolerated(test) && test.quarantined === true),
      causeBlock,
    ),
  ];
}

function section<Item>(title: string, items: Item[], blockFor: (item: Item) => string): string[] {
  if (items.length === 0) return [];
  const left = items.length - MAX_BLOCKS_PER_SECTION;
  const more = left > 0 ? [`And ${formatNumber(left)} more in index.html.`] : [];
  return [`### ${title}`, ...items.slice(0, MAX_BLOCKS_PER_SECTION).map(blockFor), ...more];
}

function causeBlock(cause: Cause): string {
  const [test] = cause;
  const explanation = explanationOf(test);
  const subject = cause.length > 1 ? count(cause.length, "test") : oneLine(titleOf(test));
  const names = cause
    .slice(0, MAX_TESTS_PER_CAUSE)
    .map((each) => `<li><code>${html(oneLine(titleOf(each)))}</code></li>`);
  const more = cause.length > names.length ? `<li>and ${formatNumber(cause.length - names.length)} more</li>` : "";
  const hint = decidingAttempt(test)?.hint;
  return [
    `<details><summary><b>${html(subject)}</b> ${STATUS_WORDS[test.status]}: `,
    `<code>${html(oneLine(headlineOf(explanation), 160))}</code></summary>`,
    cause.length > 1 ? `<ul>${names.join("")}${more}</ul>` : "",
    hint ? `<p>Hint: ${html(oneLine(hint, 1000))}</p>` : "",
    stackBlock(fullTextOf(explanation), test.className),
    "</details>",
  ].join("");
}

function excusedBlock(test: TestResult): string {
  const windows = html(oneLine(excusingWindows(test).join(", ")));
  return `<p><b>${html(oneLine(titleOf(test)))}</b>: no retry spent; the focus was on <code>${windows}</code></p>`;
}

function errorBlock({ effect, message, remedy, stack = "", className }: RunError): string {
  const title = `${effect === "recovered" ? "Recovered: " : ""}${html(oneLine(message, 1000))}`;
  return `<p><b>${title}</b>${remedy ? `<br>${html(oneLine(remedy, 1000))}` : ""}</p>${stackBlock(stack, className)}`;
}

function stackBlock(stack: string, testClass?: string): string {
  return stack && `<pre>${html(plainText(clipMiddle(foldedStack(stack, testClass), MAX_STACK_LENGTH)))}</pre>`;
}

function html(text: string): string {
  return text.replace(/[&<>\n]/g, (character) => `&#${character.charCodeAt(0)};`);
}
