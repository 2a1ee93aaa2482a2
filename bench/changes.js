// What `--changed` spends on comparing a large app.
import { execFileSync } from "node:child_process";
import { closeSync, existsSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { withDevices } from "./devices.js";
import { duration, median } from "./figures.js";
import { CACHE, CLI, DEADLINE_MS, folder, timed } from "./processes.js";
import { buildZip, Zip } from "./sources.js";

const ROUNDS = 5;
const DEX = /^classes\d*\.dex$/;
const SERVER = "appium-uiautomator2-server@10.6.6";
const ESPRESSO = "appium-espresso-driver@9.3.6";

/** A file of an npm package, which is fetched once. */
function fetched(npmPackage, path) {
  const cwd = join(CACHE, npmPackage);
  if (!existsSync(join(cwd, "package", path))) {
    mkdirSync(cwd, { recursive: true });
    const options = { cwd, encoding: "utf8", timeout: DEADLINE_MS };
    const archive = execFileSync("npm", ["pack", "--silent", npmPackage], options).trim();
    execFileSync("tar", ["-xzf", archive, `package/${path}`], options);
  }
  return join(cwd, "package", path);
}

function entriesOf(apk) {
  const file = openSync(apk, "r");
  const zip = new Zip(file);
  const entries = zip.names.map((name) => [name, zip.read(name)]);
  closeSync(file);
  return entries;
}

/** No public package has a debug build this large, so one real app gets the code of another as well. */
function largeApp() {
  const own = entriesOf(fetched(SERVER, "apks/appium-uiautomator2-server-v10.6.6.apk"));
  const other = entriesOf(
    fetched(ESPRESSO, "espresso-server/app/build/outputs/apk/androidTest/debug/app-debug-androidTest.apk"),
  );
  const code = [...own, ...other].flatMap(([name, bytes]) => (DEX.test(name) ? [bytes] : []));
  const apk = buildZip({
    ...Object.fromEntries(own),
    ...Object.fromEntries(code.map((bytes, index) => [`classes${index ? index + 1 : ""}.dex`, bytes])),
  });
  const path = join(folder(), "app.apk");
  writeFileSync(path, apk);
  return { path, bytes: apk.length, codeBytes: code.reduce((sum, { length }) => sum + length, 0) };
}

export function changed(row) {
  const app = largeApp();
  const test = fetched(SERVER, "apks/appium-uiautomator2-server-debug-androidTest.apk");
  return withDevices([{}], [{ className: "com.example.bench.UnusedTest", name: "test" }], async ({ env }) => {
    const list = async (cwd) => {
      const args = [CLI, "list", "--changed", "--app", app.path, "--test", test];
      const { ms, code, tail } = await timed(process.execPath, args, { cwd, env });
      if (code !== 0 || !tail.includes("no pass is on record")) throw new Error(`It was not compared:\n${tail}`);
      return ms;
    };
    const [first, again] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      const cwd = folder();
      first.push(await list(cwd));
      again.push(await list(cwd));
    }
    const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
    row(
      `\`instr list --changed\` on an app of ${megabytes(app.bytes)}, with ${megabytes(app.codeBytes)} of dex`,
      duration(median(first)),
      `${duration(median(again))} once its dex files are known`,
    );
  });
}
