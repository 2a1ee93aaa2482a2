import { join, relative } from "node:path";
import { readApk } from "../apk/apk.js";
import { isWithin, modifiedAt } from "./files.js";
import type { GradleModule, ProjectModel, Variant } from "./model.js";
import { outputsOf } from "./outputs.js";
import { assembleTask, taskIn } from "./tasks.js";
import { capitalized } from "./variants.js";

/** The task that writes an APK to this path, whether or not the file is there yet. */
export function taskForApk({ modules }: ProjectModel, path: string): string | undefined {
  for (const module of modules) {
    for (const variant of module.variants) {
      if (isIn(path, module, variant, "")) return assembleTask(module, variant.name);
      if (variant.testTask && isIn(path, module, variant, "androidTest")) return taskIn(module, variant.testTask);
    }
  }
  return undefined;
}

function isIn(path: string, module: GradleModule, { flavors, buildType }: Variant, component: string): boolean {
  const flavor = flavors.map((name, index) => (index > 0 ? capitalized(name) : name)).join("");
  // A Kotlin Multiplatform library has no build type, and no APK but that of its tests.
  if (!buildType && !component) return false;
  return module.buildFolders.some((build) => isWithin(path, join(build, "outputs/apk", component, flavor, buildType)));
}

/** Names each APK that no task writes, such as a copy or Android Studio's, if the build has a newer one of its package. */
export function unbuiltCopies(model: ProjectModel, paths: readonly string[], cwd: string): string[] {
  const copies = paths.filter((path) => !taskForApk(model, path));
  const outputs = copies.length > 0 ? model.modules.flatMap(outputsOf) : [];
  return copies.flatMap((path) => {
    const own = packageOf(path);
    const newer = outputs
      .filter(({ builtAt }) => builtAt > (modifiedAt(path) ?? Infinity))
      .flatMap(({ apks }) => apks)
      .find((other) => own && !paths.includes(other) && packageOf(other) === own);
    return newer ? `--build did not write ${relative(cwd, path)}, which is older than ${relative(cwd, newer)}.` : [];
  });
}

function packageOf(path: string): string | undefined {
  try {
    return readApk(path).packageName;
  } catch {
    // It is reported if the run needs it.
    return undefined;
  }
}
