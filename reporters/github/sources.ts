import { existsSync, readdirSync } from "node:fs";
import { join, posix } from "node:path";
import { type Frame, ownFrames } from "../shared/stack.js";

const MAX_FOLDERS_READ = 2000;
const MAX_FRAMES_TRIED = 10;
const NO_SOURCES = /^(?:\.|(?:build|node_modules|Pods)$)/;

export interface SourceLine {
  /** Relative to the workspace, with forward slashes. */
  file: string;
  line: number;
}

/** Finds a stack's files in Gradle's source sets (`src/<set>/java` and `kotlin`) without walking the sources. */
export class SourceFinder {
  readonly #workspace: string;
  #roots: string[] | undefined;

  constructor(workspace: string) {
    this.#workspace = workspace;
  }

  /** The innermost line in the test's own class, or else in any class that is found. */
  find(stack: string, testClass?: string, module?: string): SourceLine | undefined {
    const inTest = (frame: Frame) => Number(frame.className.split("$")[0] === testClass?.split("$")[0]);
    const frames = [...ownFrames(stack, testClass)].sort((a, b) => inTest(b) - inTest(a));
    for (const frame of frames.slice(0, MAX_FRAMES_TRIED)) {
      const file = this.#fileOf(frame, module);
      if (file) return { file, line: frame.line };
    }
    return undefined;
  }

  #fileOf({ className, file }: Frame, module: string | undefined): string | undefined {
    const packages = className.split(".").slice(0, -1);
    this.#roots ??= this.#findRoots();
    const found = this.#roots
      .map((root) => posix.join(root, ...packages, file))
      .filter((path) => existsSync(join(this.#workspace, path)));
    const moduleFolder = `/${module?.split(/[:/]/).filter(Boolean).join("/")}/src/`;
    const candidates = found.length > 1 ? found.filter((path) => `/${path}`.includes(moduleFolder)) : found;
    // No file is better than the wrong one.
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  #findRoots(): string[] {
    const roots: string[] = [];
    const queue = [""];
    for (const folder of queue) {
      for (const path of this.#subfolders(folder)) {
        if (posix.basename(path) === "src")
          roots.push(...this.#subfolders(path).flatMap((set) => [`${set}/java`, `${set}/kotlin`]));
        else if (queue.length < MAX_FOLDERS_READ) queue.push(path);
      }
    }
    return roots;
  }

  #subfolders(folder: string): string[] {
    try {
      return readdirSync(join(this.#workspace, folder), { withFileTypes: true })
        .filter((entry) => entry.isDirectory() && !NO_SOURCES.test(entry.name))
        .map((entry) => posix.join(folder, entry.name));
    } catch {
      return [];
    }
  }
}
