import type { XmlElement } from "@devicefarmer/adbkit-apkreader";
// The library's entry point would load bluebird and yauzl, which take far longer than reading an APK.
import BinaryXmlParser from "@devicefarmer/adbkit-apkreader/lib/apkreader/parser/binaryxml.js";
import { fullClassName } from "../model/activity.js";

export interface Manifest {
  packageName: string;
  /** The name of a split, such as `config.arm64_v8a`. A whole or base APK has none. */
  split?: string;
  minSdk: number;
  /** `runner` is a full class name. */
  instrumentations: { runner: string; targetPackage: string }[];
  /** Those of its content providers. A device lets only one package have each. */
  authorities: string[];
}

const CHUNK_HEADER_BYTES = 8;

function attributeOf(element: XmlElement | undefined, name: string): unknown {
  const attribute = element?.attributes.find((candidate) => candidate.name === name);
  // A reference could only be resolved through the resource table.
  if (attribute?.typedValue.type === "reference") return undefined;
  return attribute?.typedValue.value || (attribute?.value ?? attribute?.typedValue.value);
}

function textOf(element: XmlElement, name: string): string | undefined {
  const value = attributeOf(element, name);
  return typeof value === "string" && value ? value : undefined;
}

function integerOf(element: XmlElement | undefined, name: string): number | undefined {
  const value = Number(attributeOf(element, name) ?? Number.NaN);
  return Number.isInteger(value) ? value : undefined;
}

/** The parser would never get past a chunk that claims no length. */
function hasSoundChunks(bytes: Buffer): boolean {
  let at = CHUNK_HEADER_BYTES;
  while (at + CHUNK_HEADER_BYTES <= bytes.length) {
    const length = bytes.readUInt32LE(at + 4);
    if (length < CHUNK_HEADER_BYTES) return false;
    at += length;
  }
  return at === bytes.length;
}

function rootOf(bytes: Buffer): { root: XmlElement; packageName: string } {
  const root = hasSoundChunks(bytes) ? new BinaryXmlParser(bytes).parse() : null;
  const packageName = root && textOf(root, "package");
  if (!root || !packageName) throw new Error("its AndroidManifest.xml is not a compiled manifest");
  return { root, packageName };
}

/**
 * Each text of a manifest that may name a class, spelt in full. `components` are those of the activities, services and
 * receivers, which run only when something starts them.
 */
export function namesInManifest(bytes: Buffer): { components: string[]; others: string[] } {
  const { root, packageName } = rootOf(bytes);
  const names = { components: [] as string[], others: [] as string[] };
  const elements = [root];
  for (const element of elements) {
    elements.push(...element.childNodes);
    const isComponent = /^(activity|activity-alias|service|receiver)$/.test(element.nodeName);
    for (const { value, typedValue } of element.attributes) {
      const text = typedValue.type === "string" ? typedValue.value : value;
      if (typeof text !== "string") continue;
      const name = fullClassName(packageName, text.includes(".") ? text : `.${text}`);
      (isComponent ? names.components : names.others).push(name);
    }
  }
  return names;
}

/** The `<meta-data>` of one instrumentation. A value that is a resource or no text is left empty. */
export function metaDataIn(bytes: Buffer, runner: string): Map<string, string> {
  const { root, packageName } = rootOf(bytes);
  const entries = root.childNodes
    .filter((element) => element.nodeName === "instrumentation" && classOf(element, packageName) === runner)
    .flatMap(({ childNodes }) => childNodes.filter(({ nodeName }) => nodeName === "meta-data"));
  return new Map(entries.map((entry) => [textOf(entry, "name") ?? "", textOf(entry, "value") ?? ""]));
}

function classOf(element: XmlElement, packageName: string): string | undefined {
  const name = textOf(element, "name");
  return name && fullClassName(packageName, name.includes(".") ? name : `.${name}`);
}

/** Reads a compiled AndroidManifest.xml, and throws if it is not one. */
export function parseManifest(bytes: Buffer): Manifest {
  const { root, packageName } = rootOf(bytes);
  const children = (tag: string) => root.childNodes.filter(({ nodeName }) => nodeName === tag);
  return {
    packageName,
    split: textOf(root, "split"),
    // A preview's code name says nothing that can be compared, so the device is left to judge.
    minSdk: integerOf(children("uses-sdk")[0], "minSdkVersion") ?? 1,
    instrumentations: children("instrumentation").flatMap((element) => {
      const runner = classOf(element, packageName);
      const targetPackage = textOf(element, "targetPackage");
      return runner && targetPackage ? { runner, targetPackage } : [];
    }),
    authorities: children("application")
      .flatMap(({ childNodes }) => childNodes.filter(({ nodeName }) => nodeName === "provider"))
      .flatMap((provider) => textOf(provider, "authorities")?.split(";").filter(Boolean) ?? []),
  };
}
