import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Settings } from "../runner/options/settings.js";
import { choiceOf } from "../runner/planning/gradle-sources.js";
import { type GradleAnswer, isFresh, keepAnswer, keptAnswer, secretsOf } from "../runner/state/gradle-answer.js";
import { fingerprintOf } from "../src/gradle/build-logic.js";
import { estimateModel } from "../src/gradle/estimate.js";
import { flutterTargetArgs } from "../src/gradle/flutter.js";
import { mapVariants, type ProjectModel, parseAnswer, type Variant } from "../src/gradle/model.js";
import { taskForApk } from "../src/gradle/named-apks.js";
import { findGradleProject, type GradleProject } from "../src/gradle/project.js";
import { selectModules } from "../src/gradle/selection.js";
import { tasksOf } from "../src/gradle/tasks.js";
import { chooseVariants } from "../src/gradle/variant-choice.js";
import { runWrapper } from "../src/gradle/wrapper.js";
import { UsageError } from "../src/model/errors.js";
import { BuildFailure, BuildLog } from "./build-log.js";
import { printAside } from "./print.js";

/** The same from `cli/` and from `dist/`. */
const INIT_SCRIPT = fileURLToPath(new URL("../src/gradle/describe.init.gradle", import.meta.url));
/**
 * The init script has to run, and to see every module. These are properties and not options, because Gradle refuses an
 * option that it does not know.
 */
const PLAIN_CONFIGURATION = [
  "configuration-cache",
  "unsafe.configuration-cache",
  "isolated-projects",
  "unsafe.isolated-projects",
  "configureondemand",
].map((feature) => `-Dorg.gradle.${feature}=false`);
const NOT_FOR_DESCRIBING = /^--(configuration-cache|isolated-projects|configure-on-demand|scan)$/;

/** Builds a project's tests, as often as it is told to. It remembers Gradle's answer with the secrets in it. */
export class GradleBuild {
  readonly project: GradleProject;
  readonly #wrapper: string;
  readonly #args: readonly string[];
  #answer: GradleAnswer | undefined;

  constructor(cwd: string, gradleArgs: readonly string[]) {
    const project = findGradleProject(cwd);
    if (!project?.wrapper) {
      const problem = project ? `${project.root} has no Gradle wrapper` : `${cwd} is not in a Gradle project`;
      throw new UsageError(
        `--build needs the Gradle wrapper, but ${problem}.`,
        project?.flutterRoot
          ? "Let Flutter write it: flutter build apk --config-only"
          : "Build the APKs yourself, and drop --build.",
      );
    }
    this.project = project;
    this.#wrapper = project.wrapper;
    this.#args = gradleArgs;
  }

  /** Builds what these settings select, and returns the project as it then is. */
  async run(settings: Settings, signal: AbortSignal): Promise<ProjectModel> {
    const known = this.#freshAnswer();
    if (known) return this.#build(known, settings, signal);
    printAside("Asking Gradle about the project");
    const log = new BuildLog(this.#mask());
    const described = await this.#describe(["help"], log, signal);
    if (described) return this.#build(described, settings, signal);

    // Either the project is broken, which the build will show, or only the init script is.
    await this.#build(estimateModel(this.project, this.#args), settings, signal).catch((error: unknown) => {
      throw error instanceof UsageError && log.cause ? new BuildFailure(log) : error;
    });
    const estimate = estimateModel(this.project, this.#args);
    const warning = `Gradle did not describe the project, so instr went by its files. ${log.cause ?? ""}`.trim();
    return { ...estimate, warnings: [warning, ...estimate.warnings] };
  }

  async #build(model: ProjectModel, settings: Settings, signal: AbortSignal): Promise<ProjectModel> {
    const { modules, needed } = selectModules(this.project, model, choiceOf(settings));
    const { variants, wanted } = chooseVariants(model, modules, settings.variant, false);
    const chosen = needed.flatMap((module) => tasksOf(model, module, variants.get(module), wanted));
    // A build may copy its APKs elsewhere, so a file that no task is known to write calls for the usual tasks.
    const named = [...settings.app, ...settings.test].flatMap((path) => taskForApk(model, path) ?? chosen);
    const tasks = [...new Set(named.length > 0 ? named : chosen)];
    const odd = tasks.find((task) => !/^:[^,]*assemble[\p{L}\p{N}_-]*$/u.test(task));
    if (odd) throw new UsageError(`"${odd}" is not a Gradle task's name.`, "Check --module and --variant.");
    const flutter = flutterTargetArgs(this.project, needed, this.#args);

    const mask = this.#mask(model);
    const log = new BuildLog(mask, process.stderr);
    printAside(mask([basename(this.#wrapper), ...this.#args, ...flutter, ...tasks].join(" ")));
    if (needed.some((module) => awaitsBuild(variants.get(module)))) {
      const whole = await this.#describe([...flutter, `-Dinstr.after=${tasks}`, ":instrDescribe"], log, signal, model);
      if (whole) return whole;
    } else {
      // Without the init script, so that this is the build that the user's configuration cache holds.
      if (await runWrapper(this.#wrapper, [...this.#args, ...flutter, ...tasks], log.add, signal)) return model;
    }
    throw new BuildFailure(log);
  }

  #mask(model?: ProjectModel): (text: string) => string {
    return secretsOf(model, this.#args).mask;
  }

  #freshAnswer(): ProjectModel | undefined {
    if (this.#answer && isFresh(this.project, this.#answer, this.#args)) return this.#answer.model;
    const kept = keptAnswer(this.project, this.#args)?.model;
    const lacksSecrets = kept?.modules.some(({ variants }) => variants.some(({ secretKeys }) => secretKeys.length > 0));
    // What could not be read then, as when a download failed, may be readable now.
    return lacksSecrets || kept?.warnings.length ? undefined : kept;
  }

  async #describe(
    request: string[],
    log: BuildLog,
    signal: AbortSignal,
    beforeBuild?: ProjectModel,
  ): Promise<ProjectModel | undefined> {
    // Only its owner can read this folder, which holds secrets for a moment.
    const folder = mkdtempSync(join(tmpdir(), "instr-gradle-"));
    const path = join(folder, "answer.json");
    const scriptsNow = () => fingerprintOf(this.project, { modules: [], includedBuilds: [] }, this.#args);
    const before = scriptsNow();
    try {
      const args = [
        ...this.#args.filter((arg) => !NOT_FOR_DESCRIBING.test(arg)),
        ...PLAIN_CONFIGURATION,
        ...["--init-script", INIT_SCRIPT, `-Dinstr.answer=${path}`, ...request],
      ];
      const answer = (await runWrapper(this.#wrapper, args, log.add, signal)) ? readAnswer(path) : undefined;
      const model = answer && beforeBuild ? markArgsFromBuild(answer, beforeBuild) : answer;
      // A script that was edited meanwhile may have been read before or after.
      if (model && scriptsNow() === before) {
        this.#answer = { model, fingerprint: fingerprintOf(this.project, model, this.#args) };
        keepAnswer(this.project, this.#answer, this.#args);
      }
      return model;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
}

function readAnswer(path: string): ProjectModel | undefined {
  try {
    return parseAnswer(JSON.parse(readFileSync(path, "utf8")));
  } catch {
    return undefined;
  }
}

function awaitsBuild(variant: Variant | undefined): boolean {
  return !!(variant?.argsNeedBuild || variant?.argsFromBuild);
}

/** The next build may give these arguments other values. */
function markArgsFromBuild(after: ProjectModel, before: ProjectModel): ProjectModel {
  return mapVariants(after, (variant, module) => {
    const earlier = before.modules.find(({ name }) => name === module.name)?.variants ?? [];
    return { ...variant, argsFromBuild: awaitsBuild(earlier.find(({ name }) => name === variant.name)) };
  });
}
