import { nearest } from "../../src/host/suggest.js";
import type { RunError } from "../../src/model/result.js";
import { selectorOf, type TestId } from "../../src/model/test.js";

/** Says that nothing matched, with the nearest names among all the tests there are. */
export function noMatchError(names: readonly string[], allTests: readonly TestId[]): RunError {
  const suggestions = [...new Set(names.slice(0, 5).flatMap((name) => suggestionsFor(name, allTests)))];
  const fallback =
    allTests.length > 0
      ? `There are at least ${allTests.length} tests without the filters, which all have to match. See them with \`instr list\`.`
      : "Check that the test APK holds tests for this device, and that its runner fits them.";
  return {
    kind: "noTests",
    effect: "incomplete",
    message: names.length > 0 ? `No test matches ${names.join(", ")}.` : "No test matched.",
    remedy: suggestions.length > 0 ? `Did you mean ${suggestions.join(" or ")}?` : fallback,
  };
}

export function noMatchWarning(subject: string, name: string, allTests: readonly TestId[]): string {
  const [nearestName] = suggestionsFor(name, allTests);
  const advice = nearestName ? `Did you mean ${nearestName}?` : /^[^#]*\./.test(name) ? "" : "It needs its package.";
  return `${subject} matches no test. ${advice}`.trimEnd();
}

function suggestionsFor(name: string, tests: readonly TestId[]): string[] {
  const lastPart = (text: string) => text.replace(/^[^#]*\./, "");
  const selectors = tests.map(selectorOf);
  const ofItsClass = selectors.filter((selector) => selector.startsWith(name.replace(/#.*/s, "#")));
  const methodPart = (text: string) => text.replace(/^[^#]*#/, "");
  if (name.includes("#"))
    return ofItsClass.length > 0
      ? nearest(methodPart(name), ofItsClass, methodPart)
      : nearest(lastPart(name), selectors, lastPart);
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
