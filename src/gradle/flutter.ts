import { join, relative } from "node:path";
import { UsageError } from "../model/errors.js";
import { filesUnder } from "./files.js";
import type { GradleModule } from "./model.js";
import type { GradleProject } from "./project.js";
import { propertiesIn } from "./properties.js";
import { testSourcesMention } from "./test-sources.js";

/** Flutter's tests are the app's entry point. With the ordinary one, its runner waits for results for ever. */
export function flutterTargetArgs(
  { flutterRoot }: GradleProject,
  modules: GradleModule[],
  gradleArgs: readonly string[],
): string[] {
  if (!flutterRoot || propertiesIn(gradleArgs).some(([key]) => key === "target")) return [];
  if (!modules.some((module) => testSourcesMention(module, /\bFlutterTestRunner\b/))) return [];
  const folder = join(flutterRoot, "integration_test");
  const tests = [...filesUnder(folder)].filter((path) => path.endsWith("_test.dart"));
  if (tests.length === 1) return [`-Ptarget=${tests[0]}`];
  const options = tests.map((path) => `\n  --gradle-arg=-Ptarget=${relative(flutterRoot, path)}`).join("");
  throw new UsageError(
    `A Flutter build holds one Dart test file, and ${folder} has ${tests.length || "none"}.`,
    options ? `Choose one:${options}` : "Name the file with --gradle-arg=-Ptarget=PATH.",
  );
}
