import { join, relative } from "node:path";
import { onTestFinished, vi } from "vitest";
import { settingsOf } from "../../runner/options/settings.js";
import { planOf } from "../../runner/planning/plan.js";
import { keepAnswer } from "../../runner/state/gradle-answer.js";
import { fingerprintOf } from "../../src/gradle/build-logic.js";
import { parseAnswer } from "../../src/gradle/model.js";
import { findGradleProject } from "../../src/gradle/project.js";
import { capitalized } from "../../src/gradle/variants.js";
import { UsageError } from "../../src/model/errors.js";
import { writeFile, writeGradleProject } from "../support/gradle-project.js";
import { tempFolder } from "../support/temp.js";

export const LIBRARY = { library: true, package: "com.cart" };

/** A project on disk, in `folder` of a new top folder, and ways to plan a run in it. */
export function setUp(modules?, folder = "") {
  const top = tempFolder();
  const root = join(top, folder);
  vi.stubEnv("GRADLE_USER_HOME", join(top, ".home"));
  onTestFinished(() => void vi.unstubAllEnvs());
  const built = writeGradleProject(root, modules);
  const plan = (options = {}, extra = {}) => planOf({ ...settingsOf({ cwd: top, ...options }), ...extra });
  return {
    top,
    root,
    built,
    plan,
    write: (path, content = "", ageSeconds = 3600) => writeFile(join(root, path), content, ageSeconds),
    /** The modules that would run, as `:app (debug)`. */
    using: async (options?, extra?) =>
      (await plan(options, extra)).notes.flatMap((note) => /^Using (.*?\))/.exec(note)?.[1] ?? []),
    refusal: (options?) =>
      plan(options).then(
        () => "no refusal",
        (error) => (error instanceof UsageError ? `${error.message} ${error.remedy}` : Promise.reject(error)),
      ),
    filesOf: ({ apks }) => apks.map(({ path }) => relative(top, path).replaceAll("\\", "/")),
    /** Keeps an answer, as `--build` would. Variants are `demo/debug`, with a `!` before those without tests. */
    answer(described, gradleArgs = []) {
      const model = parseAnswer({ modules: Object.entries(described).map((entry) => moduleOf(root, ...entry)) });
      const project = findGradleProject(root);
      keepAnswer(project, { model, fingerprint: fingerprintOf(project, model, gradleArgs) }, gradleArgs);
      return model;
    },
  };
}

function moduleOf(root, name, { kind = "app", variants = ["debug"], runnerArgs = {}, fallbacks = [], ...rest }) {
  const folder = join(root, ...name.split(":"));
  const variantOf = (text) => {
    const parts = text.replace("!", "").split("/");
    const variant = parts[0] + parts.slice(1).map(capitalized).join("");
    const testTask = `assemble${capitalized(variant)}${kind === "test" ? "" : "AndroidTest"}`;
    const tests = text.startsWith("!") ? {} : { testTask, runnerArgs, fallbacks };
    return { name: variant, buildType: parts.at(-1), flavors: parts.slice(0, -1), ...tests };
  };
  return { name, folder, buildFolders: [join(folder, "build")], kind, variants: variants.map(variantOf), ...rest };
}
