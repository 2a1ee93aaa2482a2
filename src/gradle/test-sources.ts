import { join } from "node:path";
import { entriesOf, filesUnder, textOrNothing } from "./files.js";
import type { GradleModule } from "./model.js";

const CODE = /\.(kt|java|groovy|scala)$/;
export const DEVICE_TEST_SOURCE_SET = /^android(?:Instrumented|Device)?Test(.*)/;

/** Also looks in the usual folders, where a first test may have been written since the model was made. */
function* testFilesOf({ folder, kind, testFolders }: GradleModule): Generator<string> {
  const usual = entriesOf(join(folder, "src"))
    .filter(({ name }) => kind === "test" || DEVICE_TEST_SOURCE_SET.test(name))
    .map(({ name }) => join(folder, "src", name));
  for (const root of [...usual, ...testFolders]) {
    for (const path of filesUnder(root)) if (CODE.test(path)) yield path;
  }
}

export function hasTestSources(module: GradleModule): boolean {
  return !testFilesOf(module).next().done;
}

export function testSourcesMention(module: GradleModule, pattern: RegExp): boolean {
  for (const path of testFilesOf(module)) if (pattern.test(textOrNothing(path))) return true;
  return false;
}

/** Those of these full class names that the module's test sources declare. */
export function classesDeclaredIn(module: GradleModule, classNames: string[]): string[] {
  const declared = new Set<string>();
  for (const path of new Set(testFilesOf(module))) {
    const text = textOrNothing(path).replaceAll("`", "");
    const prefix = /^\s*package\s+([\p{L}\p{N}_.]+)/mu.exec(text)?.[1]?.concat(".") ?? "";
    for (const [, name] of text.matchAll(/\b(?:class|object)\s+([\p{L}\p{N}_]+)/gu)) declared.add(prefix + name);
  }
  return classNames.filter((name) => declared.has(name.replace(/\$.*/s, "")));
}
