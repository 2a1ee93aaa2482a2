import type { TestStatus } from "../../../src/model/result.js";
import { countByStatus } from "../../../src/model/verdict.js";
import { explanationOf, headlineOf, STATUS_WORDS, STATUSES } from "../../shared/describe.js";
import { count, formatNumber } from "../../shared/text.js";
import { button, h } from "./dom.js";
import { statusIcon } from "./parts.js";
import { type Entry, type Group, groupOf, type Report } from "./report.js";

/** The search box and status buttons above the list. */
export class Filters {
  readonly element: HTMLElement;
  readonly search = h("input", {
    type: "search",
    placeholder: "Search tests and failures",
    "aria-label": "Search tests",
  });
  readonly #report: Report;
  readonly #onChange: (groups: Group[]) => void;
  readonly #statuses = new Set<TestStatus>();
  readonly #total = h("span", { class: "grow", role: "status" });

  constructor(report: Report, onChange: (groups: Group[]) => void) {
    this.#report = report;
    this.#onChange = onChange;
    const counts = countByStatus(report.run.tests);
    const chips = STATUSES.filter((status) => counts[status] > 0).map((status) => this.#chip(status, counts[status]));
    const keys = h("span", "keys", h("kbd", "", "/"), " search ", h("kbd", "", "j"), h("kbd", "", "k"), " move");
    this.element = h(
      "div",
      "filters",
      this.search,
      h("div", { class: "tags", role: "group", "aria-label": "Statuses" }, chips),
      h("small", "toolbar muted", this.#total, keys),
    );
    this.search.addEventListener("input", () => this.#apply());
    this.#apply();
  }

  #chip(status: TestStatus, amount: number): HTMLElement {
    const toggle = () => {
      if (!this.#statuses.delete(status)) this.#statuses.add(status);
      chip.setAttribute("aria-pressed", String(this.#statuses.has(status)));
      this.#apply();
    };
    const icon = h("span", { "aria-hidden": "true" }, statusIcon(status));
    const label = h("span", "", h("b", "", formatNumber(amount)), ` ${STATUS_WORDS[status]}`);
    const chip = button({ class: `chip ${status}`, "aria-pressed": "false" }, toggle, icon, label);
    return chip;
  }

  #apply(): void {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (entry: Entry) =>
      (this.#statuses.size === 0 || this.#statuses.has(entry.test.status)) &&
      words.every((word) => searchTextOf(entry).includes(word));
    const groups = this.#report.groups.flatMap(({ title, entries }) => groupOf(title, entries.filter(matches)));
    const shown = groups.reduce((total, group) => total + group.entries.length, 0);
    const all = this.#report.entries.length;
    this.#total.textContent = (shown < all ? `${formatNumber(shown)} of ` : "") + count(all, "test");
    this.#onChange(groups);
  }
}

function searchTextOf(entry: Entry): string {
  const { id, test } = entry;
  entry.searchText ??= [id, test.name, headlineOf(explanationOf(test)), ...test.attempts.map(({ device }) => device)]
    .join(" ")
    .toLowerCase();
  return entry.searchText;
}
