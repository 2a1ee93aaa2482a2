import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { startRun } from "../../runner/index.js";
import { startFake } from "../../src/fake/index.js";
import { buildApk } from "./apk.js";
import { writeFile } from "./gradle-project.js";
import { tempFolder } from "./temp.js";

export const APP = "com.example";
export const TESTS = "com.example.test";
export const RUNNER = "androidx.test.runner.AndroidJUnitRunner";

/** `classes` maps simple class names to their tests, or to a whole class spec. */
export function scenarioOf(classes, { devices = [{}], app = {}, tests = {}, others = [] } = {}) {
  const specs = Object.entries(classes).map(([name, spec]) => ({
    name: `${APP}.${name}`,
    ...(Array.isArray(spec) ? { tests: spec } : spec),
  }));
  return {
    devices: devices.map((device) => ({ processStartMs: 5, ...device })),
    packages: [{ name: APP, ...app }, { name: TESTS, classes: specs, ...tests }, ...others],
  };
}

export function numbered(count, spec = {}) {
  return Array.from({ length: count }, (_, index) => ({ name: `t${index}`, ...spec }));
}

export function writeApks(folder, { app = {}, tests = {} } = {}) {
  const paths = { app: join(folder, "app.apk"), test: join(folder, "test.apk") };
  writeFile(paths.app, buildApk({ package: APP, ...app }));
  writeFile(
    paths.test,
    buildApk({ package: TESTS, instrumentation: [{ name: RUNNER, targetPackage: APP }], ...tests }),
  );
  return paths;
}

/** A fake on a socket of its own and a working folder, both gone when the test ends. */
export async function stage(classes, more?) {
  const fake = await startFake(scenarioOf(classes, more));
  onTestFinished(() => fake.close());
  const cwd = tempFolder();
  const start = (options = {}) => startRun({ adb: fake.address, devices: [], cwd, ...options });
  return {
    fake,
    device: fake.devices[0],
    cwd,
    start,
    run: (options?) => start(options).result,
    read: (path) => readFileSync(join(cwd, "instr-results", path), "utf8"),
  };
}

/** Statuses by `SimpleClass#name`. */
export function verdicts({ tests }) {
  return Object.fromEntries(
    tests.map(({ className, name, status }) => [`${className.slice(APP.length + 1)}#${name}`, status]),
  );
}

export function executed(...devices) {
  return devices.flatMap(({ executions }) =>
    executions.map(({ className, name }) => `${className.slice(APP.length + 1)}#${name}`),
  );
}

export async function until(condition, what = "the condition") {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries > 3000) throw new Error(`Gave up waiting for ${what}.`);
    await sleep(10);
  }
}
