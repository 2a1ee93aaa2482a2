// Each runs as a whole process, and gives no figure unless it reported every test.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { CACHE, CLI, DEADLINE_MS, folder, here, PROBE, timed } from "./processes.js";

const DDMLIB_JARS = ["com.android.tools.ddms.ddmlib", "com.android.tools.common", "guava", "kxml2"].map(
  (name) => `/usr/share/java/${name}.jar`,
);
const SPOON = "com.squareup.spoon:spoon-runner:1.7.1:jar:jar-with-dependencies";
const SPOON_JAR = join(CACHE, "spoon-runner-1.7.1-jar-with-dependencies.jar");

export async function instr(args, { cwd = folder(), verdicts, memory = false, env }) {
  const peakFile = join(cwd, "peak");
  const run = await timed(process.execPath, [...(memory ? ["-r", PROBE] : []), CLI, ...args], {
    cwd,
    env: { ...env, BENCH_PEAK_FILE: peakFile },
  });
  const results = run.code <= 1 && JSON.parse(readFileSync(join(cwd, "instr-results", "results.json"), "utf8"));
  if (results.tests?.length !== verdicts) throw new Error(`instr ${args.join(" ")} failed:\n${run.tail}`);
  return {
    ms: run.ms,
    results,
    launches: results.timeline.filter(({ kind }) => kind === "launch" || kind === "list").length,
    peakMb: memory ? Number(readFileSync(peakFile, "utf8")) / 1024 : undefined,
  };
}

export async function adb(args, expected, { env }) {
  const run = await timed("adb", args, { env });
  if (run.code !== 0 || !expected.test(run.tail)) throw new Error(`adb ${args.join(" ")} failed:\n${run.tail}`);
  return run;
}

let classPath;
/** Without `verdicts`, it may lose tests. */
export async function ddmlib(mode, args, { env, verdicts }) {
  if (!classPath) {
    const classes = folder();
    classPath = [classes, ...DDMLIB_JARS].join(delimiter);
    execFileSync("javac", ["-cp", classPath, "-d", classes, here("Ddmlib.java")]);
  }
  const { ms, code, tail } = await timed("java", ["-cp", classPath, "Ddmlib", mode, folder(), ...args], { env });
  const reported = Number(tail.trim().split("\n").at(-1));
  if (code !== 0 || reported !== (verdicts ?? reported)) throw new Error(`ddmlib failed:\n${tail}`);
  return { ms, reported };
}

/** Spoon installs both APKs in every run. Without `verdicts`, it may lose tests. */
export async function spoon({ env, apks, serials, verdicts }) {
  const [sdk, out] = [folder(), folder()];
  const adbPath = process.env.PATH.split(delimiter).find((each) => existsSync(join(each, "adb")));
  mkdirSync(join(sdk, "platform-tools"));
  symlinkSync(join(adbPath, "adb"), join(sdk, "platform-tools", "adb"));
  const args = ["--sdk", sdk, "--apk", apks.app, "--test-apk", apks.test, "--output", out];
  if (serials.length > 1) args.push("--shard");
  const { ms, code, tail } = await timed("java", ["-jar", spoonJar(), ...args], { env });
  const { results } = code === 0 ? JSON.parse(readFileSync(join(out, "result.json"), "utf8")) : { results: {} };
  const reported = Object.values(results).reduce((sum, { testResults }) => sum + (testResults.length ?? 0), 0);
  if (code !== 0 || reported !== (verdicts ?? reported)) throw new Error(`Spoon reported ${reported} tests:\n${tail}`);
  return { ms, reported };
}

export function spoonJar() {
  if (!existsSync(SPOON_JAR)) {
    const args = ["-q", "-B", "dependency:copy", `-Dartifact=${SPOON}`, `-DoutputDirectory=${CACHE}`];
    execFileSync("mvn", args, { cwd: folder(), timeout: DEADLINE_MS });
  }
  return SPOON_JAR;
}
