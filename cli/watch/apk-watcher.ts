import { statSync } from "node:fs";
import { sourcesOf } from "../../runner/planning/plan.js";
import type { PlanSettings } from "../../runner/planning/sources.js";
import { readApk } from "../../src/apk/apk.js";
import { sleep } from "../../src/host/deadline.js";

const POLL_MS = 200;
/** Gradle writes the app and its tests one after the other, and a copy can pause. */
const QUIET_POLLS = 3;
/** Finding a project's APKs walks its folders, so it is not done at every poll. */
const POLLS_PER_SEARCH = 10;

/**
 * Calls back each time the APKs have changed and are whole again. It polls, because a clean build removes the very
 * folders that a file watcher would hold on to.
 */
export async function watchApks(
  settings: PlanSettings,
  onRebuilt: () => void,
  signal: AbortSignal,
): Promise<undefined> {
  let paths = await pathsOf(settings);
  let announced = stateOf(paths);
  void (async () => {
    let [last, quietPolls] = [announced, 0];
    for (let poll = 1; !signal.aborted; poll++) {
      await sleep(POLL_MS, signal);
      if (poll % POLLS_PER_SEARCH === 0) paths = await pathsOf(settings);
      const state = stateOf(paths);
      [last, quietPolls] = [state, state === last ? quietPolls + 1 : 0];
      if (state === announced || quietPolls !== QUIET_POLLS || !areWhole(paths) || signal.aborted) continue;
      announced = state;
      onRebuilt();
    }
  })();
}

async function pathsOf(settings: PlanSettings): Promise<string[]> {
  const sources = await sourcesOf(settings).catch(() => undefined);
  return sources
    ? [...settings.app, ...sources.tests.flatMap(({ path, companions = [] }) => [...companions, path])]
    : [];
}

function stateOf(paths: readonly string[]): string {
  const states = paths.map((path) => {
    try {
      const { mtimeMs, size, ino } = statSync(path);
      return [path, mtimeMs, size, ino];
    } catch {
      return [path];
    }
  });
  return states.join("\n");
}

/** A zip's index is at its end, so one that is half written does not open. */
function areWhole(paths: readonly string[]): boolean {
  try {
    return paths.map(readApk).length > 0;
  } catch {
    return false;
  }
}
