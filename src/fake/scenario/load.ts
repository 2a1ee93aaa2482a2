import * as v from "valibot";
import { readDataFile } from "../../host/data-file.js";
import { nearest } from "../../host/suggest.js";
import { UsageError } from "../../model/errors.js";
import { sampleScenario } from "./sample.js";
import type { Scenario } from "./scenario.js";
import { scenarioShape } from "./shape.js";
import { tidied } from "./tidy.js";
import { namesTest, serialOf, testsOf } from "./values.js";

type KeyPath = (string | number)[];

interface Mistake {
  path: KeyPath;
  cause: string;
  remedy?: string;
}

/** Reads a scenario from a YAML or JSON file. A mistake is reported with its line. */
export function loadScenario(path: string): Scenario {
  const { value, lineOf } = readDataFile(path, "scenario");
  return checked(value, (keyPath) => `${path}:${lineOf(keyPath) ?? 1}`);
}

export function resolveScenario(source: Scenario | string | undefined): Scenario {
  if (source === undefined) return sampleScenario;
  return typeof source === "string" ? loadScenario(source) : checked(source, () => "Wrong scenario");
}

function checked(given: unknown, placeOf: (path: KeyPath) => string): Scenario {
  const issueIn = (value: unknown) => v.safeParse(scenarioShape, value, { abortEarly: true }).issues?.[0];
  const untidy = issueIn(given);
  const value = untidy ? tidied(given, scenarioShape) : given;
  const issue = untidy && issueIn(value);
  const [mistake] = issue ? [wrongShape(issue)] : wrongReferences(value as Scenario);
  if (!mistake) return value as Scenario;
  const key = mistake.path.map((part) => (typeof part === "number" ? `[${part}]` : `.${part}`)).join("");
  throw new UsageError(
    `${placeOf(mistake.path)}: ${key.slice(1) || "the scenario"} ${mistake.cause}.`,
    mistake.remedy ?? "Correct it; docs/fake.md lists the keys and their values.",
  );
}

function wrongShape(issue: v.GenericIssue, parent: KeyPath = []): Mistake {
  const path = [...parent, ...(issue.path ?? []).map((item) => item.key as string | number)];
  // Of a union's alternatives, the one that was meant is the one that accepted the kind of value.
  const meant =
    issue.issues?.find((alternative) => alternative.path) ??
    issue.issues?.find(({ type, input }) => type === "picklist" && typeof input === "string");
  if (meant) return wrongShape(meant, path);
  if (issue.message.startsWith("Invalid ")) return { path, cause: `must be ${issue.expected}, not ${issue.received}` };
  const [cause = "", remedy] = issue.message.split("\n");
  return { path, cause, remedy };
}

function unknown(path: KeyPath, name: string, known: string[]): Mistake {
  const [near] = nearest(name, known);
  return { path, cause: `names "${name}", which the scenario lacks`, remedy: near && `Did you mean "${near}"?` };
}

function* repeated(names: string[], parent: KeyPath): Generator<Mistake> {
  const seen = new Set<string>();
  for (const [index, name] of names.entries()) {
    if (seen.has(name)) yield { path: [...parent, index], cause: `repeats "${name}"`, remedy: "Rename or remove one." };
    seen.add(name);
  }
}

function* wrongReferences({ devices = [], packages = [] }: Scenario): Generator<Mistake> {
  const packageNames = packages.map(({ name }) => name);
  yield* repeated(devices.map(serialOf), ["devices"]);
  yield* repeated(packageNames, ["packages"]);
  for (const [p, { classes = [] }] of packages.entries()) {
    const classNames = classes.map(({ name }) => name);
    yield* repeated(classNames, ["packages", p, "classes"]);
    for (const [c, { suite = [] }] of classes.entries()) {
      const missing = suite.find((member) => !classNames.includes(member));
      if (missing) yield unknown(["packages", p, "classes", c, "suite"], missing, classNames);
    }
  }
  const classes = packages.flatMap((each) => each.classes ?? []);
  for (const [d, device] of devices.entries()) {
    const missing = device.packages?.find((name) => !packageNames.includes(name));
    if (missing) yield unknown(["devices", d, "packages"], missing, packageNames);
    for (const [f, { atTest, afterTests }] of (device.faults ?? []).entries()) {
      const path = ["devices", d, "faults", f];
      if ((atTest === undefined) === (afterTests === undefined)) {
        yield { path, cause: "has no single trigger", remedy: "Give it either atTest or afterTests." };
      }
      if (!atTest) continue;
      const ids = classes.flatMap((each) => testsOf(each).map((test) => `${each.name}#${test.name}`));
      if (!ids.some((id) => namesTest(atTest, id))) yield unknown([...path, "atTest"], atTest, ids);
    }
  }
}
