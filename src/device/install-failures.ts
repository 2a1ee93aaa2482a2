import type { Apk } from "../apk/apk.js";
import type { DeviceInfo } from "../model/device.js";
import { InstrError } from "../model/errors.js";
import { reasonIn } from "./refusal.js";

export class InstallError extends InstrError {
  override name = "InstallError";
  /** The package at fault, when the device could still take others. Undefined when the fault is the device's. */
  packageName: string | undefined;
  /** The installed package that has one of its provider authorities or permissions. */
  conflictsWith: string | undefined;
}

/** An install failed for a reason that lies in one package. */
export function packageError(
  packageName: string | undefined,
  message: string,
  remedy: string | undefined,
): InstallError {
  return Object.assign(new InstallError(message, remedy), { packageName });
}

/** What an install is told while system_server dies, or has yet to start all its services. */
export const SYSTEM_IS_DOWN =
  /Can't find service: package|Could not access the Package Manager|Failure calling service package|Dead(Object|System)\w*Exception|NullPointerException.*(StorageManager|PackageManagerInternal)|before system providers are installed/;

const DEVICE_AT_FAULT =
  /_(INSUFFICIENT_STORAGE|USER_RESTRICTED|VERIFICATION_\w+|INTERNAL_ERROR|MEDIA_UNAVAILABLE|CONTAINER_ERROR|ABORTED|CANCELED_BY_USER)$/;
const REINSTALL = "Pass --reinstall to uninstall it first. That deletes the app's data.";

export function explainInstallFailure(device: DeviceInfo, files: string, apk: Apk | undefined, reply: string) {
  const [, code, detail] = /Failure \[(\w+)(?::\s*(.*))?\]/s.exec(reply) ?? [];
  const installed = `the installed ${apk?.packageName}`;
  const noSpace = ["its storage is full", "Free some space, or give the emulator a larger data partition."];
  const known: Record<string, string[]> = {
    UPDATE_INCOMPATIBLE: [`${installed} is signed with another key`, REINSTALL],
    INCONSISTENT_CERTIFICATES: [`${installed} is signed with another key`, REINSTALL],
    VERSION_DOWNGRADE: [`${installed} has a higher version code`, REINSTALL],
    PERMISSION_MODEL_DOWNGRADE: [`${installed} targets a newer SDK`, REINSTALL],
    INSUFFICIENT_STORAGE: noSpace,
    OLDER_SDK: [`it needs API ${apk?.minSdk} and the device has ${device.apiLevel}`, "Use a newer device."],
    NO_MATCHING_ABIS: [`it has no native code for ${device.abis.join(" or ")}`, "Build it for one of these ABIs."],
    MISSING_SPLIT: ["a split that it requires is missing", "Give the base APK and all its splits to --app."],
    NO_CERTIFICATES: ["it is not signed", "Build a debug variant, or sign it with apksigner."],
    USER_RESTRICTED: ["installs over USB are restricted", 'Turn on "Install via USB" in the developer options.'],
    VERIFICATION_FAILURE: ["the verifier rejected it", 'Turn off "Verify apps over USB" in the developer options.'],
    DEPRECATED_SDK_VERSION: ["it targets too old an SDK", "Raise targetSdk, or use an older device."],
    DUPLICATE_PERMISSION: [`another app defines one of its permissions: ${detail}`, "Uninstall that app."],
    CONFLICTING_PROVIDER: [`another app has one of its provider authorities: ${detail}`, "Uninstall that app."],
  };
  const down = [
    `its package manager is not running (${reasonIn(reply)})`,
    "Restart the device, or give the emulator more memory.",
  ];
  const [reason, remedy] = known[code?.replace(/^INSTALL_(PARSE_)?FAILED_/, "") ?? ""] ??
    (/not enough space/i.test(reply) ? noSpace : undefined) ??
    (SYSTEM_IS_DOWN.test(reply) ? down : undefined) ?? [
      detail ?? (code ? "the install failed" : reasonIn(reply)),
      "Rebuild the APK, and see `adb logcat` for the package manager's reason.",
    ];
  const message = `${device.id} refused ${files}: ${reason}${code ? ` (${code})` : ""}.`;
  const apkAtFault = code ? !DEVICE_AT_FAULT.test(code) : /Failed to parse/i.test(reply);
  const error = packageError(apkAtFault ? apk?.packageName : undefined, message, remedy);
  error.conflictsWith = /already (?:used|owned) by ([\w.]*\w)/.exec(reply)?.[1];
  return error;
}
