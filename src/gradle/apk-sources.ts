import { join } from "node:path";
import { isThirdParty } from "./build-logic.js";
import { entriesOf, isWithin } from "./files.js";
import type { GradleModule, ProjectModel } from "./model.js";
import type { GradleProject } from "./project.js";
import type { TestBuild } from "./test-builds.js";
import { DEVICE_TEST_SOURCE_SET } from "./test-sources.js";
import { hasWords } from "./variants.js";

const FLUTTER_SOURCES = ["lib", "integration_test"];
/** A configuration whose code is packaged. Its name begins with that of its source set, unless that is `main`. */
const PACKAGED = /^(.*?)(?:implementation|api|runtimeOnly|compile)$/i;

type Destination = "app" | "test";

export interface ApkSources {
  /** Several are alternatives by ABI or density. */
  apks: string[];
  /** The modules whose main code they hold. */
  modules: GradleModule[];
  folders: string[];
}

/** What goes into each APK of a build, as far as the model shows. */
export function apkSourcesOf(project: GradleProject, model: ProjectModel, build: TestBuild): ApkSources[] {
  // The plugin leaves out of a feature and of the tests whatever the app already has.
  const taken = new Set<GradleModule>();
  const sourcesOf = (apks: string[], variant: string, roots: GradleModule[], more: string[]): ApkSources => {
    const reached = new Set(roots.filter((module) => !taken.has(module)));
    for (const module of reached) {
      taken.add(module);
      for (const other of packagedBy(model, module, variant, "app")) if (!taken.has(other)) reached.add(other);
    }
    const modules = [...reached];
    const own = modules.filter((module) => roots[0] === module || !isThirdParty(project, module.folder));
    return { apks, modules, folders: [...own.flatMap((module) => mainFoldersOf(model, module, variant)), ...more] };
  };
  const { module, variant, parts, test } = build;
  return [
    ...parts.map((part, index) =>
      sourcesOf(part.apks, part.variant.name, [part.module], index === 0 ? dartFoldersOf(project) : []),
    ),
    sourcesOf(
      [test],
      variant.name,
      [module, ...packagedBy(model, module, variant.name, "test")],
      testFoldersOf(module, variant.name),
    ),
  ];
}

export function mainFoldersOf(model: ProjectModel, module: GradleModule, variant: string): string[] {
  return [...sourceSetsOf(module, variant, "app"), ...jarFoldersOf(model, module.folder)];
}

/** By custom it is `libs`, unless that holds modules or other builds. */
export function jarFoldersOf({ modules, includedBuilds }: ProjectModel, parent: string): string[] {
  const libs = join(parent, "libs");
  return [...modules.map(({ folder }) => folder), ...includedBuilds].some((folder) => isWithin(folder, libs))
    ? []
    : [libs];
}

export function dartFoldersOf({ flutterRoot }: GradleProject): string[] {
  return flutterRoot ? FLUTTER_SOURCES.map((name) => join(flutterRoot, name)) : [];
}

function testFoldersOf(module: GradleModule, variant: string): string[] {
  // Gradle names those of every variant, and generated ones.
  const src = join(module.folder, "src");
  const usual = entriesOf(src).filter(({ name }) => module.kind === "test" || DEVICE_TEST_SOURCE_SET.test(name));
  const passedOver = [...usual.map(({ name }) => join(src, name)), ...module.buildFolders];
  const added = module.testFolders.filter((folder) => !passedOver.some((other) => isWithin(folder, other)));
  return [...sourceSetsOf(module, variant, "test"), ...added];
}

/** Which APK of a variant a source set goes into. Unit tests and other variants' sets go into neither. */
function destinationOf(sourceSet: string, variant: string): Destination | undefined {
  const tests = DEVICE_TEST_SOURCE_SET.exec(sourceSet);
  if (tests) return hasWords(variant, tests[1] ?? "") ? "test" : undefined;
  // By custom, the tests that run both on the JVM and on a device.
  if (sourceSet === "sharedTest") return "test";
  return ["main", "commonMain", "androidMain"].includes(sourceSet) || hasWords(variant, sourceSet) ? "app" : undefined;
}

function sourceSetsOf({ folder }: GradleModule, variant: string, destination: Destination): string[] {
  return entriesOf(join(folder, "src"))
    .filter(({ name }) => destinationOf(name, variant) === destination)
    .map(({ name }) => join(folder, "src", name));
}

function packagedBy(model: ProjectModel, module: GradleModule, variant: string, into: Destination): GradleModule[] {
  const names = Object.entries(module.configurations).flatMap(([configuration, dependencies]) => {
    const sourceSet = PACKAGED.exec(configuration)?.[1];
    return sourceSet !== undefined && destinationOf(sourceSet || "main", variant) === into ? dependencies : [];
  });
  return model.modules.filter(({ name }) => names.includes(name));
}
