import { watch } from "chokidar";
import type { Settings } from "../../runner/options/settings.js";
import { sourceFolders } from "../../src/apk/gradle-project.js";
import { within } from "../../src/host/deadline.js";
import { messageOf } from "../../src/model/errors.js";
import { gradleProjectOf } from "../gradle.js";
import { printAside } from "../print.js";

/** An editor saves several files at once. */
const SETTLE_MS = 300;
const SCAN_TIMEOUT_MS = 60_000;
const EDITOR_FILE = /(^|[\\/])\.[^\\/]*$|~$|\.(sw.|tmp)$|___jb_\w+___$/;

export async function watchSources(settings: Settings, onChange: () => void, signal: AbortSignal): Promise<void> {
  const watcher = watch(sourceFolders(gradleProjectOf(settings)), { ignoreInitial: true });
  let timer: NodeJS.Timeout | undefined;
  watcher.on("all", (event, path) => {
    if (event === "addDir" || EDITOR_FILE.test(path)) return;
    clearTimeout(timer);
    timer = setTimeout(onChange, SETTLE_MS);
  });
  watcher.on("error", (error) => printAside(`Some sources cannot be watched: ${messageOf(error)}`));
  signal.addEventListener("abort", () => {
    clearTimeout(timer);
    void watcher.close();
  });
  await within(SCAN_TIMEOUT_MS, new Promise<void>((resolve) => watcher.once("ready", resolve)), signal);
}
