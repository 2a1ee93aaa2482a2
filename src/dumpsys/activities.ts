import type { Task } from "../model/activity.js";
import { fullComponent } from "../model/activity.js";
import { flagOf, linesOf } from "./records.js";

/** API 33 closes the brace before the task id as well as after it. */
const RECORD = String.raw`ActivityRecord\{\w+ u\d+ ([^\s/]+/[^\s}]+)\}? t(-?\d+)`;
const HISTORY_ENTRY = new RegExp(String.raw`^\s*(?:\* )?Hist +#\d+: ${RECORD}`);

/** The whole device's answer comes before that of a single stack or task, of which several may have one. */
const RESUMED = [String.raw`\bResumedActivity: ?`, "topResumedActivity=", "mResumedActivity: "].map(
  (label) => new RegExp(label + RECORD),
);

/** Reads `dumpsys activity activities`. Tasks without activities are left out. */
export function parseActivities(text: string): { tasks: Task[]; resumedActivity?: string; keyguardShowing?: boolean } {
  // Task headings differ in nearly every release, but each activity names its task in all of them.
  const tasks = new Map<number, Task>();
  for (const line of linesOf(text)) {
    const [, component, taskId] = HISTORY_ENTRY.exec(line) ?? [];
    if (!component) continue;
    const id = Number(taskId);
    const task = tasks.get(id) ?? { id, activities: [] };
    task.activities.push(fullComponent(component));
    tasks.set(id, task);
  }
  const resumed = RESUMED.map((pattern) => pattern.exec(text)?.[1]).find(Boolean);
  const keyguardShowing = flagOf(text, /\bm?KeyguardShowing=(true|false)/);
  return {
    tasks: [...tasks.values()],
    ...(resumed && { resumedActivity: fullComponent(resumed) }),
    ...(keyguardShowing !== undefined && { keyguardShowing }),
  };
}
