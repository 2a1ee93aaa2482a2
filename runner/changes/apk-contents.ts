import { createHash } from "node:crypto";
import { closeSync, openSync } from "node:fs";
import { namesInManifest } from "../../src/apk/manifest.js";
import { Zip } from "../../src/apk/zip.js";
import { dexEntriesOf } from "../../src/dex/apk-code.js";
import { namesInText } from "../../src/dex/mentions.js";
import { type DexSummary, summarise } from "../../src/dex/summary.js";
import type { Pause } from "./pace.js";
import { digestOf, type Shelf } from "./shelf.js";
import { TRAIT_RULES } from "./traits.js";

const MANIFEST = "AndroidManifest.xml";
const MAX_ENTRY_BYTES = 256 * 1024 * 1024;
const MAX_CODE_BYTES = 1024 * 1024 * 1024;
const MAX_NAME_BYTES = 1024;
const MAX_NAMES_IN_FILES = 1_000_000;
/** Signatures, the commit's id and the compiler's profile differ between builds, and no test runs differently for it. */
const MEANINGLESS =
  /^(META-INF\/([^/]+\.(SF|RSA|DSA|EC)|MANIFEST\.MF|version-control-info\.textproto)|stamp-cert-sha256|assets\/dexopt\/baseline\.profm?)$|\/$/;
const MEDIA = /\.(png|jpe?g|webp|gif|avif|ttf|otf|mp[34]|m4a|ogg|wav|webm|tflite)$/i;
const KINDS_OF_FILE: [string, RegExp][] = [
  ["the manifest", /^AndroidManifest\.xml$/],
  ["a resource", /^(res\/|resources\.arsc$)/],
  ["an asset", /^assets\//],
  ["native code", /^lib\//],
];

/** By file: the names of the project's classes that it holds. */
export type NamesInFiles = [file: string, names: string[]][];

export interface ApkContents {
  /** By digest, in the order in which Android loads them. */
  code: Map<string, DexSummary>;
  /** A digest for each kind of file other than code. */
  files: Map<string, string>;
  manifest: ReturnType<typeof namesInManifest>;
  namesInFiles: NamesInFiles;
}

export interface Reading {
  domains: readonly string[];
  summaries: Shelf<DexSummary>;
  names: Shelf<NamesInFiles>;
  pause: Pause;
}

/** For an APK whose code runs in the tests' process. Damage throws. */
export function readContents(path: string, reading: Reading): Promise<ApkContents> {
  return withZip(path, async (zip) => {
    const dexEntries = dexEntriesOf(zip);
    const others = meaningfulEntriesOf(zip).filter((name) => !dexEntries.includes(name));
    const code = await readCode(zip, dexEntries, reading);
    const files = await digestsByKind(zip, others, reading.pause);
    const key = digestOf([[...files], reading.domains]);
    const namesInFiles = await reading.names.cached(key, () => searchFiles(zip, others, reading));
    return { code, files, namesInFiles, manifest: namesInManifest(await zip.unpack(MANIFEST, MAX_ENTRY_BYTES)) };
  });
}

/** For an APK that runs in a process of its own, where no reference shows what a test uses. */
export function digestOfWhole(path: string, pause: Pause): Promise<string> {
  return withZip(path, async (zip) => digestOf([...(await digestsByKind(zip, meaningfulEntriesOf(zip), pause))]));
}

async function withZip<T>(path: string, use: (zip: Zip) => Promise<T>): Promise<T> {
  const file = openSync(path, "r");
  try {
    return await use(new Zip(file));
  } finally {
    closeSync(file);
  }
}

function meaningfulEntriesOf(zip: Zip): string[] {
  return zip.names.filter((name) => !MEANINGLESS.test(name)).sort();
}

/** The zip's own CRC would not do: it is the same for all files of one size that end with their CRC. */
async function digestOfEntry(zip: Zip, name: string, pause: Pause): Promise<string> {
  const hash = createHash("sha1");
  for (const piece of zip.storedPieces(name)) {
    hash.update(piece);
    await pause();
  }
  return hash.digest("hex");
}

async function digestsByKind(zip: Zip, names: string[], pause: Pause): Promise<Map<string, string>> {
  const byKind = new Map<string, string[]>();
  for (const name of names) {
    const kind = KINDS_OF_FILE.find(([, pattern]) => pattern.test(name))?.[0] ?? "a file in an APK";
    const entries = byKind.get(kind) ?? [];
    entries.push(name, await digestOfEntry(zip, name, pause));
    byKind.set(kind, entries);
  }
  return new Map(Array.from(byKind, ([kind, entries]) => [kind, digestOf(entries)]));
}

async function readCode(zip: Zip, names: string[], { summaries, pause }: Reading): Promise<Map<string, DexSummary>> {
  const code = new Map<string, DexSummary>();
  let bytesLeft = MAX_CODE_BYTES;
  const read = async (name: string) => {
    const bytes = await zip.unpack(name, MAX_ENTRY_BYTES);
    bytesLeft -= bytes.length;
    if (bytesLeft < 0) throw new Error(`its code is larger than ${MAX_CODE_BYTES} bytes`);
    return summarise(bytes, TRAIT_RULES, pause);
  };
  const entries = new Map<string, string>();
  for (const name of names) entries.set(await digestOfEntry(zip, name, pause), name);
  // Two at a time, so that one is inflated while the other is read.
  const pending = entries.entries();
  const work = async () => {
    for (const [key, name] of pending) code.set(key, await summaries.cached(key, () => read(name)));
  };
  // Both must be done with the file before it is closed.
  for (const ending of await Promise.allSettled([work(), work()]))
    if (ending.status === "rejected") throw ending.reason;
  const order = [...entries.keys()];
  return new Map([...code].sort(([a], [b]) => order.indexOf(a) - order.indexOf(b)));
}

/** Looks for the project's domains in any format: compiled XML has UTF-8 or UTF-16, and native code has slashes. */
async function searchFiles(zip: Zip, files: string[], { domains, pause }: Reading): Promise<NamesInFiles> {
  const needles = domains
    .flatMap((domain) => [domain, domain.replaceAll(".", "/")])
    .flatMap((text) =>
      (["utf8", "utf16le"] as const).map((encoding) => ({ encoding, bytes: Buffer.from(text, encoding) })),
    );
  const found: NamesInFiles = [];
  let namesLeft = MAX_NAMES_IN_FILES;
  for (const file of files) {
    if (file === MANIFEST || MEDIA.test(file)) continue;
    const content = await zip.unpack(file, MAX_ENTRY_BYTES);
    const names = new Set<string>();
    for (const { encoding, bytes } of needles) {
      for (let at = content.indexOf(bytes); at >= 0; at = content.indexOf(bytes, at + 1)) {
        if (--namesLeft < 0) throw new Error(`its files name more than ${MAX_NAMES_IN_FILES} classes`);
        const [word = ""] = content.toString(encoding, at, at + MAX_NAME_BYTES).split(/[\0\s\ufffd]/, 1);
        for (const name of namesInText(word).slice(0, 1)) names.add(name);
      }
      await pause();
    }
    if (names.size > 0) found.push([file, [...names]]);
  }
  return found;
}
