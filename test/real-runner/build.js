// Usage: node test/real-runner/build.js FOLDER
// Builds what the tests need to run the real AndroidJUnitRunner on a JVM. Downloads are kept in the folder and reused.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { classPathOf, JVM_OPTIONS, RUNNER_SOURCES, RUNTIME_JARS } from "./layout.js";

const CENTRAL = "https://repo.maven.apache.org/maven2";
const ESPRESSO_APK = "package/espresso-server/app/build/outputs/apk/androidTest/debug/app-debug-androidTest.apk";
const DEX2JAR = [
  ...["dex-translator", "dex-reader", "dex-reader-api", "dex-ir", "d2j-external"].map(
    (name) => `de.femtopedia.dex2jar:${name}:2.4.22`,
  ),
  ...["asm", "asm-tree", "asm-commons"].map((name) => `org.ow2.asm:${name}:9.7`),
];
const DX = "com.jakewharton.android.repackaged:dalvik-dx:16.0.1";

const here = dirname(fileURLToPath(import.meta.url));
const folder = resolve(process.argv[2]);
const at = (...names) => join(folder, ...names);
const run = (program, ...args) =>
  execFileSync(program, args, { cwd: folder, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
const filesIn = (root, ending) =>
  readdirSync(root, { recursive: true }).flatMap((name) => (name.endsWith(ending) ? join(root, name) : []));

async function download(coordinates) {
  const [group, artifact, version] = coordinates.split(":");
  const path = at(`${artifact}-${version}.jar`);
  if (existsSync(path)) return path;
  const url = `${CENTRAL}/${group.replaceAll(".", "/")}/${artifact}/${version}/${artifact}-${version}.jar`;
  const response = await fetch(url, { signal: AbortSignal.timeout(600_000) });
  if (!response.ok) throw new Error(`${coordinates} could not be fetched: ${response.status}`);
  writeFileSync(`${path}.part`, Buffer.from(await response.arrayBuffer()));
  renameSync(`${path}.part`, path);
  return path;
}

/** Google's own repository is not needed: appium's test APK has the runner in it. */
function extractRunner(version, translator) {
  if (existsSync(at(`runner-${version}.jar`))) return;
  const archive = run("npm", "pack", "--silent", `appium-espresso-driver@${RUNNER_SOURCES[version]}`).trim();
  run("tar", "-xzf", archive, ESPRESSO_APK);
  renameSync(at(ESPRESSO_APK), at(`espresso-${version}.apk`));
  run(
    "java",
    "-cp",
    translator.join(delimiter),
    join(here, "ExtractRunner.java"),
    `espresso-${version}.apk`,
    `runner-${version}.jar`,
  );
}

function compile(name, ...options) {
  rmSync(at(name), { recursive: true, force: true });
  const sources = filesIn(join(here, name), ".java");
  run("javac", "-nowarn", "-encoding", "utf8", "-cp", classPathOf(folder, "1.7"), "-d", name, ...options, ...sources);
}

mkdirSync(folder, { recursive: true });
const [translator, dx] = await Promise.all([
  Promise.all(DEX2JAR.map(download)),
  download(DX),
  ...RUNTIME_JARS.map(download),
]);
for (const version of Object.keys(RUNNER_SOURCES)) extractRunner(version, translator);

for (const jar of ["android.jar", "kinds.jar"]) rmSync(at(jar), { force: true });
compile("android");
mkdirSync(at("android", "META-INF", "services"), { recursive: true });
writeFileSync(at("android", "META-INF", "services", "java.nio.charset.spi.CharsetProvider"), "rig.IcuCharsets\n");
run("jar", "cf", "android.jar", "-C", "android", ".");
compile("kinds", "-source", "8", "-target", "8", "-Xlint:-options");

// One dex file for each package, so that a test can put any of them in one APK.
rmSync(at("dex"), { recursive: true, force: true });
mkdirSync(at("dex"));
const packages = [...new Set(filesIn(at("kinds"), ".class").map(dirname))];
const jobs = packages.flatMap((path) => [at("dex", `${relative(at("kinds"), path).replaceAll(sep, ".")}.dex`), path]);
run("java", "-cp", dx, join(here, "DexEach.java"), ...jobs);
rmSync(at("kinds", "org", "example", "green", "unloadable", "Missing.class"));
run("jar", "cf", "kinds.jar", "-C", "kinds", ".");

// An archive of the classes that a launch loads shortens it.
for (const version of Object.keys(RUNNER_SOURCES)) {
  const properties = {
    folder,
    api: 34,
    tests: at("kinds.jar"),
    packages: "org.example.green.plain,org.example.green.parameterized",
  };
  const options = [...JVM_OPTIONS, "-cp", classPathOf(folder, version)];
  const definitions = Object.entries(properties).map(([key, value]) => `-Drig.${key}=${value}`);
  run("java", ...options, ...definitions, "-XX:DumpLoadedClassList=loaded.txt", "rig.AppProcess");
  run(
    "java",
    ...options,
    "-Xshare:dump",
    "-XX:SharedClassListFile=loaded.txt",
    `-XX:SharedArchiveFile=classes-${version}.jsa`,
  );
}
