import type { Artifact, TestStatus } from "../../../src/model/result.js";
import { STATUS_WORDS, simpleName, variantOf } from "../../shared/describe.js";
import { formatNumber } from "../../shared/text.js";
import { button, type Child, h } from "./dom.js";
import { type Entry, linkTo } from "./report.js";

const ITEMS_PER_STEP = 200;

/** Each status has a shape of its own, so that colour is never the only sign. */
const ICON_PATHS: Record<TestStatus, string> = {
  passed: "M3 8.5l3.2 3.2L13 4.8",
  failed: "M4 4l8 8M12 4l-8 8",
  crashed: "M9 1.8L3.8 9H8l-1 5.2L12.2 7H8z",
  timedOut: "M8 2.2a5.8 5.8 0 1 0 .01 0M8 5v3.2l2 1.3",
  incomplete: "M5.3 5.6A2.7 2.7 0 1 1 8 8.3v1.5M8 13v.1",
  flaky: "M13 8a5 5 0 1 1-1.8-3.8M12 1.8v3H9",
  skipped: "M8 2.2a5.8 5.8 0 1 0 .01 0M4 12l8-8",
};

export function statusIcon(status: TestStatus): HTMLElement {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", ICON_PATHS[status]);
  return h("span", { class: `icon ${status}`, role: "img", "aria-label": STATUS_WORDS[status] }, svg);
}

export function card(title: string, note: Child, ...content: Child[]): HTMLElement {
  return h("section", "card", h("header", "", h("h3", "", title), note && h("span", "muted", note)), content);
}

export function facts(pairs: [name: string, value: Child][]): HTMLElement {
  return h(
    "dl",
    "facts",
    pairs.map(([name, value]) => value && [h("dt", "", name), h("dd", "", value)]),
  );
}

export function testLink(entry: Entry, aside?: Child): HTMLElement {
  const { test } = entry;
  const name = h("span", "grow", h("span", "muted", `${simpleName(test.className)} › `), test.name + variantOf(test));
  return h("a", { class: "line", href: linkTo(entry) }, statusIcon(test.status), name, h("span", "figure", aside));
}

/** The first items of a list, and a button that adds more. */
export function shortList<Item>(items: readonly Item[], shown: number, view: (item: Item) => Child): HTMLElement {
  const list = h("div", "", items.slice(0, shown).map(view));
  if (items.length <= shown) return list;
  const more = button(
    "more",
    () => {
      const next = shortList(items.slice(shown), ITEMS_PER_STEP, view);
      more.replaceWith(next);
      next.querySelector<HTMLElement>("a, summary")?.focus();
    },
    `Show more (${formatNumber(items.length - shown)})`,
  );
  list.append(more);
  return list;
}

/** A URL inside the report's folder, whatever the path says. */
export function urlOf(path: string): string {
  const segments = path.replace(/\p{Surrogate}/gu, "\ufffd").split("/");
  return `./${segments
    .filter((segment) => segment && segment !== "..")
    .map(encodeURIComponent)
    .join("/")}`;
}

export function fileLink(path: string, ...content: Child[]): HTMLElement {
  return h("a", { href: urlOf(path), target: "_blank", rel: "noopener" }, content);
}

export function filesCard(artifacts: Artifact[]): Child {
  const line = ({ path, label }: Artifact) => h("div", "line", fileLink(path, label), h("span", "grow muted", path));
  return artifacts.length > 0 && card("Files", "", shortList(artifacts, 10, line));
}
