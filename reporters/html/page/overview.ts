import { formatDuration } from "../../../src/host/duration.js";
import type { DeviceInfo } from "../../../src/model/device.js";
import type { RunError } from "../../../src/model/result.js";
import { countByStatus, decidingAttempt } from "../../../src/model/verdict.js";
import { groupsOf } from "../../shared/collections.js";
import {
  excusingWindows,
  failureShareOf,
  fakeDeviceNote,
  hasExcusedAttempt,
  leftOutNote,
  STATUS_WORDS,
  STATUSES,
} from "../../shared/describe.js";
import { count, formatNumber } from "../../shared/text.js";
import { type Child, disclosure, h } from "./dom.js";
import { card, facts, filesCard, shortList, testLink } from "./parts.js";
import { type Entry, type Group, type Report, reasonOf } from "./report.js";
import { stackView } from "./stack-view.js";
import { timelineCard } from "./timeline.js";

const LISTED = 8;
const MAX_SLOWEST = 100;

export function overview(report: Report): Child {
  const { run, causes, entries } = report;
  const fakeNote = fakeDeviceNote(run.devices);
  const leftOut = leftOutNote(run);
  const extent = leftOut ?? (entries.length === 0 && (run.shard ? "This shard has no tests." : "No test ran."));
  const red = `${count(run.causes.flat().length, "test")}, ${count(causes.length, "cause")}`;
  return [
    fakeNote && h("p", "callout launch", fakeNote),
    run.errors.length > 0 && h("div", "errors", shortList(run.errors, 3, errorView)),
    extent && h("p", "callout skipped", extent),
    causes.length > 0 && card("Failures by cause", red, shortList(causes, LISTED, causeView)),
    timelineCard(report),
    h("div", "pair", slowestCard(entries), flakyCard(entries)),
    excusedCard(entries),
    matrixCard(entries),
    run.warnings.length > 0 &&
      card(
        "Warnings",
        "",
        shortList(run.warnings, LISTED, (text) => h("p", "line", text)),
      ),
    run.devices.length > 0 &&
      card("Devices", "", facts(run.devices.map((device) => [device.id, describeDevice(device)]))),
    filesCard(run.artifacts),
  ];
}

function errorView({ effect, message, remedy, stack, className }: RunError): HTMLElement {
  return h(
    "div",
    `callout ${effect === "recovered" ? "flaky" : "failed"}`,
    h("b", "", effect === "recovered" && "Recovered: ", message),
    remedy && h("div", "", remedy),
    stack && disclosure("Stack", () => stackView(stack, className)),
  );
}

function causeView({ title, entries }: Group): HTMLElement {
  const [{ test }] = entries;
  const hint = decidingAttempt(test)?.hint;
  return h(
    "div",
    "cause",
    h(
      "div",
      "cause-head",
      h("code", "grow", title),
      h("span", `badge ${test.status}`, `${formatNumber(entries.length)} ${STATUS_WORDS[test.status]}`),
    ),
    hint && h("p", "muted", `Hint: ${hint}`),
    shortList(entries, 3, (entry) =>
      testLink(entry, entry.test.attempts.length > 0 && formatDuration(entry.durationMs)),
    ),
  );
}

function slowestCard(entries: Entry[]): Child {
  const timed = entries.filter((entry) => entry.durationMs > 0).sort((a, b) => b.durationMs - a.durationMs);
  const longestMs = timed[0]?.durationMs;
  if (!longestMs) return undefined;
  const line = (entry: Entry) => {
    const bar = h("i", "");
    bar.style.width = `${(100 * entry.durationMs) / longestMs}%`;
    return testLink(entry, [formatDuration(entry.durationMs), h("span", "meter", bar)]);
  };
  return card("Slowest tests", "", shortList(timed.slice(0, MAX_SLOWEST), LISTED, line));
}

function flakyCard(entries: Entry[]): Child {
  const flaky = entries.filter(({ test }) => test.status === "flaky" || (test.passRate ?? 0) % 1 > 0);
  const line = (entry: Entry) => [
    testLink(entry, failureShareOf(entry.test)),
    h("p", "reason muted", reasonOf(entry.test)),
  ];
  return flaky.length > 0 && card("Flaky tests", formatNumber(flaky.length), shortList(flaky, LISTED / 2, line));
}

function excusedCard(entries: Entry[]): Child {
  const excused = entries.filter(({ test }) => hasExcusedAttempt(test));
  const line = (entry: Entry) => [testLink(entry), h("p", "reason muted", excusingWindows(entry.test).join(", "))];
  return (
    excused.length > 0 &&
    card("Disturbed by a system window", "No retry was spent", shortList(excused, LISTED / 2, line))
  );
}

function matrixCard(entries: Entry[]): Child {
  const tests = entries.map((entry) => entry.test).filter((test) => test.deviceKind);
  const columns = groupsOf(tests, (test) => test.deviceKind ?? "").map((column): [string, Child] => {
    const counts = countByStatus(column);
    const badges = STATUSES.filter((status) => counts[status] > 0).map((status) =>
      h("span", `badge ${status}`, `${formatNumber(counts[status])} ${STATUS_WORDS[status]}`),
    );
    return [column[0].deviceKind ?? "", h("div", "tags", badges)];
  });
  return columns.length > 0 && card("Matrix", "", facts(columns));
}

function describeDevice({ model, release, apiLevel, abis, emulator, fake }: DeviceInfo): string {
  const kind = fake ? "fake" : emulator && "emulator";
  return [model, `Android ${release} (API ${apiLevel})`, abis[0], kind].filter(Boolean).join(" · ");
}
