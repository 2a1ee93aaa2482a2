import { readManifestArguments } from "../../src/apk/apk.js";
import { codeFingerprint, readDexFiles } from "../../src/dex/apk-code.js";
import { readClasses } from "../../src/dex/dex-class.js";
import { cachedOutline } from "../state/outlines.js";
import type { Store } from "../state/store.js";
import { outlineOfDex } from "./dex-outline.js";
import { LEGACY_RUNNER, type Outline } from "./outline.js";

/** Arguments with which the runner finds or builds its tests in a way that the code does not show. */
const HIDING_KEYS = ["classpathToScan", "classLoader"];
/** In the manifest these choose what a scan finds, but do not hold for a class that a launch names. */
const MANIFEST_SCOPE_KEYS = ["class", "package", "notPackage", "testFile", "notTestFile"];
const JUNIT5_BUILDER = /^de\.mannodermaus\.junit5\./;

/** Nothing if the APK shows no test. Code that cannot be read is no error, since the device may still run it. */
export function readOutline(apkPath: string, runner: string): Outline | undefined {
  try {
    const args = readManifestArguments(apkPath, runner);
    if (runner === LEGACY_RUNNER || MANIFEST_SCOPE_KEYS.some((key) => args.has(key))) return undefined;
    return underArguments(outlineOfDex(readClasses(readDexFiles(apkPath)), runner), args);
  } catch {
    return undefined;
  }
}

export function outlineOfApk(store: Store, apkPath: string, runner: string): Promise<Outline | undefined> {
  const identity = `${runner} ${codeFingerprint(apkPath)} ${[...readManifestArguments(apkPath, runner)]}`;
  return cachedOutline(store, identity, async () => readOutline(apkPath, runner));
}

/** The outline as far as it holds under these runner arguments. */
export function underArguments(outline: Outline | undefined, args: ReadonlyMap<string, string>): Outline | undefined {
  if (!outline || HIDING_KEYS.some((key) => args.has(key))) return undefined;
  const builders = args.get("runnerBuilder")?.split(",") ?? [];
  if (builders.every((name) => JUNIT5_BUILDER.test(name))) return outline;
  // The user's own builder may give any class another runner.
  return {
    ...outline,
    classes: outline.classes.map((each) => (each.style === "wrapper" ? each : { ...each, style: "custom" })),
  };
}
