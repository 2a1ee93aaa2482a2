import { inflateRawSync } from "node:zlib";
import type { XmlElement } from "@devicefarmer/adbkit-apkreader";
import { fullClassName } from "./names.js";
import type { Instrumentation } from "./packages.js";

export interface Manifest {
  name: string;
  split: string | undefined;
  versionCode: number;
  minSdk: number;
  targetSdk: number | undefined;
  testOnly: boolean;
  needsSplits: boolean;
  abis: string[];
  permissions: string[];
  instrumentations: Instrumentation[];
}

const MAX_MANIFEST_BYTES = 16 * 1024 * 1024;

function attribute(element: XmlElement | undefined, name: string): string | undefined {
  const found = element?.attributes?.find((each) => each.name === name);
  return found && String(found.typedValue.value);
}

/** Rejects if the bytes are not an APK. */
export async function readManifest(apk: Buffer): Promise<Manifest> {
  const { default: BinaryXml } = await import("@devicefarmer/adbkit-apkreader/lib/apkreader/parser/binaryxml.js");
  const entries = zipEntries(apk);
  const xml = entries.get("AndroidManifest.xml")?.();
  const root = xml && new BinaryXml(xml).parse();
  if (!root) throw new Error("The archive has no manifest.");
  const children = (tag: string) => root.childNodes.filter((child) => child.nodeName === tag);
  const name = attribute(root, "package");
  if (!name) throw new Error("The manifest names no package.");
  const [sdk] = children("uses-sdk");
  return {
    name,
    split: attribute(root, "split"),
    versionCode: Number(attribute(root, "versionCode") ?? 0),
    minSdk: Number(attribute(sdk, "minSdkVersion") ?? 1),
    targetSdk: Number(attribute(sdk, "targetSdkVersion")) || undefined,
    testOnly: attribute(children("application")[0], "testOnly") === "true",
    needsSplits: attribute(children("application")[0], "isSplitRequired") === "true",
    abis: [...entries.keys()].flatMap((entry) => /^lib\/([^/]+)\/[^/]+\.so$/.exec(entry)?.[1] ?? []),
    permissions: children("uses-permission").flatMap((element) => attribute(element, "name") ?? []),
    instrumentations: children("instrumentation").map((element) => ({
      runner: fullClassName(name, attribute(element, "name") ?? ""),
      target: attribute(element, "targetPackage") ?? "",
    })),
  };
}

/** A function that unpacks each entry, by name. Reading past the end of a damaged archive throws. */
function zipEntries(zip: Buffer): Map<string, () => Buffer> {
  const entries = new Map<string, () => Buffer>();
  const u16 = (offset: number) => zip.readUInt16LE(offset);
  let next = zip.readUInt32LE(zip.lastIndexOf("PK\x05\x06", undefined, "latin1") + 16);
  while (zip.toString("latin1", next, next + 4) === "PK\x01\x02") {
    const entry = next;
    const nameEnd = entry + 46 + u16(entry + 28);
    entries.set(zip.toString("utf8", entry + 46, nameEnd), () => {
      const local = zip.readUInt32LE(entry + 42);
      const packed = zip
        .subarray(local + 30 + u16(local + 26) + u16(local + 28))
        .subarray(0, zip.readUInt32LE(entry + 20));
      return u16(entry + 10) === 0 ? packed : inflateRawSync(packed, { maxOutputLength: MAX_MANIFEST_BYTES });
    });
    next = nameEnd + u16(entry + 30) + u16(entry + 32);
  }
  return entries;
}
