import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { LinkError } from "../../src/adb/errors.js";
import { digestsOf, installedPaths } from "../../src/device/packages.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunError } from "../../src/model/result.js";
import type { Question } from "../dispatch/assignment.js";
import type { Answer } from "../dispatch/dispatcher.js";
import type { TestModule } from "../dispatch/test-module.js";
import { readOutline, underArguments } from "../planning/apk-outline.js";
import { FILTER_KEYS, NO_PACKAGE } from "../planning/filter.js";
import { type Lister, outlineByListing } from "../planning/listing-outline.js";
import { LEGACY_RUNNER, type Outline } from "../planning/outline.js";
import { cachedOutline } from "../state/outlines.js";
import { errorOf } from "../verdicts/endings.js";
import type { LaunchSession } from "./context.js";
import { listingRequest, listTests, runListing } from "./listing.js";

/** A larger test APK is not worth fetching: listings are quicker. */
const MAX_FETCHED_BYTES = 512 * 1024 * 1024;

/** Finds out what the dispatcher asks. Only a lost device makes it throw. */
export async function answer(session: LaunchSession, { type, module, roots }: Question): Promise<Answer> {
  const list = listerFor(session, module);
  switch (type) {
    case "code":
      return { outline: underArguments(await readInstalledCode(session, module), module.filter.runnerArgs) };
    case "outline":
      return { outline: checked(await outlineByListing(list, module.filter), module) };
    case "cases":
      return { tests: (await list({ classes: roots.map(({ className }) => className) }))?.tests };
    case "names": {
      const args = new Map([...module.filter.runnerArgs].filter(([key]) => !FILTER_KEYS.includes(key)));
      return {
        tests: (await runListing(session, listingRequest({ instrumentation: session.instrumentationOf(module), args })))
          .tests,
      };
    }
    case "probe":
      return {};
  }
}

/** Starts the app with no test selected, so that no class can be what stops it. Returns the error if it fails. */
export async function probe(session: LaunchSession, module: TestModule): Promise<RunError | undefined> {
  const args = new Map([...module.filter.runnerArgs, ["package", NO_PACKAGE]]);
  const { ending } = await runListing(
    session,
    listingRequest({ instrumentation: session.instrumentationOf(module), args }),
  );
  const stop = ending.stop && { ...ending.stop, reason: "silence" as const };
  return errorOf({ ...ending, unfinished: [], crashBlamed: false, stop }, session.device.info.id);
}

/** Lists the user's selection, or a part of it. */
function listerFor(session: LaunchSession, module: TestModule): Lister {
  const { filter } = module;
  const named = filter.classes.classNames.filter((name) => filter.acceptsRoot(name));
  // The legacy runner takes one package only, and the host can pick the classes as well.
  const scanArgs = session.instrumentationOf(module).runner === LEGACY_RUNNER ? new Map() : filter.scanArgs;
  return async ({ classes = filter.classes.all.length > 0 ? named : undefined, notClasses = [], args = {} }) => {
    if (classes?.length === 0) return { tests: [], runnerId: undefined };
    const request = listingRequest({
      instrumentation: session.instrumentationOf(module),
      args: new Map([...filter.runnerArgs, ...Object.entries(args)]),
    });
    const leftOut = classes ? [] : [...filter.notRoots, ...notClasses];
    return listTests(session, request, {
      classes,
      scanArgs,
      notClasses: leftOut,
      only: [],
      without: [],
      patterns: filter.patterns,
    });
  };
}

function checked(outline: Outline | undefined, { filter }: TestModule): Outline | undefined {
  const lists = ["annotation", "notAnnotation"].map((key) => filter.runnerArgs.get(key));
  if (outline?.legacy && lists.some((value) => value?.includes(","))) {
    throw new UsageError(
      "InstrumentationTestRunner ignores a list of annotations.",
      "Give one --annotation and one --not-annotation at most.",
    );
  }
  return outline;
}

/** Fetches the installed test APK once for each build of it. */
async function readInstalledCode(session: LaunchSession, module: TestModule): Promise<Outline | undefined> {
  const { device, context } = session;
  const { settings, signal, store } = context;
  const { packageName, runner } = session.instrumentationOf(module);
  try {
    const [path] = await installedPaths(device, packageName, settings.user, { signal });
    const [digest] = await digestsOf(device, path ? [path] : [], { signal });
    if (!path || !digest) return undefined;
    return await cachedOutline(store, `${runner} ${digest}`, async () => {
      const { findFiles, pull } = await import("../../src/adb/sync.js");
      const [file] = await findFiles(device.link, path);
      if (!file || file.size > MAX_FETCHED_BYTES) return undefined;
      const folder = mkdtempSync(join(tmpdir(), "instr-"));
      try {
        await pull(device.link, file, join(folder, "test.apk"), { signal });
        return readOutline(join(folder, "test.apk"), runner);
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    });
  } catch (error) {
    if (error instanceof LinkError || signal.aborted) throw error;
    return undefined;
  }
}
