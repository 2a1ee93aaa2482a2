import { count, formatNumber } from "../../shared/text.js";
import type { PageAttempt } from "../report-data.js";
import { type Child, disclosure, fill, h } from "./dom.js";
import { card, fileLink, urlOf } from "./parts.js";

const MAX_LINES_SHOWN = 3000;
const LEVELS = "VDIWEFA";
const LEVEL_CHOICES = ["All levels", "Debug and up", "Info and up", "Warnings and up", "Errors"];
/** Logcat's `threadtime` format, with or without the year and the uid. */
const LINE = /^(?:\d{4}-)?\d\d-\d\d (\d\d:\d\d:\d\d\.\d{3})\d* +(?:\S+ +)?\d+ +\d+ ([VDIWEFA]) (.*?): ?(.*)/;

interface LogLine {
  text: string;
  level: string;
  parts?: { time: string; tag: string; message: string };
}

export function logCard({ log, logCut, logcat }: PageAttempt): Child {
  const link = logcat && fileLink(logcat, "Open the file");
  if (log) return card("Log", [logCut && "The end of the log. ", link], logView(parseLog(log)));
  if (!logcat) return undefined;
  const frame = () => h("iframe", { class: "log-frame", src: urlOf(logcat), sandbox: "", title: "Log" });
  return card("Log", link, disclosure("Show the log", frame));
}

function parseLog(log: string): LogLine[] {
  let level = "I";
  return log
    .trimEnd()
    .split(/\r?\n/)
    .map((text) => {
      const [, time, ownLevel, tag = "", message = ""] = LINE.exec(text) ?? [];
      // A line in no known format goes with the one before it.
      level = ownLevel ?? level;
      return { text, level, parts: time ? { time, tag: tag.trim(), message } : undefined };
    });
}

function logView(lines: LogLine[]): Child {
  const level = h(
    "select",
    { "aria-label": "Log level" },
    LEVEL_CHOICES.map((choice) => h("option", "", choice)),
  );
  const search = h("input", { type: "search", placeholder: "Filter lines", "aria-label": "Filter log lines" });
  const total = h("span", "figure");
  const body = h("div", { class: "log", tabindex: 0, role: "group", "aria-label": "Log lines" });

  function render(): void {
    const wanted = search.value.toLowerCase();
    const matching = lines.filter(
      (line) => LEVELS.indexOf(line.level) >= level.selectedIndex && line.text.toLowerCase().includes(wanted),
    );
    const cut = matching.length > MAX_LINES_SHOWN ? `last ${formatNumber(MAX_LINES_SHOWN)} of ` : "";
    total.textContent = cut + count(matching.length, "line");
    fill(body, matching.slice(-MAX_LINES_SHOWN).map(lineView));
    // What went wrong is at the end.
    requestAnimationFrame(() => body.scrollTo(0, body.scrollHeight));
  }

  for (const control of [level, search]) control.addEventListener("input", render);
  render();
  return [h("div", "toolbar", level, search, total), body];
}

function lineView({ text, level, parts }: LogLine): HTMLElement {
  if (!parts) return h("div", `level-${level}`, h("span", "message", text));
  const { time, tag, message } = parts;
  const cells = [h("span", "time", time), h("b", "", level), h("span", { class: "tag", title: tag }, tag)];
  return h("div", `level-${level}`, cells, h("span", "message", message));
}
