import { formatDuration } from "../../../src/host/duration.js";
import type { RunResult } from "../../../src/model/result.js";
import { countByStatus } from "../../../src/model/verdict.js";
import { STATUSES, verdictOf } from "../../shared/describe.js";
import { count, formatNumber } from "../../shared/text.js";
import { button, h } from "./dom.js";

export function masthead(run: RunResult): HTMLElement {
  const counts = countByStatus(run.tests);
  const shares = STATUSES.filter((status) => counts[status] > 0).map((status) => {
    const share = h("i", status);
    share.style.flexGrow = String(counts[status]);
    return share;
  });
  const details = [
    count(run.tests.length, "test"),
    run.unaffected && `${formatNumber(run.unaffected)} left out by --changed`,
    formatDuration(run.durationMs),
    run.devices.length > 0 && count(run.devices.length, "device"),
    run.shard && `shard ${run.shard.index} of ${run.shard.total}`,
    run.endReason === "bailed" && "stopped early by --bail",
    run.endReason === "timedOut" && "stopped by --timeout",
    new Date(run.startedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
  ];
  const tone = run.exitCode === 0 ? "passed" : "failed";
  return h(
    "header",
    "masthead",
    h("a", { class: "brand", href: "#", title: "Overview" }, "instr"),
    h("h1", { class: `badge ${tone}`, title: `Exit code ${run.exitCode}` }, verdictOf(run)),
    h("span", "grow muted", details.filter(Boolean).join(" · ")),
    themeButton(),
    h("div", "shares", shares),
  );
}

/** The page follows the system until the button is pressed. A canvas hears of either through `themechange`. */
function themeButton(): HTMLElement {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const { dataset } = document.documentElement;
  const apply = (dark: boolean) => {
    dataset.theme = dark ? "dark" : "light";
    element.textContent = dark ? "Light theme" : "Dark theme";
    document.dispatchEvent(new Event("themechange"));
  };
  const element = button("plain", () => apply(dataset.theme !== "dark"));
  system.addEventListener("change", () => apply(system.matches));
  apply(system.matches);
  return element;
}
