import type { RunError, RunResult, TestResult } from "../../src/model/result.js";
import { decidingAttempt, effectOf } from "../../src/model/verdict.js";
import { type Cause, groupByCause } from "../shared/causes.js";
import { groupsOf } from "../shared/collections.js";
import {
  errorsOf,
  explanationOf,
  fullTextOf,
  headlineOf,
  STATUS_WORDS,
  titleOf,
  variantOf,
} from "../shared/describe.js";
import { count, formatNumber, oneLine } from "../shared/text.js";
import { firstOf, heading, type Layout, linesOf, pathOf, stackLines } from "./layout.js";
import { markOf } from "./style.js";

const MAX_CAUSES_IN_FULL = 15;
const MAX_CAUSES_IN_BRIEF = 20;
const MAX_TESTS_PER_CAUSE = 5;
const MAX_ARTIFACTS = 6;
const MAX_ERRORS = 10;

export function failureLines(layout: Layout, run: RunResult): string[] {
  const failed = run.tests.filter((test) => effectOf(test, run) === "failed");
  if (failed.length === 0) return [];
  const causes = groupByCause(failed);
  const rest = firstOf(layout, causes.slice(MAX_CAUSES_IN_FULL), MAX_CAUSES_IN_BRIEF, ([test, ...others]) => {
    const title = oneLine(titleOf(test)) + (others.length ? ` and ${formatNumber(others.length)} more` : "");
    const reason = oneLine(headlineOf(explanationOf(test)), 120);
    return ` ${markOf(layout.colors, test.status)} ${title} ${layout.colors.dim(reason)}`;
  });
  return [
    ...heading(layout, count(failed.length, "failed test"), "red"),
    ...causes.slice(0, MAX_CAUSES_IN_FULL).flatMap((cause) => causeLines(layout, cause, run)),
    ...(rest.length ? ["", ...rest] : []),
  ];
}

function causeLines(layout: Layout, cause: Cause, run: RunResult): string[] {
  const { colors } = layout;
  const [test] = cause;
  const badge = colors.inverse(colors.red(colors.bold(` ${STATUS_WORDS[test.status].toUpperCase()} `)));
  const names = firstOf(layout, cause, MAX_TESTS_PER_CAUSE, (each) => {
    const device = run.devices.length > 1 ? decidingAttempt(each)?.device : undefined;
    const notes = [device && `on ${oneLine(device)}`, each.attempts.length > 1 && `${each.attempts.length} attempts`];
    const note = notes.filter(Boolean).join(", ");
    const name = oneLine(`${each.className} › ${each.name}${variantOf(each)}`);
    return `${badge} ${colors.bold(name)}${note && colors.dim(` (${note})`)}`;
  });
  const stack = stackLines(layout, fullTextOf(explanationOf(test)), test.className);
  return ["", ...names, ...stack, ...evidenceLines(layout, test)];
}

function evidenceLines(layout: Layout, test: TestResult): string[] {
  const { dim, yellow } = layout.colors;
  const { hint, logcat, artifacts = [] } = decidingAttempt(test) ?? {};
  return [
    ...(hint ? linesOf(`Hint: ${hint}`).map((line) => `  ${yellow(line)}`) : []),
    ...(logcat ? [`  ${dim("Log:")} ${pathOf(layout, logcat)}`] : []),
    ...firstOf(
      layout,
      artifacts,
      MAX_ARTIFACTS,
      ({ label, path }) => `  ${dim(`${oneLine(label)}:`)} ${pathOf(layout, path)}`,
    ),
  ];
}

export function incompleteLines(layout: Layout, run: RunResult): string[] {
  const incomplete = run.tests.filter((test) => effectOf(test, run) === "incomplete");
  if (incomplete.length === 0) return [];
  return [
    ...heading(layout, `${count(incomplete.length, "test")} without a verdict`, "magenta"),
    ...firstOf(layout, groupByCause(incomplete), MAX_ERRORS, (cause) => [
      "",
      ` ${markOf(layout.colors, "incomplete")} ${oneLine(headlineOf(explanationOf(cause[0])))}`,
      ...firstOf(layout, cause, MAX_TESTS_PER_CAUSE, (test) => `   ${oneLine(titleOf(test))}`),
    ]),
  ];
}

export function errorLines(layout: Layout, run: RunResult): string[] {
  const recovered = ([error]: [RunError, ...RunError[]]) => Number(error.effect === "recovered");
  const groups = groupsOf(errorsOf(run), (error) => `${error.effect} ${error.message}`);
  groups.sort((a, b) => recovered(a) - recovered(b));
  return firstOf(layout, groups, MAX_ERRORS, (group) => {
    const { colors } = layout;
    const [{ effect, message, remedy, stack = "", className }] = group;
    const [color, mark] = effect === "recovered" ? [colors.yellow, "! Recovered:"] : [colors.red, "✖"];
    const [first, ...others] = linesOf(message);
    return [
      "",
      color(`${mark} ${first}`) + (group.length > 1 ? colors.dim(` (${formatNumber(group.length)} times)`) : ""),
      ...[...others, ...(remedy ? linesOf(remedy) : [])].map((line) => `  ${line}`),
      ...stackLines(layout, stack, className),
    ];
  });
}
