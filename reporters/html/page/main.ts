import { DATA_ELEMENT_ID, type ReportData } from "../report-data.js";
import { fill, h } from "./dom.js";
import { Filters } from "./filters.js";
import { bindKeys } from "./keyboard.js";
import { masthead } from "./masthead.js";
import { overview } from "./overview.js";
import { linkedId, Report } from "./report.js";
import { TestList } from "./test-list.js";
import { testView } from "./test-view.js";

const report = new Report(JSON.parse(document.getElementById(DATA_ELEMENT_ID)?.textContent ?? "") as ReportData);
const list = new TestList();
const filters = new Filters(report, (groups) => list.show(groups));
const main = h("main", { tabindex: -1 });
const sidebar = h("nav", { class: "sidebar", "aria-label": "Tests" }, filters.element, list.element);

/** Kept, so that its zoom and opened lists are still there after a visit to a test. */
let overviewPage: HTMLElement | undefined;
let routedHash: string | undefined;

function route(): void {
  if (routedHash === location.hash) return;
  routedHash = location.hash;
  const id = linkedId();
  const entry = report.find(id);
  // The link that was followed is about to go, and the focus with it.
  const fromList = list.element.contains(document.activeElement);
  const fromMain = main.contains(document.activeElement);
  document.body.classList.toggle("showing-test", entry !== undefined);
  if (entry) {
    fill(main, h("div", "column", testView(report, entry)));
  } else {
    overviewPage ??= h("div", "column", overview(report));
    fill(main, id !== undefined && h("p", "callout flaky missing", `This run has no test ${id}.`), overviewPage);
  }
  // In a narrow window it is the page that scrolls.
  for (const scroller of [main, window]) scroller.scrollTo(0, 0);
  list.select(entry);
  if (fromList || fromMain) (fromList ? list.element : main).focus({ preventScroll: true });
}

fill(document.body, masthead(report.run), sidebar, main);
addEventListener("hashchange", route);
bindKeys(list, filters.search, main, route);
route();
