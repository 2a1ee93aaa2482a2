import { parseDuration } from "../host/duration.js";
import { type ActivityStage, fullClassName, type Intent } from "../model/activity.js";
import { eventFields, type LogLine } from "./log-line.js";

export type LifecycleStage = Exclude<ActivityStage, "launched" | "displayed">;

export interface Component {
  packageName: string;
  /** The full class name, or the name of an activity alias. */
  activity: string;
}

/** `request` is the START line, and `record` the event that a new activity was added to a task. */
export interface LaunchFact extends Component {
  kind: "request" | "record";
  intent: Intent;
  callerUid?: number;
  callerPid?: number;
  /** The intent went to an activity that already existed. API 34 and later say so. */
  reused?: boolean;
}

/** What one line says about an activity of any app. */
export type ActivityFact =
  | LaunchFact
  | (Component & { kind: "displayed"; launchTimeMs: number })
  /** The system tells the app to do something. */
  | (Component & { kind: "order"; order: string })
  /** The framework has called the activity. */
  | { kind: "callback"; activity: string; stage: LifecycleStage; hasReason: boolean }
  /** AndroidX's LifecycleMonitor has seen it; without a stage, `onCreate` is about to run. */
  | { kind: "monitor"; activity: string; stage: LifecycleStage | undefined };

function componentOf(text = ""): Component | undefined {
  const [, packageName, name] = /^([\w.]+)\/([^\s/]+)$/.exec(text) ?? [];
  if (!packageName || !name) return undefined;
  return { packageName, activity: fullClassName(packageName, name) };
}

function intentOf({ packageName, activity }: Component, parts: Intent): Intent {
  const given = Object.entries(parts).filter(([, value]) => value && value !== "NULL");
  return { ...Object.fromEntries(given), component: `${packageName}/${activity}` };
}

/** Android's result codes for a start: negative is an error, and from 100 it was put off or blocked. */
const START_SUCCESS = 0;
const FIRST_REFUSAL = 100;

function requestFact(message: string): ActivityFact | undefined {
  const close = message.lastIndexOf("}");
  // A selector or a clip is nested in braces, and has fields of the same names.
  const fields = message.slice(message.indexOf("{") + 1, close).replace(/ (sel=|clip=)\{.*/, "");
  const field = (name: string) => new RegExp(`(?:^| )${name}=(\\S+)`).exec(fields)?.[1];
  const number = (pattern: RegExp) => {
    const digits = pattern.exec(message.slice(close))?.[1];
    return digits === undefined ? undefined : Number(digits);
  };
  const component = componentOf(field("cmp"));
  const result = number(/result code=(-?\d+)/) ?? START_SUCCESS;
  if (!component || result < START_SUCCESS || result >= FIRST_REFUSAL) return undefined;
  const categories = /(?:^| )cat=\[([^\]]*)\]/.exec(fields)?.[1]?.split(/, ?/);
  return {
    kind: "request",
    ...component,
    intent: intentOf(component, { action: field("act"), categories, data: field("dat"), mimeType: field("typ") }),
    callerUid: number(/from uid (\d+)/),
    callerPid: number(/\bpid (\d+)/),
    reused: result !== START_SUCCESS,
  };
}

function managerFact({ message }: LogLine): ActivityFact | undefined {
  if (message.startsWith("START u")) return requestFact(message);
  const [, name, duration = ""] = /^Displayed (\S+?)(?: for user \d+)?: \+(\w+)/.exec(message) ?? [];
  const component = componentOf(name);
  if (!component) return undefined;
  return { kind: "displayed", ...component, launchTimeMs: parseDuration(duration) ?? 0 };
}

function launchTimeFact({ message }: LogLine): ActivityFact | undefined {
  const [, , name, millis] = eventFields(message);
  const component = componentOf(name);
  return component && { kind: "displayed", ...component, launchTimeMs: Number(millis) || 0 };
}

function recordFact({ message }: LogLine): ActivityFact | undefined {
  const [, , , name, action, mimeType, ...rest] = eventFields(message);
  const component = componentOf(name);
  const data = rest.slice(0, -1).join(",");
  return component && { kind: "record", ...component, intent: intentOf(component, { action, data, mimeType }) };
}

function orderFact({ message }: LogLine, order: string): ActivityFact | undefined {
  const component = componentOf(eventFields(message).find((field) => field.includes("/")));
  return component && { kind: "order", ...component, order };
}

function callbackFact({ message }: LogLine, stage: LifecycleStage): ActivityFact | undefined {
  // The name follows a user, a token or, on some makes, both. The token can be 0, so it tells no instances apart.
  const [activity, reason] = eventFields(message).filter((field) => !/^-?\d+$/.test(field));
  return activity ? { kind: "callback", activity, stage, hasReason: reason !== undefined } : undefined;
}

const CALLBACKS: Record<string, LifecycleStage> = {
  create: "created",
  start: "started",
  resume: "resumed",
  paused: "paused",
  stop: "stopped",
  destroy: "destroyed",
};

function monitorFact({ message }: LogLine): ActivityFact | undefined {
  const [, activity, name] = /^Lifecycle status change: ([^\s@]+)@[0-9a-f]+ in: (\w+)/.exec(message) ?? [];
  const stage = Object.values(CALLBACKS).find((known) => known === name?.toLowerCase());
  return activity && (stage || name === "PRE_ON_CREATE") ? { kind: "monitor", activity, stage } : undefined;
}

const READERS = new Map<string, (line: LogLine) => ActivityFact | undefined>([
  ["ActivityManager", managerFact],
  ["ActivityTaskManager", managerFact],
  ["LifecycleMonitor", monitorFact],
]);
for (const prefix of ["am", "wm"]) {
  READERS.set(`${prefix}_create_activity`, recordFact);
  READERS.set(`${prefix}_activity_launch_time`, launchTimeFact);
  for (const order of ["restart", "relaunch", "relaunch_resume", "resume", "pause", "stop", "finish", "destroy"]) {
    READERS.set(`${prefix}_${order}_activity`, (line) => orderFact(line, order));
  }
  for (const [name, stage] of Object.entries(CALLBACKS)) {
    READERS.set(`${prefix}_on_${name}_called`, (line) => callbackFact(line, stage));
  }
}

export function activityFactOf(line: LogLine): ActivityFact | undefined {
  return READERS.get(line.tag)?.(line);
}
