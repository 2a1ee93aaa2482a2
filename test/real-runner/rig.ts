import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { startFake } from "../../src/fake/index.js";
import { commandLine } from "../../src/host/shell-quote.js";
import { buildApk } from "../support/apk.js";
import { workspace } from "../support/cli.js";
import { writeFile } from "../support/gradle-project.js";
import { supplied, tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";
import { RIG_PROPERTY, rigs } from "./jvm-app.js";
import { RUNNER_SOURCES } from "./layout.js";
import { readPlainRun } from "./plain-run.js";

/** The folder that `build.js` filled. */
export const TOOLCHAIN = tool("java") && supplied("INSTR_REAL_RUNNER");
export const VERSIONS = Object.keys(RUNNER_SOURCES);
export const APP = "org.example";
const RUNNER = "androidx.test.runner.AndroidJUnitRunner";
export const COMPONENT = `${APP}.test/${RUNNER}`;

/** The kinds of test class in a folder of `kinds/org/example`, such as `green.plain`. */
export function kindsIn(group) {
  return readdirSync(new URL(`kinds/org/example/${group}`, import.meta.url)).map((name) => `${group}.${name}`);
}

/** A test APK with one real dex file for each kind. */
export function testApkOf(kinds, runner = RUNNER, metaData = {}) {
  const dex = (name) => readFileSync(join(TOOLCHAIN, "dex", `${name}.dex`));
  const all = kinds.length === 0 ? [] : [...kinds.map((kind) => `${APP}.${kind}`), `${APP}.support`];
  const files = Object.fromEntries(all.map((name, index) => [`classes${index === 0 ? "" : index + 1}.dex`, dex(name)]));
  return buildApk({ package: `${APP}.test`, instrumentation: [{ name: runner, targetPackage: APP, metaData }], files });
}

/**
 * Fake devices whose app is the real runner with these kinds of test in it. `inApk` are the kinds that the APK's code
 * shows, which are fewer when it cannot be read or is read wrongly.
 */
export async function rigOf(
  version,
  kinds,
  { inApk = kinds, devices = [{}, {}, {}], serve = startFake, runner = RUNNER, metaData = {} } = {},
) {
  const id = randomUUID();
  const folder = tempFolder();
  const bodies = [];
  const copyToHost = (data) => writeFile(join(folder, randomUUID()), data);
  rigs.set(id, {
    toolchain: TOOLCHAIN,
    version,
    folder,
    bodies,
    copyToHost,
    metaData,
    packages: kinds.map((kind) => `${APP}.${kind}`),
  });
  const fake = await serve({ devices: devices.map((device) => ({ ...device, properties: { [RIG_PROPERTY]: id } })) });
  onTestFinished(() => fake.close().then(() => rigs.delete(id)));
  const apks = { "app.apk": buildApk({ package: APP }), "test.apk": testApkOf(inApk, runner, metaData) };
  for (const device of fake.devices) {
    for (const [name, bytes] of Object.entries(apks)) {
      device.writeFile(`/data/local/tmp/${name}`, bytes);
      await device.shell(`pm install /data/local/tmp/${name}`);
    }
  }
  const space = workspace(apks);
  const [first] = fake.devices;

  async function instr(command, ...args) {
    const server = args.includes("--adb") || command === "merge" ? [] : ["--adb", fake.address];
    const source =
      args.includes("--instrumentation") || command === "merge" ? [] : ["--app", "app.apk", "--test", "test.apk"];
    return space.instr([command, ...server, ...source, ...args]);
  }
  return {
    fake,
    folder,
    space,
    instr,
    /** The flags for the first device alone. */
    one: ["--device", first.serial],
    takeBodies: () => bodies.splice(0),
    /** One plain `am instrument`, which defines the right answer. */
    async plain(args = {}) {
      const extras = Object.entries(args).flatMap(([key, value]) => ["-e", key, value]);
      const { stdout } = await first.shell(
        commandLine(["am", "instrument", "-w", "-r", ...extras, `${APP}.test/${runner}`]),
      );
      return { ...readPlainRun(stdout), bodies: bodies.splice(0) };
    },
    async run(...args) {
      const { code, stdout, stderr } = await instr("run", "--no-screenshots", "--reporter", "json", ...args);
      const out = args.includes("--out") ? args[args.indexOf("--out") + 1] : undefined;
      if (code === 2) throw new Error(stdout + stderr);
      return { ...space.results(out), exitCode: code, bodies: bodies.splice(0) };
    },
  };
}
