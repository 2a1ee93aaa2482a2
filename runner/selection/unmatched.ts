import { nearest } from "../../src/host/suggest.js";
import type { RunError } from "../../src/model/result.js";
import { selectorOf, type TestId } from "../../src/model/test.js";
import { hasFragment, type TestFilter } from "./filter.js";
import { matches } from "./selectors.js";

/** The names in a filter that fit none of the tests that the runner offered. One slip must not shrink a run unseen. */
export function unmatchedNames(
  filter: TestFilter,
  offered: readonly TestId[],
  missingClasses: ReadonlySet<string>,
): string[] {
  const unseen = new Set(filter.classes.all);
  let hasSuiteMembers = false;
  for (const test of unseen.size > 0 ? offered : []) {
    const named = filter.classes.ofClass(test.className);
    hasSuiteMembers ||= named.length === 0 && filter.listingScope.has("class");
    for (const selector of named) if (matches(selector, test)) unseen.delete(selector);
  }
  const selectors = [...unseen].filter(({ className, method }) => {
    const exists = offered.length > 0 && !missingClasses.has(className);
    return !(exists && (filter.narrowsOnDevice || (hasSuiteMembers && method === undefined)));
  });
  const sawEverything = !filter.narrowsOnDevice && filter.listingScope.size === 0;
  const fragments = filter.fragments.filter((fragment) => !offered.some((test) => hasFragment(test, fragment)));
  const packages = filter.packages.filter((name) => !offered.some((test) => test.className.startsWith(`${name}.`)));
  return [
    ...selectors.map(({ text }) => text),
    ...(sawEverything || offered.length === 0 ? [...fragments, ...packages] : []),
  ];
}

/** Says that nothing matched, with the nearest names among all the tests there are. */
export function noMatchError(names: readonly string[], allTests: readonly TestId[]): RunError {
  const suggestions = [...new Set(names.slice(0, 5).flatMap((name) => suggestionsFor(name, allTests)))];
  const fallback =
    allTests.length > 0
      ? `There are ${allTests.length} tests without the filters, which all have to match. See them with \`instr list\`.`
      : "Check that the test APK holds tests for this device, and that its runner fits them.";
  const slips = suggestions.filter((suggestion) => !names.includes(suggestion));
  return {
    kind: "noTests",
    effect: "incomplete",
    message: names.length > 0 ? `No test matches ${names.join(", ")}.` : "No test matched.",
    remedy: slips.length > 0 && slips.length === suggestions.length ? `Did you mean ${slips.join(" or ")}?` : fallback,
  };
}

function suggestionsFor(name: string, tests: readonly TestId[]): string[] {
  const lastPart = (text: string) => text.replace(/^[^#]*\./, "");
  const selectors = tests.map(selectorOf);
  if (name.includes("#")) return nearest(lastPart(name), selectors, lastPart);
  const classes = tests.map(({ className }) => className);
  const packages = classes.map((className) => className.replace(/\.[^.]*$/, ""));
  return (
    [
      nearest(lastPart(name), classes, lastPart),
      nearest(name, packages),
      nearest(name, selectors, (selector) => selector.replace(/^[^#]*#|\[.*/g, "")),
    ].find((found) => found.length > 0) ?? []
  );
}
