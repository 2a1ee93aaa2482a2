import { apksForDevice } from "../../src/apk/abi.js";
import type { Apk } from "../../src/apk/apk.js";
import type { Device } from "../../src/device/device.js";
import { install } from "../../src/device/install.js";
import { InstallError, packageError } from "../../src/device/install-failures.js";
import {
  componentOf,
  dumpPackage,
  type Instrumentation,
  installedDigests,
  listInstrumentations,
  uninstall,
} from "../../src/device/packages.js";
import { changePermissions, missingPermissions } from "../../src/device/permissions.js";
import { type PackageState, parsePackage } from "../../src/dumpsys/package.js";
import { groupBy } from "../../src/host/collections.js";
import { ORCHESTRATOR_PACKAGE, SERVICES_PACKAGE } from "../../src/instrument/command.js";
import { InstrError, UsageError } from "../../src/model/errors.js";
import type { Settings } from "../options/settings.js";
import type { RunRecorder } from "../output/run-recorder.js";
import { isNamedBy, type Plan } from "../planning/plan.js";

export interface PackagesContext {
  settings: Pick<Settings, "app" | "instrumentation" | "user" | "grantPermissions" | "bootTimeout">;
  plan: Pick<Plan, "apks" | "modules" | "digestOf" | "isRewritten">;
  recorder: Pick<RunRecorder, "now" | "inform" | "warn" | "span">;
  /** Bounds the installs that run at once, which share the host's USB or network. */
  installs: { add(work: () => Promise<void>): Promise<unknown> };
  signal: AbortSignal;
}

const TEST_TOOLS = [ORCHESTRATOR_PACKAGE, SERVICES_PACKAGE];

/** Instrumentations that come with test tools and emulator images. */
const NOT_THE_USERS =
  /^(androidx\.test\.|android\.support\.test\.|com\.android\.(emulator\.|smoketest)|com\.example\.android\.apis$)/;

interface Package {
  name: string;
  apks: Apk[];
  /** Any installed copy is to be removed first. */
  afresh: boolean;
}

/** A run's packages on one device. */
export class Packages {
  readonly #context: PackagesContext;
  readonly #device: Device;
  readonly #user: () => Promise<string>;
  readonly #own: Set<string>;
  /** The digests of what is known to be on the device since the link came up. */
  readonly #current = new Map<string, string>();
  readonly #contents = new Map<string, Promise<string[]>>();

  /** `user` gives the number of the user that tests run as. `own` collects the packages whose copy is this run's. */
  constructor(context: PackagesContext, device: Device, user: () => Promise<string>, own: Set<string>) {
    this.#context = context;
    this.#device = device;
    this.#user = user;
    this.#own = own;
  }

  /**
   * Installs those of these APKs that the device does not already have, byte for byte. Returns whether there were
   * any. `uninstallFirst` spares a package that is this run's already.
   */
  async install(apks: readonly Apk[], uninstallFirst = false): Promise<boolean> {
    const { recorder, installs } = this.#context;
    const { id } = this.#device.info;
    const packages = [...groupBy(apks, ({ packageName }) => packageName)].map(([name, all]) => ({
      name,
      apks: this.#fitting(name, all),
      afresh: uninstallFirst && !this.#own.has(name),
    }));
    const due = (await Promise.all(packages.map((each) => this.#inspect(each)))).flat();
    if (due.length === 0) return false;

    await installs.add(async () => {
      const startMs = recorder.now();
      recorder.inform(`Installing ${due.map(({ name }) => name).join(", ")} on ${id}`);
      for (const each of due) await this.#replace(each);
      recorder.span(id, "install", startMs);
    });
    return true;
  }

  /** Whether it is a test APK of this run, which the run installed or found there byte for byte. */
  isOwnTestApk(name: string): boolean {
    return this.#own.has(name) && this.#context.plan.modules.some(({ testApk }) => testApk?.packageName === name);
  }

  /** Removes a package only if `isOwnTestApk`. Returns whether it did. */
  async uninstallOwn(name: string): Promise<boolean> {
    if (!this.isOwnTestApk(name)) return false;
    this.#current.delete(name);
    await uninstall(this.#device, name, { signal: this.#context.signal });
    this.#own.delete(name);
    return true;
  }

  /** With `--no-grant-permissions`, takes back what an installed package was given earlier. */
  async withholdPermissions(name: string): Promise<void> {
    if (!this.#grants(name)) await this.#settlePermissions(name, await this.#stateOf(name), []);
  }

  /** What identifies a package's content; empty if that cannot be told. */
  contentOf(name: string): Promise<string[]> {
    const apks = this.#context.plan.apks.filter(({ packageName }) => packageName === name);
    const digests =
      this.#contents.get(name) ?? (apks.length > 0 ? this.#digestsOf(this.#fitting(name, apks)) : this.#onDevice(name));
    this.#contents.set(name, digests);
    return digests;
  }

  /** For a run without a test APK: the instrumentation that was named, or the only one there is. */
  async findInstrumentation(): Promise<Instrumentation> {
    const { settings, plan, signal } = this.#context;
    const { id } = this.#device.info;
    const wanted = settings.instrumentation;
    const all = await listInstrumentations(this.#device, { signal });
    const own = all.filter(({ packageName }) => !NOT_THE_USERS.test(packageName));
    const forApp = own.filter(({ targetPackage }) =>
      plan.apks.some(({ packageName }) => packageName === targetPackage),
    );
    const fitting = wanted ? all.filter((entry) => isNamedBy(wanted, entry)) : settings.app.length > 0 ? forApp : own;
    const [only, other] = fitting;
    if (only && !other) return only;

    const choices = (only ? fitting : own).map((entry) => `\n  --instrumentation ${componentOf(entry)}`).join("");
    if (only) throw new UsageError(`${id} has several test instrumentations.`, `Pick one:${choices}`);
    throw new InstallError(
      wanted
        ? `${wanted} is not installed on ${id}.`
        : `${id} has no test instrumentation${settings.app.length > 0 ? " for this app" : ""}.`,
      `Give the APKs with --app and --test, or run instr in a Gradle project.${choices && ` It has:${choices}`}`,
    );
  }

  #fitting(name: string, apks: Apk[]): Apk[] {
    const { id, abis } = this.#device.info;
    try {
      return apksForDevice(apks, abis);
    } catch (error) {
      throw error instanceof InstrError ? packageError(name, `${id}: ${error.message}`, error.remedy) : error;
    }
  }

  /** The package, if it has to be installed. */
  async #inspect({ name, apks, afresh }: Package): Promise<Package[]> {
    const wanted = this.#digestsOf(apks).then(String);
    if (this.#current.has(name) && this.#current.get(name) === (await wanted)) return [];
    const [found, state, digests] = await Promise.all([this.#onDevice(name), this.#stateOf(name), wanted]);
    // A copy in another profile clashes too, and only the dump tells of it.
    if (afresh || state.missingForUser || `${found}` !== digests) {
      return [{ name, apks, afresh: afresh && (state.known || found.length > 0) }];
    }
    await this.#settlePermissions(name, state, apks);
    this.#own.add(name);
    this.#current.set(name, digests);
    return [];
  }

  async #replace({ name, apks, afresh }: Package): Promise<void> {
    const { settings, recorder, signal } = this.#context;
    this.#current.delete(name);
    if (afresh) await uninstall(this.#device, name, { signal });
    await install(this.#device, apks, {
      queryable: TEST_TOOLS.includes(name),
      grantPermissions: this.#grants(name),
      bootTimeoutMs: settings.bootTimeout,
      warn: (message) => recorder.warn(message),
      signal,
    }).finally(() => this.#checkUnchanged(name, apks));
    this.#own.add(name);
    // An update keeps what the earlier copy was given.
    await this.withholdPermissions(name);
    this.#current.set(name, `${await this.#digestsOf(apks)}`);
  }

  /** One run has one build, or a test could pass on a device that still has the old code. */
  async #checkUnchanged(name: string, apks: readonly Apk[]): Promise<void> {
    for (const apk of apks) {
      if (!(await this.#context.plan.isRewritten(apk))) continue;
      throw packageError(name, `${apk.path} was rewritten during the run.`, "Run again once the build has ended.");
    }
  }

  /** Leaves a package with the runtime permissions that a first install would have given it. */
  async #settlePermissions(name: string, state: PackageState, [base]: Apk[]): Promise<void> {
    const { recorder, signal } = this.#context;
    const { id, apiLevel } = this.#device.info;
    const verb = this.#grants(name) ? "grant" : "revoke";
    // Android 6.0.0 does not say what a package asks for.
    const unlisted = apiLevel === 23 && !state.requested && base;
    const requested = unlisted
      ? (await import("../../src/device/apk-contents.js")).requestedPermissionsIn(base.path)
      : state.requested;
    const permissions = verb === "grant" ? missingPermissions({ ...state, requested }, apiLevel) : state.granted;
    const change = { verb, packageName: name, permissions, user: await this.#user() } as const;
    const refusal = await changePermissions(this.#device, change, { signal });
    if (refusal) recorder.warn(`${id} did not ${verb} the permissions of ${name}: ${refusal}`);
  }

  #grants(name: string): boolean {
    return this.#context.settings.grantPermissions || TEST_TOOLS.includes(name);
  }

  async #digestsOf(apks: Apk[]): Promise<string[]> {
    return (await Promise.all(apks.map(this.#context.plan.digestOf))).sort();
  }

  /** Most devices have one user, so the first try does not wait to hear which is the current one. */
  async #onDevice(name: string): Promise<string[]> {
    const { settings, signal } = this.#context;
    const [found, user] = await Promise.all([
      installedDigests(this.#device, name, settings.user, { signal }),
      this.#user(),
    ]);
    if (found.length > 0 || user === "0" || user === settings.user) return found;
    return installedDigests(this.#device, name, user, { signal });
  }

  async #stateOf(name: string): Promise<PackageState> {
    const [dump, user] = await Promise.all([
      dumpPackage(this.#device, name, { signal: this.#context.signal }),
      this.#user(),
    ]);
    return parsePackage(dump, user);
  }
}
