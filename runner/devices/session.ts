import { readdirSync, statSync } from "node:fs";
import { basename, join, posix, sep } from "node:path";
import { isRefusal } from "../../src/adb/errors.js";
import type { Device } from "../../src/device/device.js";
import { componentOf, type Instrumentation } from "../../src/device/packages.js";
import { reversePort } from "../../src/device/reverse.js";
import { NO_ANIMATIONS, SettingChange, STAY_AWAKE, wakeAndUnlock } from "../../src/device/settings.js";
import { SERVICES_PACKAGE } from "../../src/instrument/command.js";
import { UsageError } from "../../src/model/errors.js";
import type { TestModule } from "../dispatch/test-module.js";
import { Evidence } from "../evidence/evidence.js";
import type { RunContext } from "./context.js";
import { Packages } from "./packages.js";
import type { Teardown } from "./teardown.js";

/** A device for as long as its link holds. */
export class Session {
  readonly context: RunContext;
  readonly device: Device;
  readonly teardown: Teardown;
  readonly packages: Packages;
  readonly evidence: Evidence;
  /** Whether the app can read a list of tests from a file; undefined until that has been tried. */
  testFileWorks: boolean | undefined;
  readonly #instrumentations = new Map<TestModule, Instrumentation>();

  constructor(context: RunContext, device: Device, teardown: Teardown) {
    this.context = context;
    this.device = device;
    this.teardown = teardown;
    this.packages = new Packages(context, device);
    this.evidence = new Evidence(context, device);
  }

  instrumentationOf(suite: TestModule): Instrumentation {
    const instrumentation = this.#instrumentations.get(suite);
    if (!instrumentation) throw new Error("The session has not been prepared.");
    return instrumentation;
  }

  /** The arguments that every launch of a suite has, a listing too. */
  runnerArgsOf(suite: TestModule): Map<string, string> {
    return new Map([...(this.context.modules.get(suite)?.runnerArgs ?? []), ...this.context.filter.runnerArgs]);
  }

  /** Nothing waits for what it does not depend on: a warm device is ready in two round trips. */
  async prepare(uninstallFirst: boolean): Promise<void> {
    const installed = this.packages.install(uninstallFirst);
    const observed = this.#findInstrumentations(installed).then(() =>
      this.evidence.start([...this.#instrumentations.values()]),
    );
    await all([installed, observed, this.#prepareScreen(), this.#reversePorts()]);
    // An uninstall takes the app's folders with it.
    await all([(await installed) ? this.evidence.files.reset() : undefined, this.pushFiles(), this.#allowStorage()]);
  }

  async pushFiles(): Promise<void> {
    const { settings, signal } = this.context;
    if (settings.push.length === 0) return;
    const { push } = await import("../../src/adb/sync.js");
    for (const { local, remote } of settings.push) {
      const isFolder = statSync(local).isDirectory();
      for (const name of isFolder ? readdirSync(local, { recursive: true, encoding: "utf8" }) : [""]) {
        const source = join(local, name);
        const below = !isFolder && remote.endsWith("/") ? basename(local) : name.replaceAll(sep, "/");
        if (statSync(source).isFile()) await push(this.device.link, source, posix.join(remote, below), { signal });
      }
    }
  }

  async #findInstrumentations(installed: Promise<unknown>): Promise<void> {
    for (const [suite, { instrumentation }] of this.context.modules) {
      if (!instrumentation) await installed;
      this.#instrumentations.set(suite, instrumentation ?? (await this.#agreedInstrumentation(suite)));
    }
  }

  /** Devices share one list of tests, so without a test APK they all need the same build of the same tests. */
  async #agreedInstrumentation(suite: TestModule): Promise<Instrumentation> {
    const { instrumentations } = this.context.claims;
    const found = await this.packages.findInstrumentation();
    const own = {
      component: componentOf(found),
      device: this.device.info.id,
      content: () => this.packages.contentOf(found.packageName),
    };
    const first = instrumentations.get(suite) ?? own;
    instrumentations.set(suite, first);
    if (first.device === own.device && first.component === own.component) return found;
    const [theirs, ours] = await Promise.all([first.content().catch(() => []), own.content()]);
    if (first.component === own.component && (theirs.length === 0 || `${theirs}` === `${ours}`)) return found;
    const what = first.component === own.component ? `another build of ${found.packageName}` : own.component;
    throw new UsageError(
      `${own.device} has other tests than ${first.device}: ${what}.`,
      "Give the APKs with --app and --test, or pick a device with --device.",
    );
  }

  async #prepareScreen(): Promise<void> {
    const { settings, needsScreen, recorder, signal } = this.context;
    if (!needsScreen) return;
    const wanted = Object.entries({ ...STAY_AWAKE, ...(settings.keepAnimations ? {} : NO_ANIMATIONS) });
    const changes = wanted.map(async ([name, value]) => {
      const change = new SettingChange(this.device, name, value);
      const restoreLater = () => this.teardown.set(name, (limits) => change.restore(limits));
      await change.apply({ signal }, restoreLater).catch((error: unknown) => {
        // Some makers lock settings away from adb. Tests can still run.
        if (!isRefusal(error)) throw error;
        this.teardown.delete(name);
        recorder.warn(error.message);
      });
    });
    await all([...changes, wakeAndUnlock(this.device, { signal })]);
  }

  async #reversePorts(): Promise<void> {
    const { settings, signal } = this.context;
    for (const { devicePort, hostPort } of settings.reverse) {
      const undo = await reversePort(this.device, devicePort, hostPort, { signal });
      // After a lost link, what this one replaced may be our own.
      if (!this.teardown.has(`reverse ${devicePort}`)) this.teardown.set(`reverse ${devicePort}`, undo);
    }
  }

  /** Test services write to shared storage, which scoped storage would forbid. */
  async #allowStorage(): Promise<void> {
    const { settings, signal } = this.context;
    const usesServices = settings.orchestrator.length > 0 || settings.runnerArgs.useTestStorageService === "true";
    if (!usesServices || this.device.info.apiLevel < 30) return;
    const appops = (verb: string, ...mode: string[]) => [
      "appops",
      verb,
      SERVICES_PACKAGE,
      "MANAGE_EXTERNAL_STORAGE",
      ...mode,
    ];
    const mode =
      /MANAGE_EXTERNAL_STORAGE: (\w+)/.exec(await this.device.text(appops("get"), { signal }))?.[1] ?? "default";
    if (mode === "allow") return;
    this.teardown.set("storage", (limits) => this.device.run(appops("set", mode), limits));
    await this.device.run(appops("set", "allow"));
  }
}

/** Like `Promise.all`, but a failure is thrown only once no step can still change the device. */
async function all(steps: unknown[]): Promise<void> {
  const failure = (await Promise.allSettled(steps)).find((result) => result.status === "rejected");
  if (failure) throw failure.reason;
}
