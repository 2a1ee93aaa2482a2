import { basename } from "node:path";
import type { Apk } from "../../src/apk/apk.js";
import { ORCHESTRATOR_PACKAGE, SERVICES_PACKAGE } from "../../src/instrument/command.js";
import { UsageError } from "../../src/model/errors.js";

interface Target {
  packageName: string;
  targetPackage: string;
}

/** Whether a device would refuse one of these sets of APKs beside the other, or replace a package with it. */
export function conflict(ours: Apk[], theirs: Apk[]): boolean {
  const filesOf = (apks: Apk[], name: string) =>
    `${apks.flatMap(({ packageName, path }) => (packageName === name ? path : [])).sort()}`;
  return ours.some(({ packageName, authorities }) =>
    theirs.some((other) =>
      other.packageName === packageName
        ? filesOf(ours, packageName) !== filesOf(theirs, packageName)
        : other.authorities.some((authority) => authorities.includes(authority)),
    ),
  );
}

/** Which of `--app` some tests need: their target, and whatever no test APK claims. A benchmark may drive any. */
export function appsFor(own: Target, testApk: Apk, all: Target[], apps: Apk[]): Apk[] {
  const drivesAny = own.targetPackage === own.packageName;
  return apps.filter(
    (app) =>
      app.packageName === own.targetPackage ||
      !all.some(({ targetPackage }) => targetPackage === app.packageName) ||
      (drivesAny && !conflict([testApk], [app])),
  );
}

export function checkApps(apps: Apk[], instrumentations: Target[]): void {
  const targets = instrumentations.map(({ targetPackage }) => targetPackage);
  const drivesAny = instrumentations.some(({ packageName, targetPackage }) => packageName === targetPackage);
  const [first] = apps;
  if (first && targets.length > 0 && !drivesAny && !apps.some(({ packageName }) => targets.includes(packageName))) {
    const message = `${basename(first.path)} is ${first.packageName}, but the tests are for ${targets.join(", ")}.`;
    throw new UsageError(message, "Give the app and the test APK of the same build variant.");
  }
  for (const apk of apps) {
    const twin = apps.find(
      (other) =>
        other !== apk &&
        `${[other.packageName, other.split, other.abis]}` === `${[apk.packageName, apk.split, apk.abis]}`,
    );
    if (twin)
      throw new UsageError(`${apk.path} and ${twin.path} are both ${apk.packageName}.`, "Give --app only one of them.");
  }
}

export function checkHelpers(helpers: Apk[]): void {
  const missing = [ORCHESTRATOR_PACKAGE, SERVICES_PACKAGE].find(
    (name) => !helpers.some(({ packageName }) => packageName === name),
  );
  if (helpers.length === 0 || !missing) return;
  throw new UsageError(
    `No --orchestrator APK is ${missing}.`,
    "Give it twice: --orchestrator orchestrator.apk --orchestrator test-services.apk.",
  );
}
