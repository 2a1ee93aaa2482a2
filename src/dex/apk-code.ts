import { closeSync, openSync } from "node:fs";
import { Zip } from "../apk/zip.js";

/** For all of an APK's dex files together, unpacked. */
const MAX_CODE_BYTES = 512 * 1024 * 1024;

/** Unpacks an APK's dex files, in the order in which Android loads them. Damage throws. */
export function readDexFiles(apkPath: string): Buffer[] {
  return withDexEntries(apkPath, (zip, names) => {
    let bytesLeft = MAX_CODE_BYTES;
    return names.flatMap((name) => {
      const dex = zip.read(name, bytesLeft);
      bytesLeft -= dex?.length ?? 0;
      return dex ?? [];
    });
  });
}

/** Changes when the APK's code does, and costs no unpacking. */
export function codeFingerprint(apkPath: string): string {
  return withDexEntries(apkPath, (zip, names) => names.map((name) => zip.fingerprint(name)).join());
}

/** Android stops at the first number that is missing. */
export function dexEntriesOf(zip: Zip): string[] {
  const all = new Set(zip.names);
  const names: string[] = [];
  for (let name = "classes.dex"; all.has(name); name = `classes${names.length + 1}.dex`) names.push(name);
  return names;
}

function withDexEntries<T>(apkPath: string, use: (zip: Zip, names: string[]) => T): T {
  const file = openSync(apkPath, "r");
  try {
    const zip = new Zip(file);
    return use(zip, dexEntriesOf(zip));
  } finally {
    closeSync(file);
  }
}
