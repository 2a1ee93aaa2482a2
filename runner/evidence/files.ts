import { posix } from "node:path";
import type { Instrumentation } from "../../src/device/packages.js";
import type { DeviceHistory } from "../devices/device-history.js";
import type { Collector, Subject } from "./collector.js";
import { canonical, type DeviceFile, findDeviceFiles, ownerOf, reachesAppFolders } from "./device-files.js";
import { deviceFolder, type FileNames } from "./names.js";
import { OutputFolders } from "./output-folders.js";

/** `internal_use/coverage` is where Orchestrator's processes are told to write. */
const TEST_STORAGE = ["test_outputfiles", "test_exportproperties", "internal_use/coverage"].map(
  (name) => `/sdcard/googletest/${name}`,
);
const ANNOUNCED_FILE = "additionalTestOutputFile_";
const OUTPUTS = "test outputs";

/** The files that tests write, and those that the user asks for. */
export class OutputFiles {
  readonly #collector: Collector;
  readonly #names: FileNames;
  readonly #history: DeviceHistory;
  #user = "0";
  #instrumentations: readonly Instrumentation[] = [];
  /** None when the user has named a folder. */
  #own: OutputFolders | undefined;
  /** Other people's folders. Only what is new there is taken, and nothing is deleted. */
  #shared: string[] = [];
  /** Files that a test said it wrote, by their path on the device. */
  readonly #announced = new Map<string, Subject>();
  /** The paths of `--pull` that have given a file. */
  readonly #fruitful = new Set<string>();

  constructor(collector: Collector, names: FileNames, history: DeviceHistory) {
    this.#collector = collector;
    this.#names = names;
    this.#history = history;
  }

  /** The number of the user that tests run as. */
  get user(): string {
    return this.#user;
  }

  /** Makes the folders of `apps` at once, where that need not wait for their install. */
  async start(
    instrumentations: readonly Instrumentation[],
    userId: Promise<string>,
    apps: readonly string[],
  ): Promise<void> {
    const { context, device } = this.#collector;
    const { runnerArgs, clearData, orchestrator, pull } = context.settings;
    const given = runnerArgs.additionalTestOutputDir;
    const storage = runnerArgs.useTestStorageService === "true" ? TEST_STORAGE : [];
    const foldersOf = (user: string) =>
      given ? undefined : new OutputFolders(device, user, this.#history.visitedFolders);
    this.#instrumentations = instrumentations;
    this.#shared = [...(given ? [given] : []), ...storage];
    const wiped = clearData && orchestrator.length > 0 && pull.find((path) => !path.startsWith("/") || ownerOf(path));
    if (wiped) context.recorder.warn(`Orchestrator wipes ${wiped} between tests. Use --isolate test in its place.`);

    // Nearly every run is as user 0, and to wait for the answer would cost each a round trip.
    this.#own = foldersOf("0");
    // Up to API 23, a folder that is made before its app is installed stays root's.
    [this.#user] = await Promise.all([userId, device.info.apiLevel >= 24 && this.makeFolders(apps)]);
    if (this.#user === "0") return;
    await this.#own?.remove();
    this.#own = foldersOf(this.#user);
    if (storage.length > 0)
      this.#collector.warn("test storage", `adb cannot read the shared storage of user ${this.#user}.`);
  }

  /** `again` makes those that were there before, too. */
  makeFolders(apps: readonly string[], again = false): Promise<void> {
    return this.#collector.gather(OUTPUTS, async () => this.#own?.make(apps, again));
  }

  /** Before the first test: what is there now is not this run's. */
  async noteOldFiles(): Promise<void> {
    const { pull, pullNew } = this.#collector.context.settings;
    const { visitedFolders, oldFiles } = this.#history;
    const note = async (root: string) => {
      for (const { version } of await this.#find(root)) oldFiles.add(version);
      visitedFolders.add(root);
    };
    const roots = [...this.#shared, ...(pullNew ? pull : [])].filter((root) => !visitedFolders.has(root));
    await Promise.all(roots.map((root) => this.#collector.gather(root, () => note(root))));
  }

  runnerArgs({ targetPackage }: Instrumentation): [string, string][] {
    const { coverage, orchestrator, runnerArgs } = this.#collector.context.settings;
    const folder = this.#own?.pathFor(targetPackage);
    const args: [string, string][] = folder ? [["additionalTestOutputDir", folder]] : [];
    if (coverage) args.push(["coverage", "true"]);
    // Orchestrator's processes each write a file of their own; test storage takes only relative paths.
    const coverageFolder =
      runnerArgs.useTestStorageService === "true" ? "coverage" : (folder ?? runnerArgs.additionalTestOutputDir);
    if (coverage && orchestrator.length > 0 && coverageFolder) args.push(["coverageFilePath", `${coverageFolder}/`]);
    return args;
  }

  launchStarting({ targetPackage, packageName }: Instrumentation): void {
    this.#history.tested.add(targetPackage).add(packageName);
  }

  testEnded(subject: Subject): void {
    for (const [key, path] of Object.entries(subject.attempt.metrics ?? {})) {
      if (key.startsWith(ANNOUNCED_FILE)) this.#announced.set(canonical(path), subject);
    }
  }

  /** Before these packages lose their data: fetches what tests have written so far, and what `--pull` would miss. */
  async collect(packages: readonly string[] = this.#packages): Promise<void> {
    const tested = packages.filter((name) => this.#history.tested.has(name));
    const paths = tested.length > 0 ? this.#collector.context.settings.pull.filter(reachesAppFolders) : [];
    const isDoomed = ({ path }: DeviceFile) => tested.includes(ownerOf(path) ?? "");
    await Promise.all([
      this.#collectOutputs(),
      ...paths.map((path) => this.#collector.gather(path, () => this.#pull(path, isDoomed))),
    ]);
  }

  /** These packages have lost their data, so a file that looks the same as an earlier one is new. */
  forget(packages: readonly string[]): void {
    this.#own?.forget(packages);
    for (const versions of [this.#history.oldFiles, this.#history.collectedFiles]) {
      for (const version of versions) if (packages.includes(ownerOf(version) ?? "")) versions.delete(version);
    }
  }

  /** After a wipe. */
  reset(packages: readonly string[] = this.#packages): Promise<void> {
    this.forget(packages);
    return this.makeFolders(this.#apps.filter((app) => packages.includes(app)));
  }

  async finish(): Promise<void> {
    const { context } = this.#collector;
    const pullAll = async (path: string) => {
      await this.#pull(path);
      if (this.#fruitful.has(path)) return;
      throw new Error(
        context.settings.pullNew ? "this run wrote no file there" : "there is no file there that adb may read",
      );
    };
    if (!context.hurried()) {
      await Promise.all([
        this.#collectOutputs(),
        ...context.settings.pull.map((path) => this.#collector.gather(path, () => pullAll(path))),
      ]);
    }
    await this.#collector.gather(OUTPUTS, async () => this.#own?.remove());
  }

  get #apps(): string[] {
    return [...new Set(this.#instrumentations.map(({ targetPackage }) => targetPackage))];
  }

  get #packages(): string[] {
    return [...this.#apps, ...this.#instrumentations.map(({ packageName }) => packageName)];
  }

  #collectOutputs(): Promise<void> {
    const { oldFiles, collectedFiles } = this.#history;
    return this.#collector.gather(OUTPUTS, async () => {
      for (const root of [...((await this.#own?.filled()) ?? []), ...this.#shared, ...this.#announced.keys()]) {
        for (const file of await this.#find(root)) {
          if (!oldFiles.has(file.version) && !collectedFiles.has(file.version)) await this.#save(file, "outputs");
          collectedFiles.add(file.version);
        }
      }
      this.#announced.clear();
    });
  }

  async #pull(path: string, wanted: (file: DeviceFile) => boolean = () => true): Promise<void> {
    const { pullNew } = this.#collector.context.settings;
    for (const file of (await this.#find(path)).filter(wanted)) {
      if (pullNew && this.#history.oldFiles.has(file.version)) continue;
      this.#fruitful.add(path);
      await this.#save(
        { ...file, segments: file.segments.length > 0 ? [posix.basename(path), ...file.segments] : [] },
        "pulled",
      );
    }
  }

  #find(root: string): Promise<DeviceFile[]> {
    return findDeviceFiles(this.#collector.device, root, this.#apps, this.#user);
  }

  #save(file: DeviceFile, group: string): Promise<void> {
    const { context, device } = this.#collector;
    return this.#collector.gather(file.path, async () => {
      const owner = this.#announced.get(file.path);
      const segments = (file.segments.length > 0 ? file.segments : [posix.basename(file.path)]).map(
        context.secrets.mask,
      );
      const path = this.#names.claim(
        owner ? `${owner.stem}.files` : `${deviceFolder(device.info.id)}/${group}`,
        segments,
      );
      await context.output.receive(path, file.copyTo);
      const kind = path.endsWith(".ec") ? "coverage" : "file";
      this.#collector.record(owner?.attempt, { kind, path, label: segments.join("/") });
    });
  }
}
