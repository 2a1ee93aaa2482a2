import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { binaryXml, buildApk, buildZip } from "../support/apk.js";
import { tempFolder } from "../support/temp.js";
import { dexOf } from "./dex-with-code.js";
import { judge } from "./judge.js";

export const APP = "com.example";
export const RUNNER = "androidx.test.runner.AndroidJUnitRunner";

/** A name without a dot is one of the app's package. */
const full = (name) => (name.includes(".") ? name : `${APP}.${name}`);
const definitionsOf = (classes, edited, more) =>
  Object.entries(classes).flatMap(([name, each]) =>
    each
      ? {
          ...more(name),
          ...each,
          name: full(name),
          supertypes: (each.supertypes ?? ["java.lang.Object"]).map(full),
          uses: (each.uses ?? []).map(full),
          constant: edited.includes(name) ? 1 : 0,
        }
      : [],
  );

/**
 * A project with `app` and `tests`, which are classes by name; `components` for the manifest; and the app's `files`.
 * Each class whose name ends in Test has the tests `a` and `b`.
 */
export function projectOf(base) {
  const cwd = tempFolder();
  function build({ edited = [], ...change } = {}) {
    const { components = [], application = {} } = { ...base, ...change };
    const app = dexOf(definitionsOf({ ...base.app, ...change.app }, edited, () => ({})));
    const tests = definitionsOf({ ...base.tests, ...change.tests }, edited, (name) => ({
      tests: name.endsWith("Test") ? ["a", "b"] : [],
    }));
    const manifest = binaryXml(["manifest", { package: APP }, ["application", application, ...components]]);
    const appFiles = { "AndroidManifest.xml": manifest, "classes.dex": app, ...base.files, ...change.files };
    const instrumentation = [{ name: base.runner ?? RUNNER, targetPackage: APP }];
    writeFileSync(join(cwd, "app.apk"), buildZip(appFiles));
    writeFileSync(
      join(cwd, "test.apk"),
      buildApk({ package: `${APP}.test`, instrumentation, files: { "classes.dex": dexOf(tests) } }),
    );
  }
  async function plan(options = {}, more = {}) {
    const judged = await judge({ cwd, app: ["app.apk"], test: ["test.apk"], ...options }, more);
    const short = (text) => text?.replaceAll(`${APP}.`, "");
    const reasons = Object.fromEntries(Object.entries(judged.reasons).map((entry) => entry.map(short)));
    return { ...judged, reasons, classes: Object.keys(reasons).filter((name) => name !== "(rest)") };
  }
  build();
  return { cwd, build, plan };
}

/** What is selected when all has passed and the project is then changed so. */
export async function afterChange(base, change, options = {}) {
  const project = projectOf(base);
  (await project.plan(options)).passAll();
  project.build(change);
  return project.plan(options);
}
