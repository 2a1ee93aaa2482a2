import { createHash } from "node:crypto";
import { closeSync, openSync } from "node:fs";
import { namesInManifest } from "../../src/apk/manifest.js";
import { Zip } from "../../src/apk/zip.js";
import { dexEntriesOf } from "../../src/dex/apk-code.js";
import { type DexSummary, summarise } from "../../src/dex/summary.js";
import { type NamesInFiles, type Search, searchFiles } from "./names-in-files.js";
import type { Pause } from "./pace.js";
import { digestOf, type Shelf } from "./shelf.js";
import { TRAIT_RULES } from "./traits.js";

const MANIFEST = "AndroidManifest.xml";
const MAX_ENTRY_BYTES = 256 * 1024 * 1024;
const MAX_CODE_BYTES = 1024 * 1024 * 1024;
/** Signatures, the commit's id and the compiler's profile differ between builds, and no test runs differently for it. */
const MEANINGLESS =
  /^(META-INF\/([^/]+\.(SF|RSA|DSA|EC)|MANIFEST\.MF|version-control-info\.textproto)|stamp-cert-sha256|assets\/dexopt\/baseline\.profm?)$|\/$/;
const KINDS_OF_FILE: [string, RegExp][] = [
  ["the manifest", /^AndroidManifest\.xml$/],
  ["a resource", /^(res\/|resources\.arsc$)/],
  ["an asset", /^assets\//],
  ["native code", /^lib\//],
];

export interface ApkContents {
  /** By digest, in the order in which Android loads them. */
  code: Map<string, DexSummary>;
  /** A digest for each kind of file other than code. */
  files: Map<string, string>;
  manifest: ReturnType<typeof namesInManifest>;
  namesInFiles: NamesInFiles;
}

export interface Reading extends Search {
  summaries: Shelf<DexSummary>;
  names: Shelf<NamesInFiles>;
}

/** For an APK whose code runs in the tests' process. Damage throws. */
export function readContents(path: string, reading: Reading): Promise<ApkContents> {
  return withZip(path, async (zip) => {
    const dexEntries = dexEntriesOf(zip);
    const others = meaningfulEntriesOf(zip).filter((name) => !dexEntries.includes(name));
    const code = await readCode(zip, dexEntries, reading);
    const files = await digestsByKind(zip, others, reading.pause);
    const searched = others.filter((name) => name !== MANIFEST);
    const key = digestOf([[...files], reading.domains, reading.appId]);
    const namesInFiles = await reading.names.cached(key, () => searchFiles(zip, searched, reading));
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

async function readCode(zip: Zip, names: string[], reading: Reading): Promise<Map<string, DexSummary>> {
  const { summaries, domains, pause } = reading;
  const code = new Map<string, DexSummary>();
  let bytesLeft = MAX_CODE_BYTES;
  const read = async (name: string) => {
    const bytes = await zip.unpack(name, MAX_ENTRY_BYTES);
    bytesLeft -= bytes.length;
    if (bytesLeft < 0) throw new Error(`its code is larger than ${MAX_CODE_BYTES} bytes`);
    return summarise(bytes, TRAIT_RULES, pause, domains);
  };
  const entries = new Map<string, string>();
  for (const name of names) entries.set(await digestOfEntry(zip, name, pause), name);
  // Two at a time, so that one is inflated while the other is read.
  const pending = entries.entries();
  const work = async () => {
    for (const [key, name] of pending) {
      code.set(key, await summaries.cached(digestOf([key, domains]), () => read(name)));
      await pause();
    }
  };
  // Both must be done with the file before it is closed.
  for (const ending of await Promise.allSettled([work(), work()]))
    if (ending.status === "rejected") throw ending.reason;
  const order = [...entries.keys()];
  return new Map([...code].sort(([a], [b]) => order.indexOf(a) - order.indexOf(b)));
}
