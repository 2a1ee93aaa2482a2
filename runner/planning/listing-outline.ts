import { groupBy } from "../../src/host/collections.js";
import { keyOf, standsForClass, type TestId } from "../../src/model/test.js";
import type { TestFilter } from "./filter.js";
import { type Outline, type TestClass, unknownClass } from "./outline.js";

/** What the runner reports under `-e log true`. Cases that share a name are each there. */
export interface Listing {
  tests: TestId[];
  runnerId: string | undefined;
}

/** Lists the user's selection, or a part of it. Nothing if the listing failed. */
export type Lister = (part: {
  classes?: string[];
  notClasses?: string[];
  args?: Record<string, string>;
}) => Promise<Listing | undefined>;

const JAVA_CLASS = /^[\p{L}\p{N}_$.]+$/u;

/**
 * Outlines an APK whose code cannot be read. A listing names each test's own class and hides the wrapper that ran it,
 * so a class counts as a root only if leaving it out takes tests away.
 */
export async function outlineByListing(list: Lister, filter: TestFilter): Promise<Outline | undefined> {
  const named = filter.classes.classNames;
  const whole = await list({});
  if (!whole) return undefined;
  const all = namesByClass(whole.tests);
  const scans = named.length === 0;
  const annotations: string[] = [];
  for (const name of filter.annotations) {
    // No test both has and lacks an annotation, unless the runner cannot load it and so filters nothing.
    const contradiction = await list({ args: { annotation: name, notAnnotation: name } });
    if (!contradiction?.tests.some((test) => !standsForClass(test))) annotations.push(name);
  }
  // The runner has no way to leave a size out.
  const sizes = new Map<string, string>();
  for (const size of filter.excludedSizes) {
    for (const test of (await list({ args: { size } }))?.tests ?? []) sizes.set(keyOf(test), size);
  }
  const outlineOf = (classes: TestClass[], wrapped: TestId[], legacy = false): Outline => ({
    source: "listing",
    classes,
    annotations,
    wrapped,
    legacy,
  });
  const classOf = (name: string, names: readonly string[], traits: Partial<TestClass>): TestClass => ({
    ...unknownClass(name),
    methods: names
      .map((each) => ({ className: name, name: each }))
      .flatMap((test) => (standsForClass(test) ? [] : { name: test.name, size: sizes.get(keyOf(test)) })),
    scanned: scans,
    ...traits,
  });
  if (whole.runnerId === "InstrumentationTestRunner") {
    const plain = { style: "plain", opaque: false, hasTearDown: false } as const;
    return outlineOf(
      Array.from(all, ([name, names]) => classOf(name, names, plain)),
      [],
      true,
    );
  }

  const candidates = [...all.keys()].filter((name) =>
    scans ? JAVA_CLASS.test(name) && !name.includes("$") : named.includes(name),
  );
  const wrappers =
    scans && candidates.length > 0 ? await list({ notClasses: candidates }) : { tests: scans ? whole.tests : [] };
  if (!wrappers) return undefined;
  const wrapped = namesByClass(wrappers.tests);
  const ownCount = (name: string) => (all.get(name)?.length ?? 0) - (wrapped.get(name)?.length ?? 0);
  const roots = candidates.filter((name) => ownCount(name) > 0);
  const namesOf = (name: string) => (all.get(name) ?? []).slice(0, ownCount(name));
  if (!scans) {
    // Some class that is named has brought in others, and it may be one with tests of its own.
    const alone = all.size === roots.length || roots.length === 0 ? whole : await list({ classes: roots });
    const opaque = !alone || namesByClass(alone.tests).size > roots.length;
    return outlineOf(
      roots.map((name) => classOf(name, namesOf(name), { opaque })),
      [],
    );
  }
  // A JUnit 3 class may have a `suite()`, and then runs as in a scan only in a scan, which has every wrapper too.
  const mayBeJUnit3 = (name: string) => namesOf(name).every((each) => each.startsWith("test"));
  const inseparable = wrapped.size > 0 ? roots.filter(mayBeJUnit3) : [];
  return outlineOf(
    roots.flatMap((name) =>
      inseparable.includes(name)
        ? []
        : classOf(name, namesOf(name), { opaque: false, hasSuiteMethod: mayBeJUnit3(name) }),
    ),
    [
      ...wrappers.tests,
      ...whole.tests.filter(({ className }) => inseparable.includes(className) && !wrapped.has(className)),
    ].filter((test) => !standsForClass(test)),
  );
}

function namesByClass(tests: readonly TestId[]): Map<string, string[]> {
  const groups = groupBy(tests, ({ className }) => className);
  return new Map(Array.from(groups, ([className, members]) => [className, members.map(({ name }) => name)]));
}
