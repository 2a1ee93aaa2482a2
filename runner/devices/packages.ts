import { apksForDevice } from "../../src/apk/abi.js";
import type { Apk } from "../../src/apk/apk.js";
import type { Device } from "../../src/device/device.js";
import { install } from "../../src/device/install.js";
import { InstallError } from "../../src/device/install-failures.js";
import {
  componentOf,
  digestsOf,
  grant,
  type Instrumentation,
  installedPaths,
  listInstrumentations,
  missingPermissions,
  uninstall,
  userIdOf,
} from "../../src/device/packages.js";
import { groupBy } from "../../src/host/collections.js";
import { ORCHESTRATOR_PACKAGE, SERVICES_PACKAGE } from "../../src/instrument/command.js";
import { InstrError, UsageError } from "../../src/model/errors.js";
import { isNamedBy } from "../planning/plan.js";
import type { RunContext } from "./context.js";

/** Instrumentations that come with test tools and emulator images. */
const NOT_THE_USERS =
  /^(androidx\.test\.|android\.support\.test\.|com\.android\.(emulator\.|smoketest)|com\.example\.android\.apis$)/;

/** A run's packages on one device. */
export class Packages {
  readonly #context: RunContext;
  readonly #device: Device;
  readonly #groups: Map<string, Apk[]>;
  readonly #digests = new Map<string, Promise<string[]>>();

  constructor(context: RunContext, device: Device) {
    this.#context = context;
    this.#device = device;
    try {
      this.#groups = groupBy(apksForDevice(context.plan.apks, device.info.abis), ({ packageName }) => packageName);
    } catch (error) {
      throw error instanceof InstrError ? new InstallError(`${device.info.id}: ${error.message}`, error.remedy) : error;
    }
  }

  /** Installs what the device does not already have, byte for byte. Returns whether anything was installed. */
  async install(uninstallFirst: boolean): Promise<boolean> {
    const { recorder, installs, signal } = this.#context;
    const device = this.#device;
    const states = await Promise.all(
      [...this.#groups].map(([name, apks]) => this.#inspect(name, apks, uninstallFirst)),
    );
    const due = states.filter(({ current }) => !current);
    if (due.length === 0) return false;

    await installs.add(async () => {
      const startMs = recorder.now();
      recorder.inform(`Installing ${due.map(({ name }) => name).join(", ")} on ${device.info.id}`);
      for (const { name, apks, present } of due) {
        if (present && uninstallFirst) await uninstall(device, name, { signal });
        const queryable = name === ORCHESTRATOR_PACKAGE || name === SERVICES_PACKAGE;
        await install(device, apks, { queryable, signal, warn: (message) => recorder.warn(message) });
      }
      recorder.span(device.info.id, "install", startMs);
    });
    return true;
  }

  /** What identifies a package's content; empty if that cannot be told. */
  contentOf(name: string): Promise<string[]> {
    const { plan, settings, signal } = this.#context;
    const apks = this.#groups.get(name);
    const digests =
      this.#digests.get(name) ??
      (apks
        ? Promise.all(apks.map(plan.digestOf)).then((all) => all.sort())
        : installedPaths(this.#device, name, settings.user, { signal }).then((paths) =>
            digestsOf(this.#device, paths, { signal }),
          ));
    this.#digests.set(name, digests);
    return digests;
  }

  /** For a run without a test APK: the instrumentation that was named, or the only one there is. */
  async findInstrumentation(): Promise<Instrumentation> {
    const { settings, signal } = this.#context;
    const { id } = this.#device.info;
    const wanted = settings.instrumentation;
    const all = await listInstrumentations(this.#device, { signal });
    const own = all.filter(({ packageName }) => !NOT_THE_USERS.test(packageName));
    const forApp = own.filter(({ targetPackage }) => this.#groups.has(targetPackage));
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

  async #inspect(name: string, apks: Apk[], uninstallFirst: boolean) {
    const { settings, signal } = this.#context;
    const device = this.#device;
    const [paths, missing, wanted] = await Promise.all([
      installedPaths(device, name, settings.user, { signal }),
      missingPermissions(device, name, { signal }),
      this.contentOf(name),
    ]);
    const present = paths.length > 0;
    if (uninstallFirst || paths.length !== apks.length) return { name, apks, present, current: false };
    // An install would grant the runtime permissions, so skipping it has to grant them too.
    const user = settings.user && (await userIdOf(device, settings.user, { signal }));
    const [found] = await Promise.all([
      digestsOf(device, paths, { signal }),
      grant(device, name, missing, user, { signal }),
    ]);
    return { name, apks, present, current: `${found}` === `${wanted}` };
  }
}
