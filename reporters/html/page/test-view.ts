import { formatDuration } from "../../../src/host/duration.js";
import type { Artifact } from "../../../src/model/result.js";
import { selectorOf } from "../../../src/model/test.js";
import { decidingAttempt } from "../../../src/model/verdict.js";
import { excuseOf, fullTextOf, hasExcusedAttempt, STATUS_WORDS } from "../../shared/describe.js";
import { count } from "../../shared/text.js";
import type { PageAttempt, PageTest } from "../report-data.js";
import { activityCard, screenCard } from "./app-state.js";
import { button, type Child, fill, h } from "./dom.js";
import { logCard } from "./log-view.js";
import { card, facts, fileLink, filesCard, shortList, statusIcon, testLink, urlOf } from "./parts.js";
import type { Entry, Report } from "./report.js";
import { stackView } from "./stack-view.js";

export function testView(report: Report, entry: Entry): Child {
  const { test } = entry;
  const tags = [
    test.attempts.length > 0 && formatDuration(entry.durationMs),
    test.module,
    test.deviceKind,
    test.quarantined && "quarantined",
    hasExcusedAttempt(test) && "disturbed by a system window",
    test.passRate !== undefined && `pass rate ${Math.round(100 * test.passRate)}%`,
  ];
  const cause = report.causes.find((group) => group.entries.includes(entry));
  const alike = cause?.entries.filter((other) => other !== entry) ?? [];
  return [
    h(
      "div",
      "toolbar",
      h("a", { href: "#", class: "grow" }, "← Overview"),
      copyButton("Copy selector", () => selectorOf(test)),
      copyButton("Copy link", () => location.href),
    ),
    h(
      "header",
      "test-head",
      h("div", "muted", test.className),
      h("h2", "", test.name),
      h(
        "div",
        "tags",
        h("span", `badge ${test.status}`, STATUS_WORDS[test.status]),
        tags.map((tag) => tag && h("span", "badge", tag)),
      ),
    ),
    test.message && h("p", "callout incomplete", test.message),
    test.attempts.length === 0 ? h("p", "muted", "This test never started.") : attemptsView(report, test),
    alike.length > 0 &&
      card(
        "Same cause",
        count(alike.length, "other test"),
        shortList(alike, 5, (other) => testLink(other)),
      ),
  ];
}

function copyButton(label: string, text: () => string): Child {
  const copy = async () => {
    const done = navigator.clipboard.writeText(text());
    element.textContent = await done.then(
      () => "Copied",
      () => "Not allowed",
    );
    setTimeout(() => fill(element, label), 1500);
  };
  const element = button("plain", copy, label);
  // A page served over plain HTTP has no clipboard.
  return "clipboard" in navigator && element;
}

function attemptsView(report: Report, test: PageTest): Child {
  const panel = h("div", "column");
  const tabs = test.attempts.map((attempt, index) =>
    button(
      "tab",
      () => show(attempt),
      statusIcon(attempt.status),
      `Attempt ${index + 1}`,
      excuseOf(attempt) && ", excused",
    ),
  );
  function show(attempt: PageAttempt): void {
    for (const [index, tab] of tabs.entries())
      tab.setAttribute("aria-pressed", String(test.attempts[index] === attempt));
    fill(panel, attemptView(report, test, attempt));
  }
  const first = decidingAttempt(test) ?? test.attempts.at(-1);
  if (first) show(first);
  return [tabs.length > 1 && h("div", { class: "tabs", role: "group", "aria-label": "Attempts" }, tabs), panel];
}

function attemptView(report: Report, test: PageTest, attempt: PageAttempt): Child {
  const { artifacts = [], metrics = {}, startMs } = attempt;
  const device = report.run.devices.find(({ id }) => id === attempt.device);
  const where = device ? `on ${device.id} (${device.model}, API ${device.apiLevel})` : `from ${attempt.device}`;
  const when = startMs === undefined ? "" : `, ${formatDuration(startMs)} into the run`;
  const excuse = excuseOf(attempt);
  const stack = stackView(fullTextOf(attempt), test.className);
  const media = artifacts.filter(({ kind }) => kind === "screenshot" || kind === "video");
  const activities = activityCard(attempt);
  const pictures = media.length > 0 && card("Captures", "", h("div", "media", media.map(mediaView)));
  return [
    h("p", "muted", `Ran for ${formatDuration(attempt.durationMs)} ${where}${when}.`),
    excuse && h("p", "callout flaky", excuse),
    attempt.hint && h("p", "callout flaky", h("b", "", "Hint "), attempt.hint),
    stack && card(attempt.status === "skipped" ? "Reason" : "Failure", "", stack),
    attempt.trimmed &&
      h("p", "callout skipped", "The rest of this attempt's evidence did not fit here. It is in results.json."),
    (activities || pictures) && h("div", "pair", activities, pictures),
    screenCard(attempt.screen),
    logCard(attempt),
    Object.keys(metrics).length > 0 && card("Metrics", "", facts(Object.entries(metrics))),
    filesCard(artifacts.filter((artifact) => !media.includes(artifact))),
  ];
}

function mediaView({ kind, path, label }: Artifact): HTMLElement {
  const picture =
    kind === "video"
      ? h("video", { src: urlOf(path), controls: true, preload: "metadata", "aria-label": label })
      : fileLink(path, h("img", { src: urlOf(path), alt: label }));
  return h("figure", "", picture, h("figcaption", "", fileLink(path, label)));
}
