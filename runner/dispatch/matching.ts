import type { RunError } from "../../src/model/result.js";
import type { TestId } from "../../src/model/test.js";
import { hasFragment } from "../planning/filter.js";
import { matches, type Selector, type SelectorSet } from "../planning/selectors.js";
import { noMatchError, noMatchWarning } from "../planning/unmatched.js";
import type { TestModule } from "./test-module.js";

/** The tests that a module has been seen to have, or is known to have without the filters. */
function testsOf(module: TestModule): TestId[] {
  const entries = module.partitions.flatMap(({ roots }) => [...roots.values()].flatMap((root) => root.entries));
  return [...entries.filter(({ absent }) => !absent), ...(module.allTests ?? [])];
}

/**
 * The names in a module's filter, each with whether it found something. One slip must not shrink a run unseen.
 * `trustsOthers`: a name counts as found if it may be in a root that this run leaves to another.
 */
function namesIn(module: TestModule, trustsOthers: boolean): [string, boolean][] {
  const { filter, division, outline, missingClasses } = module;
  if (filter.classes.all.length + filter.fragments.length + filter.packages.length === 0) return [];
  const tests = testsOf(module);
  const classNames = new Set(
    [...tests, ...(outline?.classes ?? []).map(({ name }) => ({ className: name }))].map(({ className }) => className),
  );
  const found = new Set(
    tests.flatMap((test) => filter.classes.ofClass(test.className).filter((each) => matches(each, test))),
  );
  // What another shard's roots hold is not known here.
  const unseen = division.declined.filter(({ style }) => trustsOthers && style !== "plain" && style !== "ordered");
  const exists = (selector: Selector) =>
    selector.method === undefined
      ? classNames.has(selector.className) ||
        (division.allRoots.includes(selector.className) && !missingClasses.has(selector.className))
      : found.has(selector) || unseen.some(({ name }) => name === selector.className);
  const mayBeElsewhere = unseen.some(({ size }) => size > 0);
  return [
    ...filter.classes.all.map((selector): [string, boolean] => [selector.text, exists(selector)]),
    ...filter.fragments.map((text): [string, boolean] => [
      text,
      mayBeElsewhere || tests.some((test) => hasFragment(test, text)),
    ]),
    ...filter.packages.map((name): [string, boolean] => [
      name,
      [...classNames].some((each) => each.startsWith(`${name}.`)),
    ]),
  ];
}

/** The names in the selection that no module has. */
export function unmatchedNames(modules: readonly TestModule[], trustsOthers: boolean): string[] {
  const names = modules.flatMap((module) => namesIn(module, trustsOthers));
  const found = new Set(names.flatMap(([name, exists]) => (exists ? name : [])));
  return [...new Set(names.flatMap(([name]) => (found.has(name) ? [] : name)))];
}

/** The error for a selection that names what is not there, or is empty. Meaningful once every unit has run. */
export function selectionError(modules: readonly TestModule[], mayBeEmpty: boolean): RunError | undefined {
  if (modules.some(({ abandoned }) => abandoned)) return undefined;
  const unmatched = unmatchedNames(modules, true);
  const hasTests = (module: TestModule) =>
    module.announcedTests ||
    (module.partitions.length > 0
      ? module.partitions.some(({ size }) => size > 0)
      : module.division.roots.some(({ size }) => size > 0)) ||
    (mayBeEmpty && module.division.declined.length > 0);
  if (unmatched.length === 0 && modules.some(hasTests)) return undefined;
  return noMatchError(
    unmatched,
    modules.flatMap((module) => module.allTests ?? testsOf(module)),
  );
}

/** Warnings about names that were meant to leave something out or excuse it, and do not. */
export function exclusionWarnings(modules: readonly TestModule[], quarantine: SelectorSet): string[] {
  const [first] = modules;
  const outlines = modules.flatMap(({ outline }) => (outline?.source === "dex" ? outline : []));
  if (!first || first.filter.notClasses.all.length + first.filter.notAnnotations.length + quarantine.all.length === 0)
    return [];
  const { notClasses, notAnnotations, notRoots } = first.filter;
  const tests = modules.flatMap(testsOf);
  const classes = outlines.flatMap((outline) => outline.classes);
  const knowsAll = outlines.length === modules.length;
  const byName = new Map(classes.map((each) => [each.name, each]));
  const slipsIn = (set: SelectorSet, source: string, canTell: boolean) => {
    const found = new Set(tests.flatMap((test) => set.ofClass(test.className).filter((each) => matches(each, test))));
    // Only the device can name a case, and it has not named those that were left out.
    const mayExist = ({ className, method }: Selector) =>
      byName.has(className) &&
      (method === undefined || (byName.get(className)?.style !== "plain" && /[[(\s]/.test(method)));
    return set.all
      .filter((each) => !found.has(each) && !mayExist(each) && (canTell || !each.className.includes(".")))
      .map(({ text }) => noMatchWarning(`${source} ${text}`, text, tests));
  };
  const used = new Set(classes.flatMap(({ methods }) => methods.flatMap(({ annotations = [] }) => annotations)));
  const stillRun = modules.flatMap(({ division }) =>
    division.roots.flatMap(({ name, classes: [, ...members] }) =>
      members
        .filter((member) => notRoots.includes(member) && !member.includes("$"))
        .map((member) => `${member} still runs inside ${name}. Leave that out too with --not-class.`),
    ),
  );
  return [
    ...slipsIn(notClasses, "--not-class", knowsAll),
    ...slipsIn(
      quarantine,
      "The quarantine line",
      knowsAll || modules.every(({ filter, division }) => !filter.narrows && division.declined.length === 0),
    ),
    ...notAnnotations
      .filter((name) => (knowsAll ? !used.has(name) : !name.includes(".")))
      .map((name) =>
        noMatchWarning(
          `--not-annotation ${name}`,
          name,
          [...used].map((className) => ({ className, name: "" })),
        ),
      ),
    ...stillRun,
  ];
}
