import type { Apk } from "../../src/apk/apk.js";
import { InstallError } from "../../src/device/install-failures.js";
import type { Module } from "../planning/plan.js";

interface Installer {
  install(apks: readonly Apk[]): Promise<void>;
  uninstallOwn(packageName: string): Promise<boolean>;
}

/** Installs each module on one device when its turn comes, and makes way for it among those that it conflicts with. */
export class ModuleInstaller {
  readonly #device: Installer;
  readonly #modules: readonly Module[];
  readonly #ready = new Set<Module>();

  constructor(device: Installer, modules: readonly Module[], installed: readonly Module[]) {
    this.#device = device;
    this.#modules = modules;
    for (const module of installed) this.#ready.add(module);
  }

  /** Returns whether there was anything to do. */
  async ensure(module: Module): Promise<boolean> {
    if (this.#ready.has(module)) return false;
    for (const rival of this.#ready) if (module.conflicts.includes(rival.name ?? "")) await this.#evict(rival);
    await this.#install(module, new Set([module]));
    this.#ready.add(module);
    return true;
  }

  /** The device may know of conflicts that the manifests did not show, as with a copy that an earlier run left. */
  async #install(module: Module, tried: Set<Module>): Promise<void> {
    try {
      await this.#device.install(module.apks);
    } catch (error) {
      const name = error instanceof InstallError ? error.conflictsWith : undefined;
      const rival = this.#modules.find((each) => name && each.testApk?.packageName === name && !tried.has(each));
      if (!rival) throw error;
      // Only a copy that this run has installed may be removed.
      if (!this.#ready.has(rival)) await this.#device.install(rival.testApk ? [rival.testApk] : []);
      await this.#evict(rival);
      await this.#install(module, tried.add(rival));
    }
  }

  async #evict(rival: Module): Promise<void> {
    this.#ready.delete(rival);
    if (rival.testApk) await this.#device.uninstallOwn(rival.testApk.packageName);
  }
}
