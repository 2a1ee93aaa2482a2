import { selectorOf } from "../../../src/model/test.js";
import { distinctNames } from "../../shared/collections.js";
import { durationOf, explanationOf, headlineOf, STATUS_WORDS, variantOf } from "../../shared/describe.js";
import type { PageTest, ReportData } from "../report-data.js";

export interface Entry {
  test: PageTest;
  /** Distinct, and the same from run to run, so that a link outlives a rerun. */
  id: string;
  durationMs: number;
  /** Lower-case text that a search looks in; made at the first search. */
  searchText?: string;
}

export interface Group {
  title: string;
  entries: [Entry, ...Entry[]];
}

/** The run, arranged for showing. */
export class Report {
  readonly run: ReportData;
  readonly entries: Entry[];
  /** The tests that fail the run, by cause. */
  readonly causes: Group[];
  /** Every test once: the causes, then the rest by status. */
  readonly groups: Group[];
  readonly #byId: Map<string, Entry>;

  constructor(run: ReportData) {
    const distinct = distinctNames();
    this.run = run;
    this.entries = run.tests.map((test) => ({
      test,
      // A URL cannot carry half of a surrogate pair.
      id: distinct((selectorOf(test) + variantOf(test)).replace(/\p{Surrogate}/gu, "\ufffd")),
      durationMs: durationOf(test),
    }));
    this.#byId = new Map(this.entries.map((entry) => [entry.id, entry]));
    this.causes = run.causes.flatMap((indexes) => {
      const entries = indexes.flatMap((index) => this.entries[index] ?? []);
      return groupOf(entries[0] ? reasonOf(entries[0].test) : "", entries);
    });

    const red = new Set(run.causes.flat());
    const rest = this.entries.filter((_, index) => !red.has(index));
    const titles = ["Flaky", "Quarantined", "Passed", "Skipped"];
    const restGroups = titles.flatMap((title) =>
      groupOf(
        title,
        rest.filter(({ test }) => groupTitleOf(test) === title),
      ),
    );
    this.groups = [...this.causes, ...restGroups];
  }

  find(id: string | undefined): Entry | undefined {
    return id === undefined ? undefined : this.#byId.get(id);
  }
}

export function groupOf(title: string, entries: Entry[]): Group[] {
  return entries.length > 0 ? [{ title, entries: entries as Group["entries"] }] : [];
}

function groupTitleOf({ status }: PageTest): string {
  const titles: Record<string, string> = { flaky: "Flaky", passed: "Passed", skipped: "Skipped" };
  return titles[status] ?? "Quarantined";
}

/** The first line of a test's failure, less the exception's package. */
export function reasonOf(test: PageTest): string {
  const headline = headlineOf(explanationOf(test)).slice(0, 400);
  return headline.replace(/^(?:[a-z]\w*\.)+(?:\w+\$)*(?=[A-Z]\w*(?::|$))/, "") || STATUS_WORDS[test.status];
}

export function linkTo(entry: Entry): string {
  return `#test=${encodeURIComponent(entry.id)}`;
}

export function linkedId(): string | undefined {
  return new URLSearchParams(location.hash.slice(1)).get("test") ?? undefined;
}
