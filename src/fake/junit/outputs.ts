import { posix } from "node:path";
import type { ActiveInstrumentation } from "../system/activity-manager.js";
import { tryWriting } from "../system/files.js";
import { TEST_SERVICES } from "../system/packages.js";

const STORAGE = "/sdcard/googletest";
/** The header of a JaCoCo execution data file. */
const EXEC_HEADER = Buffer.of(0x01, 0xc0, 0xc0, 0x10, 0x07);

function usesStorage({ args }: ActiveInstrumentation): boolean {
  return args.get("useTestStorageService") === "true";
}

/** Returns whether the file could be written. */
function save(active: ActiveInstrumentation, path: string, data: Buffer): boolean {
  const { phone, owner, user } = active.app;
  if (path.startsWith(STORAGE) && usesStorage(active)) {
    const services = phone.packages.get(TEST_SERVICES);
    if (!services || (phone.api >= 30 && services.appOps.get("MANAGE_EXTERNAL_STORAGE") !== "allow")) return false;
  }
  return tryWriting(() => phone.files.create(path.replace(/^\/sdcard/, `/storage/emulated/${user}`), data, owner));
}

export function writeTestFiles(active: ActiveInstrumentation, files: Record<string, string>): void {
  const { app, args } = active;
  const external = app.phone.api >= 29 ? `media/${app.owner}` : `data/${app.owner}/cache`;
  const folder = usesStorage(active)
    ? `${STORAGE}/test_outputfiles`
    : (args.get("additionalTestOutputDir") ?? `/sdcard/Android/${external}/additionalTestOutputDir`);
  for (const [name, text] of Object.entries(files)) {
    const path = posix.resolve("/", folder, name);
    if (!save(active, path, Buffer.from(text))) app.log("E", "TestStorage", `Cannot write ${path}`);
  }
}

/** Returns the result keys, with what to add to the summary as `stream`. */
export function writeCoverage(active: ActiveInstrumentation): { coverageFilePath: string; stream: string } {
  const { app, args, testPackage } = active;
  const stored = usesStorage(active);
  const path =
    args.get("coverageFile") ?? (stored ? "coverage.ec" : `/data/user/${app.user}/${app.owner}/files/coverage.ec`);
  const session = Buffer.from(`fake-${app.pid}`);
  const data = Buffer.concat([EXEC_HEADER, Buffer.of(0x10, 0, session.length), session, Buffer.alloc(16)]);
  const built = app.installed.spec.coverage !== false && testPackage.spec.coverage !== false;
  const saved = built && save(active, posix.join(stored ? `${STORAGE}/internal_use` : "/", path), data);
  const failure = saved ? "" : "\nError: Failed to generate Emma/JaCoCo coverage. ";
  return { coverageFilePath: path, stream: `${failure}\nGenerated code coverage data to ${path}` };
}
