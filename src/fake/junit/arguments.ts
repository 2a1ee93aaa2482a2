import type { ActiveInstrumentation } from "../system/activity-manager.js";
import { runnerVersionOf } from "../system/packages.js";
import { compileJavaRegex } from "./java-regex.js";
import { RunnerStartError } from "./stacks.js";

export interface TestName {
  className: string;
  method?: string;
}

export interface RunnerArguments {
  tests: TestName[];
  notTests: TestName[];
  packages: string[];
  notPackages: string[];
  size: string | undefined;
  annotations: string[];
  notAnnotations: string[];
  regex: RegExp | undefined;
  shard: { count: number; index: number } | undefined;
  timeoutMs: number;
  delayMs: number;
  /** Whether a boolean argument is set. */
  isOn(key: string): boolean;
}

const LEGACY_KEYS = "class package size annotation notAnnotation log count debug delay_msec coverage suiteAssignment";
const CLASS_KEYS = ["listener", "filter", "runnerBuilder", "appListener", "screenCaptureProcessors", "classLoader"];

export function versionOf({ testPackage, component }: ActiveInstrumentation): number | "legacy" {
  return runnerVersionOf(testPackage.spec, component.className);
}

/** Reads the `-e` arguments as the runner's version does. Throws `RunnerStartError` where it would throw. */
export function parseArguments(active: ActiveInstrumentation): RunnerArguments {
  const version = versionOf(active);
  const legacy = version === "legacy";
  const get = (key: string) => (legacy && !LEGACY_KEYS.split(" ").includes(key) ? undefined : active.args.get(key));
  const list = (key: string) => javaSplit(get(key) ?? "");
  const isOn = (key: string) => get(key)?.toLowerCase() === "true" && (legacy || key !== "count");
  const number = (key: string) => {
    const text = get(key);
    if (text === undefined || /^\+?\d+$/.test(text)) return Number(text ?? -1);
    const problem = /^-\d+$/.test(text) ? `${key} can not be negative` : `For input string: "${text}"`;
    throw new RunnerStartError(`java.lang.NumberFormatException: ${problem}`);
  };
  const names = (key: string) => (!legacy && version >= 5 ? tokenize(get(key) ?? "") : list(key).map(splitAtHash));
  const fileLines = (key: string) => {
    const path = get(key);
    return path === undefined ? [] : readTestFile(active, path, isOn("useTestStorageService"));
  };

  const unloadable = CLASS_KEYS.flatMap(list).find((name) => !isLoadable(active, name));
  if (unloadable)
    throw new RunnerStartError(`java.lang.IllegalArgumentException: Could not find extra class ${unloadable}`);
  const [included, excluded] = [fileLines("testFile"), fileLines("notTestFile")];
  const isTest = (line: string) => /[#\p{Lu}]/u.test(line);
  const [count, index] = [number("numShards"), number("shardIndex")];
  const regex = get("tests_regex");
  return {
    tests: [...names("class"), ...included.filter(isTest).map(splitAtHash)],
    notTests: [...names("notClass"), ...excluded.filter(isTest).map(splitAtHash)],
    packages: [...list("package"), ...included.filter((line) => !isTest(line))],
    notPackages: [...list("notPackage"), ...excluded.filter((line) => !isTest(line))],
    size: get("size"),
    annotations: list("annotation"),
    notAnnotations: list("notAnnotation"),
    regex: regex === undefined ? undefined : compileJavaRegex(regex),
    shard: index >= 0 && index < count ? { count, index } : undefined,
    timeoutMs: number("timeout_msec"),
    delayMs: number("delay_msec"),
    isOn,
  };
}

export function isLoadable({ testPackage }: ActiveInstrumentation, className: string): boolean {
  return /^(androidx?|org\.junit)\./.test(className) || !!testPackage.spec.loadableClasses?.includes(className);
}

/** Java's `split(",")` drops empty items at the end. */
function javaSplit(text: string): string[] {
  const items = text.split(",");
  while (items.at(-1) === "") items.pop();
  return items;
}

function splitAtHash(text: string): TestName {
  const hash = text.indexOf("#");
  return hash > 0 ? { className: text.slice(0, hash), method: text.slice(hash + 1) } : { className: text };
}

/** From 1.5, a bracket in a method's name protects commas up to the first bracket that closes it. */
function tokenize(text: string): TestName[] {
  const names: TestName[] = [];
  const entry = /([^#,]*)(?:#((?:\[[^\]]*\]|\([^)]*\)|[^,[(])*))?(,|$)/y;
  while (entry.lastIndex < text.length) {
    const [, className, method, separator] = entry.exec(text) ?? [];
    if (className === undefined) {
      throw new RunnerStartError(`java.lang.IllegalStateException: Could not find closing param ] in input ${text}`);
    }
    if (method !== "" || separator) names.push({ className, method });
  }
  return names;
}

/** The app opens the file itself, so it needs the rights to. */
function readTestFile({ app }: ActiveInstrumentation, path: string, useStorage: boolean): string[] {
  const { files, api, spec } = app.phone;
  const stored = useStorage ? files.stat(`/sdcard/googletest/test_runfiles/${path}`, "root") : undefined;
  const file = files.stat(path, app.owner);
  const readsStorage = api < 23 || (api < 29 && app.installed.granted.has("android.permission.READ_EXTERNAL_STORAGE"));
  const allowed = path.startsWith("/data/local/tmp/")
    ? spec.testFileReadable !== false && (file?.permissions ?? 0) & 0o004
    : readsStorage || path.includes(`/${app.owner}/`);
  const data = stored?.data ?? (allowed ? file?.data : undefined);
  if (!data) throw new RunnerStartError(`java.lang.IllegalArgumentException: Could not read test file ${path}`);
  const lines = data.toString().split(/\r\n|[\r\n]/);
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}
