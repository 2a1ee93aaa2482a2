import { closeSync, openSync } from "node:fs";
import BinaryXmlParser from "@devicefarmer/adbkit-apkreader/lib/apkreader/parser/binaryxml.js";
import { Zip } from "../apk/zip.js";

function inZip<T>(path: string, read: (zip: Zip) => T): T {
  const file = openSync(path, "r");
  try {
    return read(new Zip(file));
  } finally {
    closeSync(file);
  }
}

/** The permissions in the manifest of an APK that `readApk` has accepted. */
export function requestedPermissionsIn(path: string): string[] {
  const manifest = inZip(path, (zip) => zip.read("AndroidManifest.xml"));
  const elements = (manifest && new BinaryXmlParser(manifest).parse()?.childNodes) ?? [];
  return elements
    .filter(({ nodeName }) => nodeName.startsWith("uses-permission"))
    .flatMap(({ attributes }) => attributes.filter(({ name }) => name === "name"))
    .map(({ typedValue, value }) => String(typedValue.value || value));
}

/** Whether an APK's code has this ASCII string. */
export function hasString(path: string, text: string): boolean {
  return inZip(path, (zip) =>
    zip.names.some((name) => /^classes\d*\.dex$/.test(name) && zip.read(name, 256 * 1024 * 1024)?.includes(text)),
  );
}
