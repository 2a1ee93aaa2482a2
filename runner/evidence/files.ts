import { posix } from "node:path";
import type { RemoteFile } from "../../src/adb/sync.js";
import type { Instrumentation } from "../../src/device/packages.js";
import { commandLine } from "../../src/host/shell-quote.js";
import type { Collector, Subject } from "./collector.js";
import { deviceFolder, type FileNames } from "./names.js";

/** `internal_use/coverage` is where Orchestrator's processes are told to write. */
const TEST_STORAGE = ["test_outputfiles", "test_exportproperties", "internal_use/coverage"].map(
  (name) => `/sdcard/googletest/${name}`,
);
const LIMITS = { timeoutMs: 15_000 };
const ANNOUNCED_FILE = "additionalTestOutputFile_";

/** The files that tests write, and those that the user asks for. */
export class OutputFiles {
  readonly #collector: Collector;
  readonly #names: FileNames;
  /** Folders that instr made, by target package. They are emptied freely. */
  readonly #own = new Map<string, string>();
  /** Other people's folders. Only what is new there is taken, and nothing is deleted. */
  #shared: string[] = [];
  readonly #seen = new Set<string>();
  /** Files that a test said it wrote, by their path on the device. */
  readonly #announced = new Map<string, Subject>();

  constructor(collector: Collector, names: FileNames) {
    this.#collector = collector;
    this.#names = names;
  }

  async start(instrumentations: readonly Instrumentation[]): Promise<void> {
    const { context, device } = this.#collector;
    const { runnerArgs, user } = context.settings;
    const given = runnerArgs.additionalTestOutputDir;
    this.#shared = [...(given ? [given] : []), ...(runnerArgs.useTestStorageService === "true" ? TEST_STORAGE : [])];
    // The shell cannot see another user's storage.
    for (const { targetPackage: app } of given || Number(user) > 0 ? [] : instrumentations) {
      const base = device.info.apiLevel >= 29 ? `/sdcard/Android/media/${app}` : `/sdcard/Android/data/${app}/cache`;
      this.#own.set(app, `${base}/instr-output`);
    }
    const noteOldFiles = async () => {
      for (const folder of this.#shared) for (const file of await this.#find(folder)) this.#seen.add(versionOf(file));
    };
    await Promise.all([this.reset(), this.#collector.gather("test outputs", noteOldFiles)]);
  }

  runnerArgs({ targetPackage }: Instrumentation): [string, string][] {
    const { coverage, orchestrator, runnerArgs } = this.#collector.context.settings;
    const folder = this.#own.get(targetPackage);
    const args: [string, string][] = folder ? [["additionalTestOutputDir", folder]] : [];
    if (coverage) args.push(["coverage", "true"]);
    // Orchestrator's processes each write a file of their own; test storage takes only relative paths.
    const coverageFolder =
      runnerArgs.useTestStorageService === "true" ? "coverage" : (folder ?? runnerArgs.additionalTestOutputDir);
    if (coverage && orchestrator.length > 0 && coverageFolder) args.push(["coverageFilePath", `${coverageFolder}/`]);
    return args;
  }

  testEnded(subject: Subject): void {
    for (const [key, path] of Object.entries(subject.attempt.metrics ?? {})) {
      if (key.startsWith(ANNOUNCED_FILE)) this.#announced.set(canonical(path), subject);
    }
  }

  /** Leaves instr's own folders there and empty. */
  reset(): Promise<void> {
    const folders = [...this.#own.values()];
    return this.#collector.gather("test outputs", async () => {
      const command = `${commandLine(["rm", "-rf", ...folders])}; ${commandLine(["mkdir", "-p", ...folders])}`;
      if (folders.length > 0) await this.#collector.device.link.shell(command);
    });
  }

  /** Pulls what tests have written so far. */
  collect(): Promise<void> {
    const { device } = this.#collector;
    return this.#collector.gather("test outputs", async () => {
      // Most runs write nothing, and a shell command is cheaper than a file transfer.
      const own = [...this.#own.values()];
      const filled = await Promise.all(
        own.map(async (folder) => (await device.run(["ls", folder], LIMITS)).stdout.trim() !== ""),
      );
      const announced = [...this.#announced.keys()];
      for (const root of [...own.filter((_, index) => filled[index]), ...this.#shared, ...announced]) {
        for (const file of await this.#find(root)) {
          if (!this.#seen.has(versionOf(file))) await this.#save(file, "outputs");
          this.#seen.add(versionOf(file));
        }
      }
      this.#announced.clear();
      for (const version of this.#seen)
        if (own.some((folder) => version.startsWith(folder))) this.#seen.delete(version);
    });
  }

  async finish(): Promise<void> {
    const { context, device } = this.#collector;
    if (!context.hurried())
      await Promise.all([this.collect(), ...context.settings.pull.map((path) => this.#pull(path))]);
    const folders = [...this.#own.values()];
    if (folders.length > 0)
      await this.#collector.gather("test outputs", () => device.run(["rm", "-rf", ...folders], LIMITS));
  }

  #pull(path: string): Promise<void> {
    return this.#collector.gather(path, async () => {
      const files = await this.#find(path);
      if (files.length === 0) throw new Error("there is no file there that the shell may read");
      for (const file of files) {
        await this.#save(
          { ...file, segments: file.segments.length > 0 ? [posix.basename(path), ...file.segments] : [] },
          "pulled",
        );
      }
    });
  }

  async #find(root: string): Promise<RemoteFile[]> {
    const { findFiles } = await import("../../src/adb/sync.js");
    return findFiles(this.#collector.device.link, root);
  }

  #save(file: RemoteFile, group: string): Promise<void> {
    const { context, device } = this.#collector;
    return this.#collector.gather(file.path, async () => {
      const { pull } = await import("../../src/adb/sync.js");
      const owner = this.#announced.get(canonical(file.path));
      const segments = (file.segments.length > 0 ? file.segments : [posix.basename(file.path)]).map((part) =>
        context.secrets.mask(part),
      );
      const path = this.#names.claim(
        owner ? `${owner.stem}.files` : `${deviceFolder(device.info.id)}/${group}`,
        segments,
      );
      await context.output.receive(path, (hostPath) => pull(device.link, file, hostPath));
      this.#collector.record(owner?.attempt, {
        kind: path.endsWith(".ec") ? "coverage" : "file",
        path,
        label: segments.join("/"),
      });
    });
  }
}

function canonical(path: string): string {
  return path.replace(/^\/storage\/(emulated\/0|self\/primary)\//, "/sdcard/");
}

function versionOf({ path, size, modifiedSeconds }: RemoteFile): string {
  return `${canonical(path)}\0${size}\0${modifiedSeconds}`;
}
