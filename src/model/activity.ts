/** A code and a bundle, as in Android's `Instrumentation.ActivityResult`. */
export interface ActivityResult {
  resultCode: number;
  resultData: Readonly<Record<string, string>>;
}

/** What the device's logs tell of an intent. Android shortens or hides parts of `data`. */
export interface Intent {
  action?: string;
  categories?: string[];
  data?: string;
  mimeType?: string;
  /** `package/full.ClassName` */
  component?: string;
}

/** `launched` is the request to start the activity; the others are its lifecycle. */
export type ActivityStage =
  "launched" | "created" | "started" | "resumed" | "paused" | "stopped" | "destroyed" | "displayed";

interface LoggedEvent {
  /** The device's clock: `MM-DD HH:MM:SS.mmm`. */
  time: string;
  /** Time since the start of the test that the event belongs to. */
  offsetMs?: number;
}

export interface ActivityEvent extends LoggedEvent {
  type: "activity";
  stage: ActivityStage;
  /** The full class name. */
  activity: string;
  packageName?: string;
  /** On `launched`, and on `created` when the launch was seen. */
  intent?: Intent;
  /** On `displayed`. */
  launchTimeMs?: number;
  /** The activity was launched for the SDK Runtime. */
  sandboxed?: boolean;
}

export interface ProcessEvent extends LoggedEvent {
  type: "process";
  stage: "started" | "died" | "crashed" | "anr";
  process: string;
  pid?: number;
  reason?: string;
}

export type AppEvent = ActivityEvent | ProcessEvent;

/** A node of the window container tree; children are topmost first. */
export interface WindowNode {
  name: string;
  bounds?: string;
  children: WindowNode[];
}

export interface Task {
  id: number;
  /** Components (`package/full.ClassName`), topmost first. */
  activities: string[];
}

/** Whatever the device told about its screen; each part may be missing. */
export interface ScreenState {
  focusedWindow?: string;
  resumedActivity?: string;
  keyguardShowing?: boolean;
  /** Topmost first. */
  tasks?: Task[];
  /** Components of the app's running services. */
  services?: string[];
  windowTree?: WindowNode;
}

/** Android writes a class in the app's own package as `.ClassName`. */
export function fullClassName(packageName: string, name: string): string {
  return name.startsWith(".") ? packageName + name : name;
}

/** `package/full.ClassName`, from the short form `package/.ClassName` too. */
export function fullComponent(component: string): string {
  return component.replace(/^([^/]+)\/\./, "$1/$1.");
}
