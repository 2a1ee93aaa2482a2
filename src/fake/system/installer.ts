import type { AndroidSystem } from "./android-system.js";
import { type Manifest, readManifest } from "./manifest.js";
import { DEFAULT_SIGNER } from "./packages.js";
import { isRuntimePermission } from "./permissions.js";

export interface InstallSession {
  flags: Set<string>;
  apks: Map<string, Buffer>;
}

const MAX_SESSIONS = 1024;

/** Judges APKs as the package manager does, and installs those that pass. */
export class Installer {
  readonly sessions = new Map<number, InstallSession>();
  readonly #phone: AndroidSystem;
  #lastSessionId = 1_204_310;

  constructor(phone: AndroidSystem) {
    this.#phone = phone;
  }

  /** Nothing when too many sessions are open. */
  createSession(flags: Set<string>): number | undefined {
    if (this.sessions.size >= MAX_SESSIONS) return undefined;
    this.sessions.set(++this.#lastSessionId, { flags, apks: new Map() });
    return this.#lastSessionId;
  }

  /** Returns `CODE: detail` on failure. */
  async install(apks: Buffer[], flags: Set<string>): Promise<string | undefined> {
    const { api, spec, packages, files } = this.#phone;
    if (spec.installFailure) return spec.installFailure;
    const reading = apks.map(async (bytes) => ({ ...(await readManifest(bytes)), bytes }));
    const parts = await Promise.all(reading).catch(() => undefined);
    if (!parts) return `${api < 24 ? "INSTALL_FAILED_INVALID_APK" : "INSTALL_PARSE_FAILED_NOT_APK"}: Failed to parse`;
    const base = parts.find(({ split }) => !split);
    if (!base) return "INSTALL_FAILED_INVALID_APK: Full install must include a base package";
    if (apks.reduce((sum, { length }) => sum + length, 0) > files.freeBytes)
      return "INSTALL_FAILED_INSUFFICIENT_STORAGE";
    const signer = packages.specOf(base.name).apkSigner ?? DEFAULT_SIGNER;
    const refusal = mismatchAmong(base, parts) ?? this.#unfit(base, parts, flags) ?? this.#clash(base, signer, flags);
    if (refusal) return `INSTALL_FAILED_${refusal}`;

    const old = packages.get(base.name);
    if (old) this.#phone.forceStop(old, "installPackageLI");
    const splits = parts.filter(({ split }) => split).map(({ split, bytes }) => [`split_${split}.apk`, bytes] as const);
    const { name, versionCode, permissions, instrumentations } = base;
    const named = new Map([["base.apk", base.bytes], ...splits]);
    const installed = packages.add({ name, versionCode, permissions, instrumentations, signer, apks: named });
    for (const permission of flags.has("-g") ? permissions : []) {
      if (!isRuntimePermission(permission, api)) continue;
      for (const granted of installed.grantedByUser.values()) granted.add(permission);
    }
    return undefined;
  }

  #unfit(base: Manifest, parts: Manifest[], flags: Set<string>): string | undefined {
    const { api, abis } = this.#phone;
    if (base.minSdk > api) return `OLDER_SDK: Requires newer sdk version #${base.minSdk} (current version is #${api})`;
    const floor = api >= 35 ? 24 : 23;
    if (api >= 34 && (base.targetSdk ?? api) < floor && !flags.has("--bypass-low-target-sdk-block")) {
      const detail = `App package must target at least SDK version ${floor}, but found ${base.targetSdk}`;
      return `DEPRECATED_SDK_VERSION: ${detail}`;
    }
    if (base.testOnly && !flags.has("-t")) {
      return "TEST_ONLY: Failed to install test-only apk. Did you forget to add -t?";
    }
    if (base.needsSplits && api >= 29 && parts.length === 1) return `MISSING_SPLIT: Missing split for ${base.name}`;
    const native = parts.flatMap((part) => part.abis);
    if (native.length > 0 && !native.some((abi) => abis.includes(abi))) {
      return "NO_MATCHING_ABIS: Failed to extract native libraries, res=-113";
    }
    return undefined;
  }

  #clash({ name, versionCode }: Manifest, signer: string, flags: Set<string>): string | undefined {
    const { packages } = this.#phone;
    const { authorities = [] } = packages.specOf(name);
    for (const other of packages.all) {
      const shared = other.name !== name && other.spec.authorities?.find((each) => authorities.includes(each));
      if (!shared) continue;
      const detail = `Can't install because provider name ${shared} (in package ${name}) is already used by ${other.name}`;
      return `CONFLICTING_PROVIDER: ${detail}`;
    }
    const old = packages.get(name);
    if (!old) return undefined;
    if (this.#phone.api < 28 && !flags.has("-r")) {
      return `ALREADY_EXISTS: Attempt to re-install ${name} without first uninstalling.`;
    }
    if (versionCode < old.versionCode && !(flags.has("-d") && old.spec.debuggable !== false)) {
      const detail = `Update version code ${versionCode} is older than current ${old.versionCode}`;
      return `VERSION_DOWNGRADE: Downgrade detected: ${detail}`;
    }
    if (signer !== old.signer) {
      return `UPDATE_INCOMPATIBLE: Existing package ${name} signatures do not match newer version; ignoring!`;
    }
    return undefined;
  }
}

function mismatchAmong(base: Manifest, parts: Manifest[]): string | undefined {
  const seen = new Set<string | undefined>();
  for (const { name, split, versionCode } of parts) {
    if (name !== base.name) return `INVALID_APK: package ${name} inconsistent with ${base.name}`;
    if (seen.has(split)) return `INVALID_APK: Split ${split ?? null} was defined multiple times`;
    if (versionCode !== base.versionCode) {
      return `INVALID_APK: version code ${versionCode} inconsistent with ${base.versionCode}`;
    }
    seen.add(split);
  }
  return undefined;
}
