import { longName } from "../system/names.js";
import type { Phone } from "../system/phone.js";
import { typeOf } from "./activity-dump.js";
import { SCREEN } from "./display.js";
import { type ActivityRecord, describeRecord, hexHash } from "./records.js";

interface Window {
  hash: string;
  title: string;
}

interface Container {
  name: string;
  type?: string;
  /** Topmost first. */
  children?: Container[];
}

const STATUS_BAR = { hash: "3cdefd2", title: "StatusBar" };
const NAVIGATION_BAR = { hash: "67392af", title: "NavigationBar0" };
const SHADE = { hash: "9b8810f", title: "NotificationShade" };

function errorDialogWindow({ display: { errorDialog } }: Phone): Window | undefined {
  const trouble = errorDialog?.type === "anr" ? "Not Responding" : "Error";
  return errorDialog && { hash: "5e1a0c4", title: `Application ${trouble}: ${errorDialog.process}` };
}

function windowOf({ id, component }: ActivityRecord): Window {
  return { hash: hexHash(id + 3e6), title: longName(component) };
}

/** Topmost first. The keyguard is drawn in the notification shade, which up to API 29 is part of the status bar. */
function systemWindows(phone: Phone): Window[] {
  const dialog = errorDialogWindow(phone);
  return [NAVIGATION_BAR, ...(phone.api >= 30 ? [SHADE] : []), STATUS_BAR, ...(dialog ? [dialog] : [])];
}

function focusedWindow(phone: Phone): Window | undefined {
  const { api, display, activities } = phone;
  if (display.keyguard) return api >= 30 ? SHADE : STATUS_BAR;
  if (!display.awake) return undefined;
  return errorDialogWindow(phone) ?? (activities.top && windowOf(activities.top));
}

/** `dumpsys activity containers` */
export function dumpContainers(phone: Phone): string[] {
  const leaf = ({ hash, title }: Window): Container => ({ name: `${hash} ${title}` });
  const tasks = phone.activities.tasks.map((task) => ({
    name: `Task=${task.id}`,
    type: typeOf(task),
    children: task.activities.toReversed().map((record) => ({
      name: describeRecord(record, phone.currentUser),
      children: [leaf(windowOf(record))],
    })),
  }));
  const tokens = systemWindows(phone).map((window) => ({
    name: `WindowToken{${window.hash} android.os.BinderProxy@${window.hash}}`,
    children: [leaf(window)],
  }));
  const areas = [
    { name: "Leaf:15:25", children: tokens },
    { name: "ImeContainer" },
    { name: "DefaultTaskDisplayArea", children: tasks },
  ];
  const display = { name: 'Display 0 name="Built-in Screen"', children: phone.api >= 30 ? areas : tasks };
  const bounds = `requested-bounds=[0,0][0,0] bounds=[0,0][${SCREEN.width},${SCREEN.height}]`;
  const print = (node: Container, label: string, depth: number, parentType: string): string[] => {
    const { name, type = parentType, children = [] } = node;
    return [
      `${" ".repeat(depth)}${label}${name} type=${type} mode=fullscreen override-mode=undefined ${bounds}`,
      ...children.flatMap((child, index) => print(child, `#${children.length - 1 - index} `, depth + 1, type)),
    ];
  };
  const root = { name: "ROOT", children: [display] };
  return ["ACTIVITY MANAGER CONTAINERS (dumpsys activity containers)", ...print(root, "", 0, "undefined")];
}

/** `dumpsys window`, or one section of it. From API 29 the focus is printed with the display, not with the windows. */
export function dumpWindowManager(phone: Phone, wanted: string | undefined): string[] {
  const { api, activities, currentUser, display } = phone;
  const describe = (window?: Window) => (window ? `Window{${window.hash} u${currentUser} ${window.title}}` : "null");
  const top = activities.top ? describeRecord(activities.top, currentUser) : "null";
  const focus = [
    `  mCurrentFocus=${describe(focusedWindow(phone))}`,
    `  mFocusedApp=${api >= 30 ? top : `AppWindowToken{a721089 token=Token{a72ca76 ${top}}}`}`,
  ];
  const windows = [...systemWindows(phone), ...activities.all.map(windowOf)];
  const sections = {
    policy: [
      "WINDOW MANAGER POLICY STATE (dumpsys window policy)",
      `    mAwake=${display.awake} mScreenOnEarly=${display.awake} mScreenOnFully=${display.awake}`,
      ...(api <= 25
        ? [`    mShowingLockscreen=${display.keyguard} mShowingDream=false mDreamingLockscreen=false`]
        : []),
      ...(api >= 23
        ? ["    KeyguardServiceDelegate", `      showing=${display.keyguard}`, "      occluded=false"]
        : []),
      ...(api >= 23 ? ["      KeyguardStateMonitor", `        mIsShowing=${display.keyguard}`] : []),
    ],
    displays: [
      "WINDOW MANAGER DISPLAY CONTENTS (dumpsys window displays)",
      "  Display: mDisplayId=0",
      `    init=${SCREEN.width}x${SCREEN.height} 440dpi cur=${SCREEN.width}x${SCREEN.height}`,
      ...(api >= 29 ? focus : []),
    ],
    windows: [
      "WINDOW MANAGER WINDOWS (dumpsys window windows)",
      ...windows.map(
        (window, index) => `  Window #${api >= 26 ? index : windows.length - 1 - index} ${describe(window)}:`,
      ),
      ...(api >= 29 ? [] : ["", ...focus]),
    ],
  };
  const chosen = Object.entries(sections).filter(([name]) => !wanted || name === wanted);
  if (chosen.length === 0) return [`Bad window command, or no windows match: ${wanted}`, "Use -h for help."];
  return chosen.flatMap(([, section]) => [...section, ""]);
}
