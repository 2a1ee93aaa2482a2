import { createHash } from "node:crypto";
import { apkOf } from "../junit/test-code.js";
import type { PackageSpec } from "../scenario/scenario.js";
import { perSpec } from "../scenario/values.js";
import { dataFolderOf } from "./files.js";
import type { Kernel } from "./kernel.js";
import { fullClassName } from "./names.js";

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
  /** The users that have it. */
  users: number[];
  /** The current user's runtime permissions. */
  granted: Set<string>;
  grantedByUser: Map<number, Set<string>>;
  appOps: Map<string, string>;
}

const syntheticApk = perSpec((spec: PackageSpec) =>
  apkOf(spec, createHash("sha256").update(JSON.stringify(spec)).digest("hex")),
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
  readonly #phone: Kernel;
  readonly #specs: PackageSpec[];
  readonly #installed = new Map<string, InstalledPackage>();
  #installs = 0;

  constructor(phone: Kernel, specs: PackageSpec[]) {
    this.#phone = phone;
    this.#specs = specs;
    for (const spec of specs) {
      if (!(phone.spec.packages?.includes(spec.name) ?? spec.installed ?? true)) continue;
      const contents = {
        name: spec.name,
        versionCode: spec.versionCode ?? 1,
        signer: spec.signer ?? DEFAULT_SIGNER,
        permissions: spec.permissions ?? [],
        instrumentations: declaredInstrumentations(spec),
        apks: new Map([["base.apk", syntheticApk(spec)]]),
      };
      this.add(contents, spec.users);
    }
  }

  get all(): InstalledPackage[] {
    return [...this.#installed.values()];
  }

  get(name: string): InstalledPackage | undefined {
    return this.#installed.get(name);
  }

  forUser(name: string, user: number): InstalledPackage | undefined {
    const installed = this.get(name);
    return installed?.users.includes(user) ? installed : undefined;
  }

  specOf(name: string): PackageSpec {
    return this.#specs.find((spec) => spec.name === name) ?? { name };
  }

  /** An update keeps the app's data, uid and permissions, but moves its code to a new folder. */
  add({ apks, ...contents }: PackageContents, users = this.#phone.users): InstalledPackage {
    const { files, currentUser } = this.#phone;
    const old = this.get(contents.name);
    if (old) files.remove(old.folder, "root");
    const folder = this.#newFolder(contents.name, old);
    for (const [name, bytes] of apks) files.create(`${folder}/${name}`, bytes, "root", 0o644);
    for (const user of users) files.makeFolders(dataFolderOf(contents.name, user), "root");
    const kept = (user: number) => contents.permissions.filter((each) => old?.grantedByUser.get(user)?.has(each));
    const grantedByUser = new Map(this.#phone.users.map((user) => [user, new Set(kept(user))]));
    const installed = {
      ...contents,
      spec: this.specOf(contents.name),
      uid: old?.uid ?? 10_100 + this.#installs,
      folder,
      apkPaths: [...apks.keys()].map((name) => `${folder}/${name}`),
      users,
      granted: grantedByUser.get(currentUser) ?? new Set<string>(),
      grantedByUser,
      appOps: old?.appOps ?? new Map(),
    };
    this.#installed.set(contents.name, installed);
    return installed;
  }

  clearData(installed: InstalledPackage, user: number): void {
    const { files } = this.#phone;
    const data = dataFolderOf(installed.name, user);
    this.#phone.forceStop(installed, "clear data");
    const external = ["data", "media"].map((kind) => `/storage/emulated/${user}/Android/${kind}/${installed.name}`);
    for (const folder of [data, ...external]) files.remove(folder, "root");
    files.makeFolders(data, "root");
    installed.grantedByUser.get(user)?.clear();
  }

  remove(installed: InstalledPackage): void {
    for (const user of installed.users) {
      this.clearData(installed, user);
      this.#phone.files.remove(dataFolderOf(installed.name, user), "root");
    }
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
