import { parseAwake, parseWindows } from "./windows.js";

/** Something of the system's that keeps the focus from every app. `name` is for people. */
export type Obstruction =
  { kind: "errorDialog"; name: string; process: string } | { kind: "keyguard" | "darkScreen"; name: string };

/** The windows that draw the keyguard, from one release to the next. */
const KEYGUARD_WINDOW = /^(Keyguard\w*|StatusBar|NotificationShade|Bouncer)$/;

/** Whether `dumpsys window` leaves no doubt. Up to API 22 it may deny a keyguard that has the focus. */
export function isSurelyUnlocked(dump: string): boolean {
  const { focusedWindow, keyguardShowing } = parseWindows(dump);
  return (
    parseAwake(dump) === true && keyguardShowing === false && !!focusedWindow && !KEYGUARD_WINDOW.test(focusedWindow)
  );
}

/** Reads `dumpsys window`. Permission prompts and an app's own windows are no obstructions. */
export function obstructionIn(dump: string): Obstruction | undefined {
  const { focusedWindow, keyguardShowing } = parseWindows(dump);
  if (parseAwake(dump) === false) return { kind: "darkScreen", name: "Dark screen" };
  const process = /^Application (?:Not Responding|Error): (\S+)/.exec(focusedWindow ?? "")?.[1];
  if (focusedWindow && process) return { kind: "errorDialog", name: focusedWindow, process };
  // An activity may show over the keyguard, and then has the focus.
  const locked = keyguardShowing && (focusedWindow === undefined || KEYGUARD_WINDOW.test(focusedWindow));
  return locked ? { kind: "keyguard", name: "Keyguard" } : undefined;
}
