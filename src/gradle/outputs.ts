import { join, resolve } from "node:path";
import { isRecord } from "../host/guards.js";
import { entriesOf, firstFile, modifiedAt, textOrNothing } from "./files.js";
import type { GradleModule, Variant } from "./model.js";
import { capitalized, MULTIPLATFORM_VARIANT } from "./variants.js";

/** `androidTest`, the flavours and the build type. */
const MAX_DEPTH = 3;

/** The APKs of one variant of a module. */
export interface VariantOutput {
  variant: string;
  buildType: string;
  /** Those of several dimensions share one folder, and so one name. */
  flavors: string[];
  androidTest: boolean;
  apks: string[];
  builtAt: number;
}

/** The files that the plugin lists: under `elements` from 4.0, and before that as a bare array. */
function listedApks(folder: string, metadataFile: string | undefined): string[] {
  let metadata: unknown;
  try {
    metadata = JSON.parse(textOrNothing(metadataFile));
  } catch {
    return [];
  }
  const elements = isRecord(metadata) ? metadata.elements : metadata;
  return (Array.isArray(elements) ? elements : [])
    .map((element: unknown) => isRecord(element) && (element.outputFile ?? element.path))
    .flatMap((file) => (typeof file === "string" && file.endsWith(".apk") ? resolve(folder, file) : []))
    .filter((path) => modifiedAt(path) !== undefined);
}

function apksIn(folder: string, path: string[]): string[] {
  const metadataFile = firstFile(folder, "output-metadata.json", "output.json");
  if (metadataFile || `${path}` !== "androidTest") return listedApks(folder, metadataFile);
  // A Kotlin Multiplatform library's, which may come without metadata.
  const apks = entriesOf(folder).filter(({ name }) => name.endsWith(".apk"));
  return apks.length === 1 ? apks.map(({ name }) => join(folder, name)) : [];
}

/** The variant is read from the folders, because the plugin's version 4.1 writes a task's name as `variantName`. */
function outputsUnder(folder: string, path: string[]): VariantOutput[] {
  const subfolders = path.length < MAX_DEPTH ? entriesOf(folder).filter((entry) => entry.isDirectory()) : [];
  const deeper = subfolders.flatMap(({ name }) => outputsUnder(join(folder, name), [...path, name]));
  const apks = path.length > 0 ? apksIn(folder, path) : [];
  if (apks.length === 0) return deeper;
  const androidTest = path[0] === "androidTest";
  const parts = androidTest ? path.slice(1) : path;
  const output = {
    variant: parts.map((part, index) => (index > 0 ? capitalized(part) : part)).join("") || MULTIPLATFORM_VARIANT,
    buildType: parts.at(-1) ?? "",
    flavors: parts.slice(0, -1),
    androidTest,
    apks,
    builtAt: Math.max(...apks.map((apk) => modifiedAt(apk) ?? 0)),
  };
  return [output, ...deeper];
}

/** What is built. Android Studio writes to `intermediates` and the command line to `outputs`; the newer wins. */
export function outputsOf({ buildFolders }: { buildFolders: string[] }): VariantOutput[] {
  const outputs = buildFolders
    .flatMap((build) => ["outputs", "intermediates"].flatMap((kind) => outputsUnder(join(build, kind, "apk"), [])))
    .sort((a, b) => b.builtAt - a.builtAt);
  const newestOf = ({ variant, androidTest }: VariantOutput) =>
    outputs.find((other) => other.variant === variant && other.androidTest === androidTest);
  return outputs.filter((output) => newestOf(output) === output).sort((a, b) => (a.variant < b.variant ? -1 : 1));
}

export function appApksOf(module: GradleModule, variant: Variant): string[] {
  return outputsOf(module).find((output) => !output.androidTest && output.variant === variant.name)?.apks ?? [];
}

/** A test module's tests are its own APK. */
export function testApkOf(module: GradleModule, variant: Variant): string | undefined {
  if (module.kind === "test") return appApksOf(module, variant)[0];
  const name = module.kind === "multiplatform" ? MULTIPLATFORM_VARIANT : variant.name;
  return outputsOf(module).find((output) => output.androidTest && output.variant === name)?.apks[0];
}
