import type { Apk } from "../../src/apk/apk.js";
import type { Device } from "../../src/device/device.js";
import { clearData, componentOf, type Instrumentation, userIdOf } from "../../src/device/packages.js";
import { FORWARDED_FLAGS_KEY, ORCHESTRATOR_PACKAGE } from "../../src/instrument/command.js";
import { UsageError } from "../../src/model/errors.js";
import type { Attempt } from "../../src/model/result.js";
import type { TestModule } from "../dispatch/test-module.js";
import { Evidence, type EvidenceContext } from "../evidence/evidence.js";
import type { Settings } from "../options/settings.js";
import type { Module } from "../planning/plan.js";
import { allSteps, type ChangesContext, DeviceChanges } from "./device-changes.js";
import { Packages, type PackagesContext } from "./packages.js";
import { ScreenKeeper } from "./screen-keeper.js";
import type { Teardown } from "./teardown.js";

/** What a session uses, itself and through its parts. */
export type SessionContext = PackagesContext &
  ChangesContext &
  EvidenceContext & {
    settings: Pick<Settings, "reinstall" | "abi" | "setup" | "setupDevice" | "setupTimeout" | "cwd">;
    modules: ReadonlyMap<TestModule, Module>;
    /** For a module without a test APK: what the first device to get there has found. */
    foundInstrumentations: Map<TestModule, { component: string; device: string; content(): Promise<string[]> }>;
    /** False when no test will run. */
    needsScreen: boolean;
  };

/** A device for as long as its link holds. It carries its context for whoever launches tests on it. */
export class Session<Context extends SessionContext> {
  readonly context: Context;
  readonly device: Device;
  readonly teardown: Teardown;
  readonly packages: Packages;
  readonly evidence: Evidence;
  /** Whether the app can read a list of tests from a file; undefined until that has been tried. */
  testFileWorks: boolean | undefined;
  readonly #changes: DeviceChanges;
  readonly #screen: ScreenKeeper;
  readonly #instrumentations = new Map<TestModule, Instrumentation>();
  readonly #wiped = new Set<string>();
  #userId: Promise<string> | undefined;

  constructor(context: Context, device: Device, teardown: Teardown) {
    this.context = context;
    this.device = device;
    this.teardown = teardown;
    this.packages = new Packages(context, device, () => this.#user(), teardown.history.installed);
    this.evidence = new Evidence(context, device, teardown.history);
    this.#changes = new DeviceChanges(context, device, teardown);
    this.#screen = new ScreenKeeper(context, device);
  }

  instrumentationOf(module: TestModule): Instrumentation {
    const instrumentation = this.#instrumentations.get(module);
    if (!instrumentation) throw new Error("The session has not been prepared.");
    return instrumentation;
  }

  /** Nothing waits for what it does not depend on: a warm device is ready in two round trips. */
  async prepare(uninstallFirst: boolean, apks: readonly Apk[] = this.context.plan.apks): Promise<void> {
    const { settings, needsScreen, signal } = this.context;
    await this.#checkOrchestrator();
    const installed = this.packages.install(apks, uninstallFirst);
    const found = this.#findInstrumentations(installed).then(() => [...this.#instrumentations.values()]);
    const observed = found.then((all) => this.evidence.files.start(all, this.#user(), this.#appsIn(apks)));
    const logged = found.then((all) => this.evidence.startLog(all));
    const screen = needsScreen ? [this.#changes.changeSettings(), this.#screen.clear()] : [];
    await allSteps([this.#user(), installed, observed, logged, ...screen, this.#changes.reversePorts()]);

    const withoutApks = this.#packagesOf(await found).filter(
      (name) => !this.context.plan.apks.some((apk) => apk.packageName === name),
    );
    await allSteps([
      this.#furnish(apks, await installed),
      ...withoutApks.map((name) => this.packages.withholdPermissions(name)),
    ]);
    await this.evidence.files.noteOldFiles();
    if (!needsScreen || (settings.setup.length === 0 && !settings.setupDevice)) return;
    // The user's own settings come last, and so they hold.
    await this.#changes.settingsWritten();
    await (await import("./setup.js")).runSetup(this.device, settings, signal);
  }

  /** Makes a module's APKs ready for its tests, at any time after `prepare`. An `InstallError` says whose fault it is. */
  async install(apks: readonly Apk[]): Promise<void> {
    if (await this.packages.install(apks, this.context.settings.reinstall)) await this.#furnish(apks, true);
    else await this.evidence.files.makeFolders(this.#appsIn(apks));
  }

  /** Makes way for a module that conflicts with this one. Returns false, and does nothing, unless `packages.isOwnTestApk`. */
  async uninstallOwn(packageName: string): Promise<boolean> {
    if (!this.packages.isOwnTestApk(packageName)) return false;
    await this.evidence.files.collect([packageName]);
    await this.packages.uninstallOwn(packageName);
    this.evidence.files.forget([packageName]);
    return true;
  }

  /** The wipe takes the app's shared storage too, with what tests wrote and what was pushed for them. */
  async wipeData(instrumentation: Instrumentation): Promise<void> {
    const { settings, signal } = this.context;
    const names = this.#packagesOf([instrumentation]);
    const [user] = await Promise.all([this.#user(), this.evidence.files.collect(names)]);
    const wipe = async (name: string) => {
      const fullyGranted = this.teardown.history.installed.has(name) || this.#wiped.has(name);
      await clearData(this.device, name, user, { signal, grant: settings.grantPermissions, fullyGranted });
      this.#wiped.add(name);
    };
    await allSteps(names.map(wipe));
    await allSteps([this.evidence.files.reset(names), this.pushFiles()]);
  }

  pushFiles(): Promise<void> {
    return this.#changes.pushFiles();
  }

  /**
   * For an attempt that has just failed: clears a foreign system window that had the focus, and resolves to its name.
   * Undefined if there was none, or it would not go. Never rejects.
   */
  clearObstruction(attempt: Attempt): Promise<string | undefined> {
    return this.#screen.clearAfter(attempt, this.#packagesOf([...this.#instrumentations.values()]));
  }

  #user(): Promise<string> {
    this.#userId ??= userIdOf(this.device, this.context.settings.user, { signal: this.context.signal });
    return this.#userId;
  }

  #packagesOf(instrumentations: readonly Instrumentation[]): string[] {
    return [...new Set(instrumentations.flatMap(({ targetPackage, packageName }) => [targetPackage, packageName]))];
  }

  /** The apps under test of the modules that these APKs make ready. */
  #appsIn(apks: readonly Apk[]): string[] {
    return [...this.context.modules]
      .filter(([, { testApk }]) => !testApk || apks.some(({ packageName }) => packageName === testApk.packageName))
      .map(([module]) => this.instrumentationOf(module).targetPackage);
  }

  /** What has to wait for the install: an uninstall takes the app's folders, and a busy emulator raises dialogs. */
  async #furnish(apks: readonly Apk[], installed: boolean): Promise<void> {
    await allSteps([
      this.evidence.files.makeFolders(this.#appsIn(apks), installed),
      this.pushFiles(),
      this.#changes.allowStorage(),
      installed && this.context.needsScreen && this.#screen.clear(),
    ]);
  }

  /** An older Orchestrator would start the tests with the wrong ABI, in silence. */
  async #checkOrchestrator(): Promise<void> {
    const { settings, plan } = this.context;
    const apk = settings.abi && plan.apks.find(({ packageName }) => packageName === ORCHESTRATOR_PACKAGE);
    if (!apk || (await import("../../src/device/apk-contents.js")).hasString(apk.path, FORWARDED_FLAGS_KEY)) return;
    throw new UsageError(`${apk.path} cannot pass --abi on to the tests.`, "Use Orchestrator 1.5 or later.");
  }

  async #findInstrumentations(installed: Promise<unknown>): Promise<void> {
    for (const [module, { instrumentation }] of this.context.modules) {
      if (!instrumentation) await installed;
      this.#instrumentations.set(module, instrumentation ?? (await this.#agreedInstrumentation(module)));
    }
  }

  /** Devices share one list of tests, so without a test APK they all need the same build of the same tests. */
  async #agreedInstrumentation(module: TestModule): Promise<Instrumentation> {
    const instrumentations = this.context.foundInstrumentations;
    const found = await this.packages.findInstrumentation();
    const own = {
      component: componentOf(found),
      device: this.device.info.id,
      content: () => this.packages.contentOf(found.packageName),
    };
    const first = instrumentations.get(module) ?? own;
    instrumentations.set(module, first);
    if (first.device === own.device && first.component === own.component) return found;
    const [theirs, ours] = await Promise.all([first.content().catch(() => []), own.content()]);
    if (first.component === own.component && (theirs.length === 0 || `${theirs}` === `${ours}`)) return found;
    const what = first.component === own.component ? `another build of ${found.packageName}` : own.component;
    throw new UsageError(
      `${own.device} has other tests than ${first.device}: ${what}.`,
      "Give the APKs with --app and --test, or pick a device with --device.",
    );
  }
}
