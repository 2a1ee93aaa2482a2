import { closeSync, openSync, statSync } from "node:fs";
import { unreadable } from "../host/text-file.js";
import { messageOf, UsageError } from "../model/errors.js";
import { type Manifest, metaDataIn, parseManifest } from "./manifest.js";
import { NotZipError, Zip } from "./zip.js";

export interface Apk extends Manifest {
  path: string;
  size: number;
  /** The folders under `lib/`. Without native code there are none, and the APK runs on any ABI. */
  abis: string[];
  /** The class that lets AndroidJUnitRunner see the JUnit 5 tests in it. */
  junit5Builder?: string | undefined;
}

const MAX_DEX_BYTES = 256 * 1024 * 1024;
const JUNIT5_BUILDERS = ["AndroidJUnitFrameworkBuilder", "AndroidJUnit5Builder"].map(
  (name) => `de.mannodermaus.junit5.${name}`,
);
const BUILD_APKS = "Build APKs with `./gradlew assembleDebug assembleDebugAndroidTest` and pass those.";

/** Unpacks only the manifest, and the code where there is JUnit 5. A file that is no usable APK throws a UsageError. */
export function readApk(path: string): Apk {
  const file = open(path);
  try {
    const zip = new Zip(file);
    const { names } = zip;
    const manifest = zip.read("AndroidManifest.xml");
    if (!manifest || names.includes("classes.jar")) throw otherArchive(path, names);
    const abis = new Set(names.flatMap((name) => /^lib\/([^/]+)\/[^/]+\.so$/.exec(name)?.[1] ?? []));
    return {
      path,
      size: zip.size,
      ...parseManifest(manifest),
      abis: [...abis].sort(),
      junit5Builder: junit5BuilderIn(zip),
    };
  } catch (error) {
    if (error instanceof UsageError) throw error;
    if (error instanceof NotZipError) throw new UsageError(`${path} is not an APK: it is not a zip file.`, BUILD_APKS);
    throw new UsageError(
      `${path} is damaged or only half written: ${messageOf(error)}.`,
      "Wait for the build or download to finish, or build it again.",
    );
  } finally {
    closeSync(file);
  }
}

/** The arguments that a test APK's manifest gives its runner. Damage throws. */
export function readManifestArguments(path: string, runner: string): Map<string, string> {
  const file = open(path);
  try {
    const manifest = new Zip(file).read("AndroidManifest.xml");
    return manifest ? metaDataIn(manifest, runner) : new Map();
  } finally {
    closeSync(file);
  }
}

function junit5BuilderIn(zip: Zip): string | undefined {
  // Other APKs are spared the unpacking of their code.
  if (!zip.names.includes("META-INF/services/org.junit.platform.engine.TestEngine")) return undefined;
  const found = zip.names
    .filter((name) => /^classes\d*\.dex$/.test(name))
    .flatMap((name) => {
      const dex = zip.read(name, MAX_DEX_BYTES);
      return JUNIT5_BUILDERS.filter((builder) => dex?.includes(`L${builder.replaceAll(".", "/")};`));
    });
  return JUNIT5_BUILDERS.find((builder) => found.includes(builder));
}

function open(path: string): number {
  try {
    // Opening a pipe would block.
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? "it is a folder" : "it is not a regular file");
    return openSync(path, "r");
  } catch (error) {
    throw unreadable(path, "APK", error);
  }
}

function otherArchive(path: string, names: string[]): UsageError {
  if (names.includes("BundleConfig.pb") || names.includes("base/manifest/AndroidManifest.xml")) {
    return new UsageError(`${path} is an app bundle (.aab), which a device cannot install.`, BUILD_APKS);
  }
  if (names.includes("classes.jar")) return new UsageError(`${path} is a library (.aar), not an APK.`, BUILD_APKS);
  if (names.some((name) => name.endsWith(".apk"))) {
    return new UsageError(`${path} is a set of APKs (.apks), not an APK.`, "Unzip it and pass the APKs inside.");
  }
  return new UsageError(`${path} is not an APK: it has no AndroidManifest.xml.`, BUILD_APKS);
}
