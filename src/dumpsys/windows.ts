import { flagOf } from "./records.js";

/** Reads `dumpsys window`. The focused window is given by its title: a component for an activity's own. */
export function parseWindows(text: string): { focusedWindow?: string; keyguardShowing?: boolean } {
  const current = withoutLastAnr(text);
  // Each display has a line, and those without focus say `null`.
  const title = /\bmCurrentFocus=Window\{\w+ (?:u\d+ )?(.*)\}/.exec(current)?.[1];
  const focusedWindow = title?.replace(/ (paused=(true|false)|EXITING)$/, "");
  // `showingAndNotOccluded` and `mDreamingLockscreen` stay true on unlocked devices.
  const keyguardShowing = flagOf(
    current,
    /KeyguardServiceDelegate\s+showing=(true|false)/,
    /\bisKeyguardShowing=(true|false)/,
    /\bisStatusBarKeyguard=(true|false)/,
    /\bmShowingLockscreen=(true|false)/,
    /\bmKeyguardShowing=(true|false)/,
  );
  return { ...(focusedWindow && { focusedWindow }), ...(keyguardShowing !== undefined && { keyguardShowing }) };
}

/** From the same dump: whether the screen is on and shows no screen saver. */
export function parseAwake(text: string): boolean | undefined {
  const current = withoutLastAnr(text);
  if (/\bmShowingDream=true/.test(current)) return false;
  return flagOf(current, /\bmAwake=(true|false)/, /\bmScreenOnFully=(true|false)/);
}

/** The dump opens with a copy of the state at the last ANR, however long ago, which has headings of its own. */
function withoutLastAnr(text: string): string {
  const policy = text.indexOf("WINDOW MANAGER POLICY STATE");
  return policy > 0 && text.lastIndexOf("WINDOW MANAGER LAST ANR", policy) >= 0 ? text.slice(policy) : text;
}
