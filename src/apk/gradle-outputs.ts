import { join, resolve } from "node:path";
import { entriesOf, firstFile, modifiedAt, textOrNothing } from "./files.js";
import type { GradleModule } from "./gradle-modules.js";

/** `androidTest`, the flavours and the build type. */
const MAX_DEPTH = 3;

/** The APKs of one variant of a module. */
export interface VariantOutput {
  variant: string;
  androidTest: boolean;
  apks: string[];
  builtAt: number;
}

export function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function fieldOf(value: unknown, name: string): unknown {
  return typeof value === "object" && value !== null ? Reflect.get(value, name) : undefined;
}

/** The files that the plugin lists: under `elements` from 4.0, and before that as a bare array. */
function listedApks(folder: string): string[] {
  let metadata: unknown;
  try {
    metadata = JSON.parse(textOrNothing(firstFile(folder, "output-metadata.json", "output.json")));
  } catch {
    return [];
  }
  const elements = fieldOf(metadata, "elements") ?? metadata;
  return (Array.isArray(elements) ? elements : [])
    .map((element) => fieldOf(element, "outputFile") ?? fieldOf(element, "path"))
    .flatMap((file) => (typeof file === "string" && file.endsWith(".apk") ? resolve(folder, file) : []))
    .filter((path) => modifiedAt(path) !== undefined);
}

/** The variant is read from the folders, because the plugin's version 4.1 writes a task's name as `variantName`. */
function outputsUnder(folder: string, path: string[]): VariantOutput[] {
  const subfolders = path.length < MAX_DEPTH ? entriesOf(folder).filter((entry) => entry.isDirectory()) : [];
  const deeper = subfolders.flatMap(({ name }) => outputsUnder(join(folder, name), [...path, name]));
  const androidTest = path[0] === "androidTest";
  const [first, ...rest] = androidTest ? path.slice(1) : path;
  const apks = first ? listedApks(folder) : [];
  if (apks.length === 0) return deeper;
  const builtAt = Math.max(...apks.map((apk) => modifiedAt(apk) ?? 0));
  return [{ variant: first + rest.map(capitalized).join(""), androidTest, apks, builtAt }, ...deeper];
}

/** What is built. Android Studio writes to `intermediates` and the command line to `outputs`; the newer wins. */
export function outputsOf(module: GradleModule): VariantOutput[] {
  const outputs = module.buildFolders
    .flatMap((build) => ["outputs", "intermediates"].flatMap((kind) => outputsUnder(join(build, kind, "apk"), [])))
    .sort((a, b) => b.builtAt - a.builtAt);
  const newestOf = ({ variant, androidTest }: VariantOutput) =>
    outputs.find((other) => other.variant === variant && other.androidTest === androidTest);
  return outputs.filter((output) => newestOf(output) === output).sort((a, b) => (a.variant < b.variant ? -1 : 1));
}
