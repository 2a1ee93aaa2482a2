import { execFile } from "node:child_process";
import { closeSync, existsSync, openSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Zip } from "../../src/apk/zip.js";
import { buildApk, buildZip } from "../support/apk.js";
import { supplied, tool } from "../support/needs.js";
import { classPathOf, JVM_OPTIONS } from "./layout.js";

const SHOP = fileURLToPath(new URL("shop", import.meta.url));
const FRAMEWORK = "/usr/share/android-framework-res/framework-res.apk";
const SERVICE = "META-INF/services/com.example.shop.Payment";
const RUNNER = "androidx.test.runner.AndroidJUnitRunner";
const VERSION = "1.7";
const PASSED = "0";

export const APP = "com.example.shop";
export const RUNNER_ARGS = { listener: `${APP}.StartListener` };
export const TOOLCHAIN = tool("java") && tool("aapt") && existsSync(FRAMEWORK) && supplied("INSTR_REAL_RUNNER");

const run = (program, args) => promisify(execFile)(program, args, { timeout: 80_000, maxBuffer: 2 ** 26 });

function entriesOf(path, keeps = (_name) => true) {
  const file = openSync(path, "r");
  const zip = new Zip(file);
  const entries = zip.names.filter(keeps).map((name) => [name, zip.read(name)]);
  closeSync(file);
  return entries;
}

/**
 * Builds the app in `shop/` as it is (`sound`), with other flags for the dex compiler (`jumbo`), once for each class
 * with that class broken, and once for each of the `edits`: `{ name: [pattern, replacement] }`.
 */
export async function buildShop(folder, edits) {
  const tools = ["dalvik-dx-16.0.1.jar", "asm-9.7.jar", "asm-tree-9.7.jar"].map((name) => join(TOOLCHAIN, name));
  const libraries = classPathOf(TOOLCHAIN, VERSION);
  const resources = join(folder, "resources.apk");
  await Promise.all([
    run("java", [
      ...["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", tools.join(delimiter), join(SHOP, "Mutants.java")],
      ...[SHOP, folder, libraries, ...Object.entries(edits).flat(2)],
    ]),
    run("aapt", [
      ...["package", "-M", join(SHOP, "app", "AndroidManifest.xml"), "-S", join(SHOP, "app", "res")],
      ...["-I", FRAMEWORK, "-F", resources],
    ]),
  ]);
  const appFiles = { ...Object.fromEntries(entriesOf(resources)), [SERVICE]: readFileSync(join(SHOP, "app", SERVICE)) };

  // The stand-in for a scan takes the names of the classes from a jar.
  const classFiles = readdirSync(join(folder, "builds", "sound", "tests", ...APP.split(".")));
  const scanned = join(folder, "scanned.jar");
  writeFileSync(scanned, buildZip(Object.fromEntries(classFiles.map((name) => [`com/example/shop/${name}`, ""]))));

  function buildOf(name) {
    const at = (file) => join(folder, "builds", name, file);
    const instrumentation = [{ name: RUNNER, targetPackage: APP }];
    const files = { "classes.dex": readFileSync(at("tests.dex")) };
    writeFileSync(at("app.apk"), buildZip({ ...appFiles, "classes.dex": readFileSync(at("app.dex")) }));
    writeFileSync(at("test.apk"), buildApk({ package: `${APP}.test`, instrumentation, files }));
    const properties = {
      "rig.folder": folder,
      "rig.api": 34,
      "rig.tests": scanned,
      "rig.packages": APP,
      "shop.app": join(SHOP, "app"),
      "shop.greeting": `${APP}.Greeting`,
    };
    const classPath = [join(folder, "android"), at("tests"), at("app"), join(SHOP, "app"), libraries];
    /** They start the app's process, which then speaks as `rig.AppProcess` does. */
    const javaArgs = [
      ...JVM_OPTIONS,
      ...Object.entries(properties).map(([key, value]) => `-D${key}=${value}`),
      ...["-cp", classPath.join(delimiter), "rig.ShopProcess"],
    ];
    return { name, app: at("app.apk"), test: at("test.apk"), javaArgs };
  }
  return new Map(readdirSync(join(folder, "builds")).map((name) => [name, buildOf(name)]));
}

/** One plain instrumentation of the whole suite. Gives each pass as `class#test`; a crash leaves the others out. */
export async function passesOf({ javaArgs }) {
  const running = run("java", javaArgs);
  running.child.stdin.on("error", () => {}).end(Object.entries(RUNNER_ARGS).flat().join("\0"));
  const { stdout } = await running.catch((ended) => (ended.killed ? Promise.reject(ended) : ended));
  return stdout.split("\n").flatMap((line) => {
    const [kind, code, encoded] = line.split("\t");
    if (kind !== "status" || code !== PASSED) return [];
    const words = Buffer.from(encoded, "base64").toString().split("\0");
    const value = (key) => words[words.findIndex((word, at) => at % 2 === 0 && word === key) + 1];
    return `${value("class")}#${value("test")}`;
  });
}
