import { componentOf } from "../../src/device/packages.js";
import { kindOf } from "../../src/model/device.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunError } from "../../src/model/result.js";
import { keyOf, standsForClass, type TestId } from "../../src/model/test.js";
import type { Session } from "../devices/session.js";
import type { ListAssignment } from "../dispatch/assignment.js";
import type { Listing, TestModule } from "../dispatch/test-module.js";
import { NARROWING_KEYS } from "../planning/filter.js";
import { errorOf, missingTestsError } from "../verdicts/endings.js";
import { InstrumentedProcess, lossAfter } from "./process.js";

/** Arguments that would only make a listing wait or write files. */
const RUN_ONLY_KEYS = ["debug", "delay_msec", "coverage", "coverageFile"];

/** The app did not get through a listing. */
export class ListingFailure extends Error {
  readonly error: RunError;

  constructor(error: RunError) {
    super(error.message);
    this.error = error;
  }
}

/** Asks the runner which tests it has, unless the answer is cached. */
export async function listTests(session: Session, { suite, purpose }: ListAssignment): Promise<Listing> {
  const { context, device, packages } = session;
  const { filter, settings, lists, givenListing } = context;
  if (givenListing && purpose === "select") return givenListing;
  const narrowed = purpose !== "suggest";
  const args = new Map([...session.runnerArgsOf(suite), ...(narrowed ? filter.listingScope : [])]);
  for (const key of narrowed ? RUN_ONLY_KEYS : [...RUN_ONLY_KEYS, ...NARROWING_KEYS]) args.delete(key);

  if (args.get("runnerBuilder")?.includes("junit5")) {
    context.recorder.warn(
      "JUnit 5 cannot list parameterized, repeated or dynamic tests. Any such tests get their verdicts only in a plain run on one device.",
    );
  }

  const instrumentation = session.instrumentationOf(suite);
  const contents = await Promise.all(
    [instrumentation.packageName, instrumentation.targetPackage].map((name) => packages.contentOf(name)),
  );
  const inputs = [
    componentOf(instrumentation),
    contents,
    [...args],
    narrowed && filter.excludedSizes,
    kindOf(device.info),
    device.info.emulator,
    settings.user,
  ];
  // A file on the device can change behind an argument that stays the same.
  const cacheable =
    contents.every((digests) => digests.length > 0) && !args.has("testFile") && !args.has("notTestFile");
  const slot = cacheable ? lists.slot(suite, inputs) : undefined;
  const cached = purpose === "probe" ? undefined : slot?.read();
  if (cached) return cached;

  const listing = await ask(session, suite, args);
  if (narrowed) await applyWhatTheRunnerWouldNot(session, suite, args, listing);
  slot?.write(listing);
  return listing;
}

async function applyWhatTheRunnerWouldNot(
  session: Session,
  suite: TestModule,
  args: Map<string, string>,
  listing: Listing,
) {
  const { filter, recorder } = session.context;
  const listWith = async (more: Record<string, string>) => {
    const { tests } = await ask(session, suite, new Map([...args, ...Object.entries(more)]));
    return tests.filter((test) => !standsForClass(test));
  };
  if (
    listing.runnerId === "InstrumentationTestRunner" &&
    /,/.test(`${args.get("annotation")}${args.get("notAnnotation")}`)
  ) {
    throw new UsageError(
      "InstrumentationTestRunner ignores a list of annotations.",
      "Give one --annotation and one --not-annotation at most.",
    );
  }
  for (const name of filter.annotations) {
    // No test both has and lacks an annotation, unless the runner cannot load it and so filters nothing.
    if (listing.tests.length === 0 || (await listWith({ annotation: name, notAnnotation: name })).length === 0)
      continue;
    recorder.warn(`There is no annotation ${name} in ${suite.name ?? "the APKs"}. It needs its full class name.`);
    listing.tests = [];
  }
  // The runner has no way to leave a size out.
  for (const size of filter.excludedSizes.filter((excluded) => [undefined, excluded].includes(args.get("size")))) {
    const excluded = new Set((await listWith({ size })).map(keyOf));
    const mixedClasses = listing.tests.some((test) => excluded.has(keyOf(test)));
    listing.tests = listing.tests.filter((test) => !excluded.has(keyOf(test)));
    listing.wholeClasses &&= !mixedClasses;
  }
}

async function ask(session: Session, suite: TestModule, args: ReadonlyMap<string, string>): Promise<Listing> {
  const { recorder, filter, signal } = session.context;
  const { id } = session.device.info;
  const startMs = recorder.now();
  const tests = new Map<string, TestId>();
  const missingClasses: string[] = [];
  const timesSeen = new Map<string, number>();
  let lastClass: string | undefined;
  const instrumentation = session.instrumentationOf(suite);
  const process = new InstrumentedProcess(session, {
    instrumentation,
    args: new Map([...args, ["log", "true"]]),
    listing: true,
  });
  const ending = await process.run({
    onEvent(event) {
      if (event.type !== "testEnded") return;
      const { test, stack } = event.execution;
      if (filter.isMissingClass(test, stack)) missingClasses.push(test.className);
      else {
        // Within a class, a name that comes again is another case. Later on, it is the same one in a suite.
        if (test.className !== lastClass) timesSeen.clear();
        lastClass = test.className;
        timesSeen.set(test.name, (timesSeen.get(test.name) ?? 0) + 1);
        tests.set(`${keyOf(test)}\0${timesSeen.get(test.name)}`, test);
      }
    },
  });
  recorder.span(id, "list", startMs);
  signal.throwIfAborted();
  const loss = lossAfter(process, ending, id);
  if (loss) throw loss;

  const { announced = 0, reported, outcome, stop } = ending;
  if (outcome !== "finished" || stop || reported < announced) {
    const blameless = {
      ...ending,
      unfinished: [],
      crashBlamed: false,
      stop: stop && { ...stop, reason: "silence" as const },
    };
    throw new ListingFailure(errorOf(blameless, id) ?? missingTestsError(announced - reported, announced, id));
  }
  return {
    tests: [...tests.values()],
    missingClasses,
    runnerId: ending.runnerId,
    wholeClasses: filter.listsWholeClasses,
  };
}
