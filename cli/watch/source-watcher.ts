import { watch } from "chokidar";
import { modelOf } from "../../runner/planning/gradle-sources.js";
import type { PlanSettings } from "../../runner/planning/sources.js";
import type { GradleProject } from "../../src/gradle/project.js";
import { watchedPathsOf } from "../../src/gradle/staleness.js";
import { within } from "../../src/host/deadline.js";
import { messageOf } from "../../src/model/errors.js";
import { printAside } from "../print.js";

/** An editor saves several files at once. */
const SETTLE_MS = 300;
const SCAN_TIMEOUT_MS = 60_000;
const EDITOR_FILE = /(^|[\\/])\.[^\\/]*$|~$|\.(sw.|tmp)$|___jb_\w+___$/;

/** Calls back after each change. The function that it returns adds the modules that a build has brought to light. */
export async function watchSources(
  project: GradleProject,
  settings: PlanSettings,
  onChange: () => void,
  signal: AbortSignal,
): Promise<(afterBuild: PlanSettings) => void> {
  const pathsOf = (current: PlanSettings) => watchedPathsOf(project, modelOf(project, current));
  const watched = new Set(pathsOf(settings));
  const watcher = watch([...watched], { ignoreInitial: true });
  let timer: NodeJS.Timeout | undefined;
  watcher.on("all", (event, path) => {
    if (event === "addDir" || (EDITOR_FILE.test(path) && !watched.has(path))) return;
    clearTimeout(timer);
    timer = setTimeout(onChange, SETTLE_MS);
  });
  watcher.on("error", (error) => printAside(`Some sources cannot be watched: ${messageOf(error)}`));
  signal.addEventListener("abort", () => {
    clearTimeout(timer);
    void watcher.close();
  });
  await within(SCAN_TIMEOUT_MS, new Promise<void>((resolve) => watcher.once("ready", resolve)), signal);
  return (afterBuild) => {
    const added = signal.aborted ? [] : pathsOf(afterBuild).filter((path) => !watched.has(path));
    for (const path of added) watched.add(path);
    if (added.length > 0) watcher.add(added);
  };
}
