import type { Apk } from "../../src/apk/apk.js";
import type { Instrumentation } from "../../src/device/packages.js";
import { namesInText } from "../../src/dex/mentions.js";
import { groupBy } from "../../src/host/collections.js";
import { messageOf } from "../../src/model/errors.js";
import type { TestFilter } from "../planning/filter.js";
import type { Outline } from "../planning/outline.js";
import type { Module } from "../planning/plan.js";
import { LastFailures } from "../state/last-run.js";
import type { Store } from "../state/store.js";
import { type ApkContents, digestOfWhole, type Reading, readContents } from "./apk-contents.js";
import { type Build, buildOf, type Difference, differenceOf } from "./build.js";
import { domainOf } from "./class-names.js";
import { librariesOf } from "./libraries.js";
import { CHOOSING_KEYS, ComparedModule, incomparable, type ModuleChanges } from "./module-changes.js";
import { pacing } from "./pace.js";
import { moduleIdOf, PassRecord } from "./pass-record.js";
import { Program } from "./program.js";
import { Reach } from "./reach.js";
import { digestOf, Shelf } from "./shelf.js";
import { digestOfArguments, digestOfPushed, FileStamps, type Push } from "./surroundings.js";

export interface ChangesRequest {
  store: Store;
  module: Pick<Module, "testApk" | "instrumentation" | "apks">;
  /** It has the runner's arguments. */
  filter: TestFilter;
  outline: Outline | "onDevice" | undefined;
  push: readonly Push[];
  /** Other options under which a test may end differently, as plain data by name. A change selects every test. */
  options?: Record<string, unknown>;
  signal?: AbortSignal | undefined;
}

/** Compares a module with the builds on which its tests last passed. It never rejects: in doubt, all is selected. */
export async function analyseModule(request: ChangesRequest): Promise<ModuleChanges> {
  const { module, filter, outline } = request;
  const { testApk, instrumentation, apks } = module;
  if (!testApk || !instrumentation) return incomparable("the test APK was not given, so it cannot be compared");
  if (!apks.some(({ packageName }) => packageName === instrumentation.targetPackage))
    return incomparable(`the APK of ${instrumentation.targetPackage} was not given, so it cannot be compared`);
  if (filter.unreadableScope) return incomparable(`the tests are chosen with -e ${filter.unreadableScope}`);
  if (outline === "onDevice" || outline?.source !== "dex")
    return incomparable("the test APK's code does not show its tests");
  try {
    return await compare(request, testApk, instrumentation, outline);
  } catch (error) {
    return incomparable(`the files could not be compared: ${messageOf(error)}`);
  }
}

/** Whether the analysis can spare any test, or tell at once why not. */
export function isWorthAwaiting({ store, module: { testApk, instrumentation } }: ChangesRequest): boolean {
  return !testApk || !instrumentation || new PassRecord(store, moduleIdOf(testApk, instrumentation)).read().length > 0;
}

async function compare(request: ChangesRequest, testApk: Apk, instrumentation: Instrumentation, outline: Outline) {
  const { store, module, filter, push, options = {}, signal } = request;
  const { packageName, targetPackage, runner } = instrumentation;
  const id = moduleIdOf(testApk, instrumentation);
  const lastFailures = LastFailures.load(store);
  const stamps = new FileStamps();
  for (const { path } of module.apks) stamps.add(path);

  const pause = pacing(signal);
  const domains = domainsOf(targetPackage, outline);
  const summaries: Reading["summaries"] = new Shelf(store, "code", id);
  const names: Reading["names"] = new Shelf(store, "names", id);
  const reading = { domains, appId: targetPackage, summaries, names, pause };
  const contents: ApkContents[] = [];
  const otherApps: string[] = [];
  for (const apk of module.apks) {
    const sharesProcess = apk.packageName === packageName || apk.packageName === targetPackage;
    if (sharesProcess) contents.push(await readContents(apk.path, reading));
    else otherApps.push(await digestOfWhole(apk.path, pause));
  }
  summaries.keepOnly();
  names.keepOnly();

  // The APKs for several ABIs have the same code.
  const program = await Program.link(new Map(contents.flatMap(({ code }) => [...code])).values(), domains, pause);
  const libraries = await librariesOf(program, runner, pause);
  const args = [...filter.runnerArgs].filter(([key]) => !CHOOSING_KEYS.includes(key));
  const entrances = {
    testClasses: new Set(outline.classes.map(({ name }) => name)),
    components: contents.flatMap(({ manifest }) => manifest.components),
    atStart: [runner, ...args.flat(), ...contents.flatMap(({ manifest }) => manifest.others)].flatMap(namesInText),
    namesInFiles: contents.flatMap(({ namesInFiles }) => namesInFiles),
  };
  const reach = await Reach.of(program, libraries, entrances, pause);

  const files = groupBy(
    contents.flatMap((each) => [...each.files]),
    ([kind]) => kind,
  );
  const surroundings: Build["surroundings"] = [
    ...Array.from(files, ([kind, digests]): [string, string] => [kind, digestOf(digests)]),
    ["the set of test packages", digestOf(domains)],
    [`code outside ${domains.map((domain) => domain.slice(0, -1)).join(" and ")}`, libraries.digest],
    ["another APK", digestOf(otherApps)],
    ["a runner argument", await digestOfArguments(args, id)],
    ["a pushed file", await digestOfPushed(push, stamps, signal)],
    ...Object.entries(options).map(([name, value]): [string, string] => [`the option ${name}`, digestOf([value])]),
  ];
  const build = buildOf(surroundings, program, reach);
  if (!stamps.allHold) throw new Error("one was written while it was being read");

  const record = new PassRecord(store, id);
  const passes = record.read();
  const differences = new Map<string, Difference>();
  for (const buildId of new Set(passes.flatMap(([, each]) => each.map((pass) => pass.build)))) {
    await pause();
    const earlier = record.build(buildId);
    if (earlier) differences.set(buildId, differenceOf(earlier, build, reach));
  }
  const own = new Set(build.classes.map(([name]) => name));
  return new ComparedModule({
    build,
    buildId: digestOf(build),
    record,
    passes,
    differences,
    filter,
    lastFailures,
    withCases: outline.classes.flatMap(({ name, scanned, style }) =>
      scanned && style !== "plain" && style !== "ordered" ? name : [],
    ),
    isOwn: (name) => own.has(name),
    isCurrent: () => stamps.allHold,
  });
}

/** The project's own classes are those that share a domain with the app's id or with a test. */
function domainsOf(targetPackage: string, { classes }: Outline): string[] {
  const packages = classes.flatMap(({ name, scanned }) => (scanned && /^(.+)\./.exec(name)?.[1]) || []);
  return [...new Set([targetPackage, ...packages].map(domainOf))].sort();
}
