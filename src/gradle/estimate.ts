import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { readApk } from "../apk/apk.js";
import { buildLogicOf } from "./build-logic.js";
import { textOrNothing } from "./files.js";
import { type GradleModule, moduleOf, type ProjectModel, variantOf } from "./model.js";
import { includedBuildsOf, type ModuleFolder, moduleFoldersOf } from "./module-folders.js";
import { outputsOf, type VariantOutput } from "./outputs.js";
import type { GradleProject } from "./project.js";
import { runnerArgsFromProperties } from "./properties.js";
import { buildScriptOf, type Statement, statementsOf, valueIn } from "./script.js";
import { configurationsIn } from "./script-dependencies.js";
import { settingsIn, TEST_SETTING } from "./script-settings.js";
import { hasTestSources } from "./test-sources.js";
import { capitalized, flavorsIn, hasWords, MULTIPLATFORM_VARIANT } from "./variants.js";

const MAX_FILES_NAMED = 3;

/** What the project's files show, for when Gradle has not been asked. */
export function estimateModel(project: GradleProject, gradleArgs: readonly string[] = []): ProjectModel {
  const fromProperties = runnerArgsFromProperties(project.root, gradleArgs);
  const places = moduleFoldersOf(project.root);
  const allNames = places.map(({ name }) => name);
  const found = places.map((place) => ({ ...place, ...read(project, place, fromProperties, allNames) }));
  const layout = {
    modules: found.filter(({ cut }) => !cut).map(({ module }) => module),
    includedBuilds: includedBuildsOf(project.root),
  };
  const warnings = found
    .filter(({ cut, module }) => cut && hasTestSources(module))
    .map(({ name }) => `${name} is left out, since the project's settings do not include it.`);

  const understood = new Set(found.filter(({ incomplete, cut }) => cut || !incomplete).map(({ script }) => script));
  const unread = buildLogicOf(project, layout)
    .filter((path) => !understood.has(path) && !path.endsWith(".properties") && TEST_SETTING.test(textOrNothing(path)))
    .map((path) => relative(project.root, path));
  if (unread.length > 0) {
    const names = unread.slice(0, MAX_FILES_NAMED).join(", ") + (unread.length > MAX_FILES_NAMED ? " and others" : "");
    warnings.push(
      `Runner arguments or Orchestrator settings in ${names} are not applied, since only Gradle can read them. Pass --build once; instr keeps Gradle's answer.`,
    );
  }
  return { origin: "files", ...layout, warnings };
}

function read(
  { flutterRoot }: GradleProject,
  { name, folder }: ModuleFolder,
  fromProperties: Record<string, string>,
  allNames: string[],
) {
  const script = buildScriptOf(folder);
  const statements = statementsOf(script);
  const { runnerArgs, orchestrator, flavors: declared, defaults, incomplete } = settingsIn(statements);
  const moved = flutterRoot && name !== ":" ? [join(flutterRoot, "build", name.slice(name.lastIndexOf(":") + 1))] : [];
  const buildFolders = [join(folder, "build"), ...moved];
  const outputs = outputsOf({ buildFolders });
  const target = valueIn(statements, /\btargetProjectPath\s*[=(]?\s*["'](:[^"']*)["']/);
  const kind = target ? "test" : kindOf(folder, statements, outputs);

  const variants = outputs
    .filter(({ variant }, index) => outputs.findIndex((other) => other.variant === variant) === index)
    .map(({ variant, buildType, flavors: [joined = ""] }) => {
      const known = flavorsIn(joined, declared);
      const flavors = known ?? (joined ? [joined] : []);
      const layers = [...runnerArgs].filter(
        ([flavor]) => flavor && (known?.includes(flavor) ?? hasWords(joined, flavor)),
      );
      const tested = kind === "test" || outputs.some((output) => output.androidTest && output.variant === variant);
      return variantOf({
        name: variant,
        buildType,
        flavors,
        testTask: tested ? testTaskOf(kind, variant) : undefined,
        runnerArgs: Object.assign({}, runnerArgs.get(""), ...layers.map(([, args]) => args), fromProperties),
        fallbacks: kind === "test" ? fallbacksIn(statements) : [],
      });
    });
  const configurations = configurationsIn(statements, allNames);
  const module = moduleOf({
    name,
    folder,
    buildFolders,
    kind,
    variants,
    defaults,
    orchestrator,
    target,
    configurations,
  });
  return { module, script, incomplete };
}

export function testTaskOf(kind: GradleModule["kind"], variant: string): string {
  if (kind === "multiplatform") return "assembleAndroidDeviceTest";
  return `assemble${capitalized(variant)}${kind === "test" ? "" : "AndroidTest"}`;
}

/** A module of unknown kind counts as an app, whose tasks a library has too. */
function kindOf(folder: string, statements: Statement[], outputs: VariantOutput[]): GradleModule["kind"] {
  const applies = (plugin: RegExp) =>
    statements.some(
      ({ blocks, text }) =>
        (blocks[0] === "plugins" || /^apply\b/.test(text)) && plugin.test(text) && !/apply\W+false/.test(text),
    );
  const flat = outputs.some(({ variant }) => variant === MULTIPLATFORM_VARIANT);
  if (flat || existsSync(join(folder, "src", "androidDeviceTest"))) return "multiplatform";
  if (applies(/android[.-]?library/i)) return "library";
  if (applies(/android[.-]?application/i)) return "app";
  const testsItself = outputs.some(({ androidTest }) => androidTest) || existsSync(join(folder, "src", "androidTest"));
  return !testsItself && (applies(/android[.-]?test["')]/i) || outputs.some(isTestApk)) ? "test" : "app";
}

function isTestApk({ apks: [path = ""] }: VariantOutput): boolean {
  try {
    return readApk(path).instrumentations.length > 0;
  } catch {
    // It is reported if the run turns out to need it.
    return false;
  }
}

function fallbacksIn(statements: Statement[]): string[] {
  return statements
    .filter(({ text }) => /^(matchingFallbacks|missingDimensionStrategy)\b/.test(text))
    .flatMap(({ text }) => [...text.matchAll(/["'](\w+)["']/g)].flatMap(([, name]) => name ?? []));
}
