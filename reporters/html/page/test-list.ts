import { formatDuration } from "../../../src/host/duration.js";
import { simpleName, variantOf } from "../../shared/describe.js";
import { formatNumber } from "../../shared/text.js";
import { fill, h } from "./dom.js";
import { statusIcon } from "./parts.js";
import { type Entry, type Group, linkTo } from "./report.js";

/** Matches `.row` in the style sheet. */
const ROW_HEIGHT = 44;
const SPARE_ROWS = 10;

type Row = Group | Entry;

/** The list of tests. Only the rows in view exist, so that it scrolls as well with 100,000 tests as with ten. */
export class TestList {
  readonly element: HTMLElement;
  readonly #window = h("div", "rows");
  #rows: Row[] = [];
  #entries: Entry[] = [];
  #selected: Entry | undefined;
  #shown = "";

  constructor() {
    this.element = h("div", { class: "test-list", tabindex: 0, role: "listbox", "aria-label": "Tests" }, this.#window);
    this.element.addEventListener("scroll", () => this.#render());
    new ResizeObserver(() => this.#render()).observe(this.element);
  }

  show(groups: Group[]): void {
    this.#rows = groups.flatMap((group) => [group, ...group.entries]);
    this.#entries = groups.flatMap((group) => group.entries);
    this.#window.style.height = `${this.#rows.length * ROW_HEIGHT}px`;
    this.element.scrollTop = 0;
    this.#shown = "";
    this.#render();
  }

  select(entry: Entry | undefined): void {
    this.#selected = entry;
    const index = entry ? this.#rows.indexOf(entry) : -1;
    if (index >= 0) {
      const { scrollTop, clientHeight } = this.element;
      const lowest = (index + 1) * ROW_HEIGHT - clientHeight;
      // The row above stays in view, since it may be the group's title.
      this.element.scrollTop = Math.min(Math.max(scrollTop, lowest), (index - 1) * ROW_HEIGHT);
      this.element.setAttribute("aria-activedescendant", `row-${index}`);
    } else {
      this.element.removeAttribute("aria-activedescendant");
    }
    this.#shown = "";
    this.#render();
  }

  /** The test so many places from the selected one, stopping at either end. */
  neighbour(distance: number): Entry | undefined {
    const index = this.#selected ? this.#entries.indexOf(this.#selected) : -1;
    return this.#entries[Math.max(0, Math.min(this.#entries.length - 1, index + distance))];
  }

  #render(): void {
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS;
    if (this.#shown === `${first}-${end}`) return;
    this.#shown = `${first}-${end}`;
    this.#window.style.paddingTop = `${first * ROW_HEIGHT}px`;
    const rows = this.#rows.slice(first, end).map((row, offset) => this.#rowView(row, first + offset));
    fill(this.#window, rows.length > 0 ? rows : h("p", "empty muted", "No tests to show."));
  }

  #rowView(row: Row, index: number): HTMLElement {
    if ("entries" in row) {
      const size = h("span", "badge", formatNumber(row.entries.length));
      return h(
        "div",
        { class: "row group", role: "presentation", title: row.title },
        h("span", "grow", row.title),
        size,
      );
    }
    const { test } = row;
    const selected = String(row === this.#selected);
    return h(
      "a",
      {
        class: "row",
        id: `row-${index}`,
        href: linkTo(row),
        title: row.id,
        tabindex: -1,
        role: "option",
        "aria-selected": selected,
      },
      statusIcon(test.status),
      h(
        "span",
        "grow",
        h("span", "name", test.name),
        h("small", "muted", simpleName(test.className) + variantOf(test)),
      ),
      row.durationMs > 0 && h("span", "figure", formatDuration(row.durationMs)),
    );
  }
}
