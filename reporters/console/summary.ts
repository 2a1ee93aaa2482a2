import { existsSync } from "node:fs";
import { join } from "node:path";
import { formatDuration } from "../../src/host/duration.js";
import type { RunResult, TestResult } from "../../src/model/result.js";
import { countByStatus, effectOf } from "../../src/model/verdict.js";
import { groupsOf } from "../shared/collections.js";
import {
  errorsOf,
  excusingWindows,
  explanationOf,
  failureShareOf,
  hadNothingToRun,
  hasExcusedAttempt,
  headlineOf,
  STATUS_WORDS,
  titleOf,
  verdictOf,
} from "../shared/describe.js";
import { count, formatNumber, oneLine } from "../shared/text.js";
import { firstOf, heading, type Layout, pathOf } from "./layout.js";
import { markOf, tally } from "./style.js";

const MAX_LISTED = 15;
const LABEL_WIDTH = 9;

const END_NOTES: Partial<Record<RunResult["endReason"], string>> = {
  bailed: ", stopped early by --bail",
  timedOut: ", stopped by --timeout",
};

/** Tests that did not fail the run but deserve a look: flaky, excused, quarantined and unsteady ones. */
export function watchListLines(layout: Layout, run: RunResult): string[] {
  const section = (title: string, tests: TestResult[], noteFor: (test: TestResult) => string) => {
    if (tests.length === 0) return [];
    const lines = firstOf(layout, tests, MAX_LISTED, (test) => {
      const note = layout.colors.dim(oneLine(noteFor(test), 140));
      return ` ${markOf(layout.colors, test.status)} ${oneLine(titleOf(test))} ${note}`;
    });
    return [...heading(layout, title, "yellow"), "", ...lines];
  };
  const tolerated = run.tests.filter((test) => effectOf(test, run) === "none");
  const flaky = tolerated.filter((test) => test.status === "flaky" && !test.quarantined);
  const quarantined = tolerated.filter((test) => test.quarantined && !["passed", "skipped"].includes(test.status));
  const excused = run.tests.filter(hasExcusedAttempt);
  const unsteady = run.tests.filter((test) => (test.passRate ?? 1) < 1);
  unsteady.sort((a, b) => (a.passRate ?? 0) - (b.passRate ?? 0));
  const reason = (test: TestResult) => headlineOf(explanationOf(test));
  return [
    ...section(count(flaky.length, "flaky test"), flaky, (test) => `${failureShareOf(test)}: ${reason(test)}`),
    ...section(`${count(excused.length, "test")} disturbed by a system window`, excused, (test) => {
      return `no retry spent; the focus was on ${excusingWindows(test).join(", ")}`;
    }),
    ...section(count(quarantined.length, "quarantined test"), quarantined, (test) => {
      return `${STATUS_WORDS[test.status]}: ${reason(test)}`;
    }),
    ...section("Pass rates", unsteady, (test) => {
      return `${Math.min(99, Math.round(100 * (test.passRate ?? 0)))}% of ${count(test.attempts.length, "attempt")}`;
    }),
  ];
}

export function summaryLines(layout: Layout, run: RunResult): string[] {
  const { colors } = layout;
  const row = (label: string, value: string | false | undefined) =>
    value ? [`${colors.dim(label.padStart(LABEL_WIDTH))}  ${value}`] : [];
  const totals = (tests: TestResult[]) =>
    `${tally(colors, countByStatus(tests)) || "none"} ${colors.dim(`(${formatNumber(tests.length)})`)}`;
  const columns = groupsOf(
    run.tests.filter((test) => test.deviceKind),
    (test) => test.deviceKind ?? "",
  ).map((tests) => ({ kind: oneLine(tests[0].deviceKind ?? ""), tests }));
  const kindWidth = columns.reduce((width, { kind }) => Math.max(width, kind.length), 0);
  const quarantined = run.tests.filter((test) => test.quarantined).length;
  const repeated = run.tests.filter((test) => test.passRate !== undefined);
  const steady = repeated.filter((test) => test.passRate === 1).length;
  const errors = errorsOf(run).filter((error) => error.effect !== "recovered").length;
  // The disk may have refused them, or a caller of the API not asked for them.
  const hasReports = ["index.html", "junit.xml", "results.json"].every((name) => existsSync(join(layout.folder, name)));
  const verdict = (run.exitCode === 0 ? colors.green : colors.red)(colors.bold(verdictOf(run)));
  return [
    "",
    ...row(
      "Tests",
      !hadNothingToRun(run) &&
        totals(run.tests) + (quarantined ? colors.dim(`, ${formatNumber(quarantined)} quarantined`) : ""),
    ),
    ...row(
      "Left out",
      !!run.unaffected && `${count(run.unaffected, "test")} that no change can affect ${colors.dim("(--changed)")}`,
    ),
    ...columns.flatMap(({ kind, tests }, index) =>
      row(index ? "" : "Matrix", `${kind.padEnd(kindWidth)}  ${totals(tests)}`),
    ),
    ...row(
      "Repeats",
      repeated.length > 0 && `${formatNumber(steady)} of ${count(repeated.length, "test")} passed every time`,
    ),
    ...row("Errors", errors > 0 && colors.red(`${formatNumber(errors)} outside tests`)),
    ...row("Shard", run.shard && `${run.shard.index} of ${run.shard.total}`),
    ...row(
      "Duration",
      formatDuration(run.durationMs) + (run.devices.length > 1 ? ` on ${run.devices.length} devices` : ""),
    ),
    ...row(
      "Reports",
      hasReports && `${pathOf(layout, "index.html")} ${colors.dim("(with junit.xml and results.json)")}`,
    ),
    ...row("Result", verdict + colors.dim(`${END_NOTES[run.endReason] ?? ""} (exit code ${run.exitCode})`)),
  ];
}
