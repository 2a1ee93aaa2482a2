import { type Component, identityHash, parseComponent, shortName } from "../system/names.js";
import type { AppProcess } from "../system/process.js";
import type { Intent } from "./intent.js";

export interface Task {
  id: number;
  affinity: string;
  /** Bottom first. */
  activities: ActivityRecord[];
}

export interface ActivityRecord {
  id: number;
  component: Component;
  intent: Intent;
  task: Task;
  state: "INITIALIZING" | "RESUMED" | "PAUSED" | "STOPPED" | "DESTROYED";
  /** Absent for the system's own activities. */
  app?: AppProcess;
  /** The app whose death also ends this activity. */
  startedBy?: AppProcess;
  /** What lies under it stays visible, so is paused but not stopped. */
  translucent?: boolean;
  resultTo?: { caller: ActivityRecord; requestCode: number };
  /** The last result that it received. */
  result?: { requestCode: number; resultCode: number };
}

export const HOME = parseComponent("com.android.launcher3/.Launcher");

export function permissionDialog(api: number): Component {
  const owner = api >= 29 ? "com.google.android.permissioncontroller" : "com.google.android.packageinstaller";
  const code = api >= 30 ? "com.android.permissioncontroller" : "com.android.packageinstaller";
  return { packageName: owner, className: `${code}.permission.ui.GrantPermissionsActivity` };
}

export function hexHash(id: number): string {
  return identityHash(id).toString(16);
}

export function describeRecord({ id, component, task }: ActivityRecord, user: number): string {
  return `ActivityRecord{${hexHash(id)} u${user} ${shortName(component)} t${task.id}}`;
}
