import { createHash } from "node:crypto";
import type { PackageSpec } from "../scenario/scenario.js";
import { perSpec } from "../scenario/values.js";
import { fullClassName } from "./names.js";
import type { Phone } from "./phone.js";

export const DEFAULT_SIGNER = "debug";
export const ORCHESTRATOR = "androidx.test.orchestrator";
export const TEST_SERVICES = "androidx.test.services";
const DEFAULT_RUNNER = "androidx.test.runner.AndroidJUnitRunner";
const LEGACY_RUNNER = "android.test.InstrumentationTestRunner";

export interface Instrumentation {
  runner: string;
  target: string;
}

export interface PackageContents {
  name: string;
  versionCode: number;
  signer: string;
  permissions: string[];
  instrumentations: Instrumentation[];
  /** Bytes by file name, base first. */
  apks: Map<string, Buffer>;
}

export interface InstalledPackage extends Omit<PackageContents, "apks"> {
  spec: PackageSpec;
  uid: number;
  folder: string;
  apkPaths: string[];
  granted: Set<string>;
  appOps: Map<string, string>;
}

const syntheticApk = perSpec((spec: PackageSpec) =>
  Buffer.from(`fake APK of ${spec.name} ${createHash("sha256").update(JSON.stringify(spec)).digest("hex")}\n`),
);

function declaredInstrumentations(spec: PackageSpec): (Instrumentation & { runnerVersion?: string })[] {
  if (spec.name === ORCHESTRATOR) return [{ runner: `${ORCHESTRATOR}.AndroidTestOrchestrator`, target: ORCHESTRATOR }];
  return [spec.instrumentation ?? (spec.classes ? {} : [])].flat().map(({ runner, target, runnerVersion }) => ({
    runner: fullClassName(spec.name, runner ?? (runnerVersion === "legacy" ? LEGACY_RUNNER : DEFAULT_RUNNER)),
    target: target ?? spec.name.replace(/\.test$/, ""),
    runnerVersion,
  }));
}

/** The minor version of AndroidJUnitRunner 1.x behind a runner class, or `legacy`. */
export function runnerVersionOf(spec: PackageSpec, runner: string): number | "legacy" {
  const declared = declaredInstrumentations(spec);
  const version = (declared.find((each) => each.runner === runner) ?? declared[0])?.runnerVersion;
  return version === "legacy" || runner === LEGACY_RUNNER ? "legacy" : Number(version?.split(".")[1] ?? 6);
}

/** What is installed on a device. */
export class Packages {
  readonly #phone: Phone;
  readonly #specs: PackageSpec[];
  readonly #installed = new Map<string, InstalledPackage>();
  #installs = 0;

  constructor(phone: Phone, specs: PackageSpec[]) {
    this.#phone = phone;
    this.#specs = specs;
    for (const spec of specs) {
      if (!(phone.spec.packages?.includes(spec.name) ?? spec.installed ?? true)) continue;
      this.add({
        name: spec.name,
        versionCode: spec.versionCode ?? 1,
        signer: spec.signer ?? DEFAULT_SIGNER,
        permissions: spec.permissions ?? [],
        instrumentations: declaredInstrumentations(spec),
        apks: new Map([["base.apk", syntheticApk(spec)]]),
      });
    }
  }

  get all(): InstalledPackage[] {
    return [...this.#installed.values()];
  }

  get(name: string): InstalledPackage | undefined {
    return this.#installed.get(name);
  }

  specOf(name: string): PackageSpec {
    return this.#specs.find((spec) => spec.name === name) ?? { name };
  }

  /** An update keeps the app's data, uid and permissions, but moves its code to a new folder. */
  add({ apks, ...contents }: PackageContents): InstalledPackage {
    const { files } = this.#phone;
    const old = this.get(contents.name);
    if (old) files.remove(old.folder, "root");
    const folder = this.#newFolder(contents.name, old);
    for (const [name, bytes] of apks) files.create(`${folder}/${name}`, bytes, "root", 0o644);
    files.makeFolders(`/data/data/${contents.name}`, "root");
    const installed = {
      ...contents,
      spec: this.specOf(contents.name),
      uid: old?.uid ?? 10_100 + this.#installs,
      folder,
      apkPaths: [...apks.keys()].map((name) => `${folder}/${name}`),
      granted: new Set(contents.permissions.filter((permission) => old?.granted.has(permission))),
      appOps: old?.appOps ?? new Map(),
    };
    this.#installed.set(contents.name, installed);
    return installed;
  }

  clearData(installed: InstalledPackage): void {
    const { files, activityManager } = this.#phone;
    activityManager.forceStop(installed.name, "clear data");
    for (const parent of ["/data/data", "/sdcard/Android/data", "/sdcard/Android/media"]) {
      files.remove(`${parent}/${installed.name}`, "root");
    }
    files.makeFolders(`/data/data/${installed.name}`, "root");
    installed.granted.clear();
  }

  remove(installed: InstalledPackage): void {
    this.clearData(installed);
    this.#phone.files.remove(`/data/data/${installed.name}`, "root");
    this.#phone.files.remove(installed.folder, "root");
    this.#installed.delete(installed.name);
  }

  #newFolder(name: string, old: InstalledPackage | undefined): string {
    const { api, serial } = this.#phone;
    const random = createHash("sha256")
      .update(`${serial} ${this.#installs++}`)
      .digest("base64url");
    if (api < 26) return `/data/app/${name}-${old?.folder.endsWith("-1") ? 2 : 1}`;
    return `/data/app/${api >= 30 ? `~~${random.slice(-22)}==/` : ""}${name}-${random.slice(0, 22)}==`;
  }
}
