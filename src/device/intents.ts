import type { Limits } from "../adb/connection.js";
import { parseLauncherActivities } from "../dumpsys/package.js";
import { commandLine } from "../host/shell-quote.js";
import { type ActivityResult, fullComponent, type Intent } from "../model/activity.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";
import { dumpPackage } from "./packages.js";
import { reasonIn } from "./refusal.js";

export interface IntentRequest extends Intent {
  packageName?: string;
  /** A whole number is sent as an int, or a long if it is too large; any other number as a float; a bigint as a long. */
  extras?: Readonly<Record<string, string | number | bigint | boolean>>;
  flags?: number;
}

export interface ActivityLaunch {
  /** The component that came to the front. */
  activity: string | undefined;
  /** `COLD`, `WARM` or `HOT`, from API 29. */
  launchState: string | undefined;
  /** Absent when the activity was already there. */
  launchTimeMs: number | undefined;
}

const MAIN = "android.intent.action.MAIN";
const LAUNCHER = "android.intent.category.LAUNCHER";

const TOOL_ERROR =
  /^(?:Error(?! type \d)|Exception occurred|Security exception|Unknown command|\[ERROR\]|[\w.]+Exception\b).*/m;

/** Runs one of Android's shell tools. Many print an error and still exit 0, so their words are what counts. */
export async function callTool(
  device: Device,
  words: readonly string[],
  limits?: Limits,
  ownLines?: RegExp,
): Promise<string> {
  const { stdout, stderr, exitCode } = await device.run(words, limits);
  const complaints = `${ownLines ? stdout.replace(ownLines, "") : stdout}${stderr}`;
  const error = TOOL_ERROR.exec(complaints);
  if (!error && !exitCode) return stdout;
  const [complaint = ""] = complaints
    .slice(error?.index)
    .trim()
    .split(/\n\n(?![\w.]+Exception)/, 1);
  const reason = complaint ? reasonIn(complaint) : `exit code ${exitCode}`;
  throw new InstrError(`\`${commandLine(words.slice(0, 2))}\` failed on ${device.info.id}: ${reason}`);
}

export async function startActivity(device: Device, intent: IntentRequest, limits?: Limits): Promise<ActivityLaunch> {
  const launcher = { action: MAIN, categories: [LAUNCHER] };
  const { packageName, ...rest } = intent;
  const namesOnlyTheApp = packageName !== undefined && !intent.action && !intent.component && !intent.data;
  // Android gives an implicit intent only to filters with the DEFAULT category, which launcher activities lack.
  const explicit = namesOnlyTheApp && {
    ...launcher,
    ...rest,
    component: await launcherActivityOf(device, packageName, limits),
  };
  const output = await callTool(device, ["am", "start", "-W", ...intentWords(explicit || intent)], limits);
  const field = (name: string) => new RegExp(`^${name}: (\\S+)`, "m").exec(output)?.[1];
  if (field("Status") !== "ok") {
    throw new InstrError(
      `The activity did not come up on ${device.info.id}: ${field("Status") ?? output.trim()}.`,
      "It may have crashed as it started: see `adb logcat -b crash`.",
    );
  }
  const launchTimeMs = Number(field("TotalTime")) || undefined;
  const activity = field("Activity");
  return { activity: activity && fullComponent(activity), launchState: field("LaunchState"), launchTimeMs };
}

async function launcherActivityOf(device: Device, packageName: string, limits?: Limits): Promise<string> {
  const query = ["cmd", "package", "query-activities", "--brief", "-a", MAIN, "-c", LAUNCHER, "-p", packageName];
  const found =
    device.info.apiLevel >= 24
      ? ((await callTool(device, query, limits)).match(/(?<=^ +)[\w.]+\/\S+$/gm) ?? []).map(fullComponent)
      : parseLauncherActivities(await dumpPackage(device, packageName, limits));
  // LeakCanary gives debug builds a second icon.
  const component = found.find((each) => !each.includes("leakcanary")) ?? found[0];
  if (component) return component;
  throw new InstrError(
    `${packageName} has no launcher activity on ${device.info.id}.`,
    "Check that it is installed, or give a component.",
  );
}

export async function startService(device: Device, intent: IntentRequest, limits?: Limits): Promise<void> {
  await callTool(device, ["am", "startservice", ...intentWords(intent)], limits);
}

/** Whether it was running. */
export async function stopService(device: Device, intent: IntentRequest, limits?: Limits): Promise<boolean> {
  // Its exit code is an error's even when it has stopped the service.
  const output = await device.text(["am", "stopservice", ...intentWords(intent)], limits);
  if (/^Service (not )?stopped/m.test(output)) return /^Service stopped/m.test(output);
  throw new InstrError(`\`am stopservice\` failed on ${device.info.id}: ${output}`);
}

/** The receivers' result code, with their result string as `data`. */
export async function broadcast(device: Device, intent: IntentRequest, limits?: Limits): Promise<ActivityResult> {
  const output = await callTool(
    device,
    ["am", "broadcast", ...intentWords(intent)],
    limits,
    /^Broadcast completed.*/ms,
  );
  const [, code, data] = /^Broadcast completed: result=(-?\d+)(?:, data="(.*)")?/ms.exec(output) ?? [];
  if (code === undefined) throw new InstrError(`The broadcast did not complete on ${device.info.id}: ${output.trim()}`);
  return { resultCode: Number(code), resultData: data === undefined ? {} : { data } };
}

export interface ContentQuery {
  projection?: readonly string[];
  where?: string;
  sort?: string;
}

/** The tool escapes nothing, so a value that holds `, name=` is told from a column only by the `projection`. */
export async function queryContent(
  device: Device,
  uri: string,
  query: ContentQuery,
  limits?: Limits,
): Promise<Record<string, string>[]> {
  const options = { projection: query.projection?.join(":"), where: query.where, sort: query.sort };
  const words = Object.entries(options).flatMap(([name, value]) => (value ? [`--${name}`, value] : []));
  const output = await callTool(device, ["content", "query", "--uri", uri, ...words], limits, /^Row: 0 .*/ms);
  const columns = query.projection?.map((name) => name.replace(/\W/g, "\\$&")).join("|") || "\\w+";
  return output
    .split(/^Row: \d+ /m)
    .slice(1)
    .map((row) => {
      const cells = row.replace(/\n$/, "").split(new RegExp(`, (?=(?:${columns})=)`));
      return Object.fromEntries(
        cells.map((cell) => [cell.slice(0, cell.indexOf("=")), cell.slice(cell.indexOf("=") + 1)]),
      );
    });
}

function intentWords({
  action,
  data,
  mimeType,
  categories = [],
  component,
  packageName,
  flags,
  extras = {},
}: IntentRequest): string[] {
  const options = { "-a": action, "-d": data, "-t": mimeType, "-n": component, "-f": flags?.toString() };
  return [
    ...Object.entries(options).flatMap(([flag, value]) => (value === undefined ? [] : [flag, value])),
    ...categories.flatMap((category) => ["-c", category]),
    ...Object.entries(extras).flatMap(([key, value]) => [extraFlag(value), key, String(value)]),
    ...(packageName === undefined ? [] : ["-p", packageName]),
  ];
}

function extraFlag(value: string | number | bigint | boolean): string {
  if (typeof value === "string") return "--es";
  if (typeof value === "boolean") return "--ez";
  if (typeof value === "number" && !Number.isInteger(value)) return "--ef";
  return typeof value === "number" && (value | 0) === value ? "--ei" : "--el";
}
