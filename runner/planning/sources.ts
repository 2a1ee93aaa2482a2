import type { ProjectModel } from "../../src/gradle/model.js";
import type { Unbuilt } from "../../src/gradle/test-builds.js";
import type { Settings } from "../options/settings.js";

/** A run's settings, with what only its caller can know. */
export interface PlanSettings extends Settings {
  /** `--gradle-arg`. Gradle's answer holds only for the arguments that it was asked with. */
  gradleArgs?: readonly string[];
  /** The project that `--build` has just built. */
  built?: ProjectModel;
}

/** How a module's build would start its tests, less what the user overrides. */
export interface LaunchSettings {
  /** The user's own outrank them. */
  runnerArgs: [string, string][];
  /** The build uses Orchestrator, and `--isolate` is not given. */
  isolate?: "test";
  /** The build has Orchestrator clear the app's data, and `--no-clear-data` is not given. */
  clearData?: boolean;
}

/** One module's files. */
export interface TestSource extends LaunchSettings {
  /** The test APK. */
  path: string;
  /** Its Gradle module. */
  name?: string;
  /** The other APKs that it needs. Undefined when they are to be picked from `--app`. */
  companions?: string[];
}

/** Where a run's APKs come from. */
export interface Sources {
  tests: TestSource[];
  /** The tests belong to one of several modules, even if the others have none to run. */
  severalModules: boolean;
  unbuilt: Unbuilt[];
  notes: string[];
  warnings: string[];
  staleness: string[];
}
