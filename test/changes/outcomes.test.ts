import { expect, it } from "vitest";
import { blameFor } from "../../runner/changes/outcomes.js";

const rootOf = (name, suspected = false) => ({
  plan: { name, classes: [name] },
  entries: [],
  opaque: false,
  suspected,
});

it.each([
  ["its class", "a.CartTest", false, ["a.CartTest"]],
  ["the suspects, if it names no class", undefined, true, ["a.TillTest"]],
  ["all, if nothing is suspected", undefined, false, ["a.CartTest", "a.TillTest"]],
  ["all, if it names only a parameter", "[0]", false, ["a.CartTest", "a.TillTest"]],
])("a failure outside the tests is put down to %s", (_, className, suspected, blamed) => {
  const roots = [rootOf("a.CartTest"), rootOf("a.TillTest", suspected)];
  const isBlamed = blameFor([{ kind: "classFailure", effect: "failed", message: "", className }], roots);
  expect(roots.filter(isBlamed).map(({ plan }) => plan.name)).toEqual(blamed);
});
