import { nearest } from "../../src/host/suggest.js";
import type { RunError } from "../../src/model/result.js";
import { selectorOf, type TestId } from "../../src/model/test.js";
import { hasFragment, type TestFilter } from "./filter.js";
import { matches, type Selector } from "./selectors.js";

/** The names in a filter that fit none of these tests. One slip must not shrink a run unseen. */
export function unmatchedNames(
  filter: TestFilter,
  tests: readonly TestId[],
  missingClasses: ReadonlySet<string>,
): string[] {
  const unseen = new Set(filter.classes.all);
  let hasSuiteMembers = false;
  for (const test of unseen.size > 0 ? tests : []) {
    const named = filter.classes.ofClass(test.className);
    hasSuiteMembers ||= named.length === 0 && filter.listingScope.has("class");
    for (const selector of named) if (matches(selector, test)) unseen.delete(selector);
  }
  // A suite class has no tests under its own name.
  const mayBeSuite = ({ className, method }: Selector) =>
    hasSuiteMembers && method === undefined && !missingClasses.has(className);
  return [
    ...[...unseen].filter((selector) => !mayBeSuite(selector)).map(({ text }) => text),
    ...filter.fragments.filter((fragment) => !tests.some((test) => hasFragment(test, fragment))),
    ...filter.packages.filter((name) => !tests.some((test) => test.className.startsWith(`${name}.`))),
  ];
}

/** Says that nothing matched, with the nearest names among all the tests there are. */
export function noMatchError(names: readonly string[], allTests: readonly TestId[]): RunError {
  const suggestions = [...new Set(names.slice(0, 5).flatMap((name) => suggestionsFor(name, allTests)))];
  const fallback =
    allTests.length > 0
      ? `There are ${allTests.length} tests without the filters, which all have to match. See them with \`instr list\`.`
      : "Check that the test APK holds tests for this device, and that its runner fits them.";
  return {
    kind: "noTests",
    effect: "incomplete",
    message: names.length > 0 ? `No test matches ${names.join(", ")}.` : "No test matched.",
    remedy: suggestions.length > 0 ? `Did you mean ${suggestions.join(" or ")}?` : fallback,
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
