import type { ScreenState } from "../model/activity.js";

const PERMISSION_DIALOG = /\/.*\.(GrantPermissionsActivity|ReviewPermissionsActivity)$/;
const SHADES = ["StatusBar", "NotificationShade"];

/** The titles of system windows that take the focus from an app. */
const SYSTEM_WINDOWS: [RegExp, string][] = [
  [/^ImmersiveModeConfirmation$/, 'The "Viewing full screen" notice'],
  [/^(GlobalActions|ActionsDialog)/, "The power menu"],
  [/^(android|com\.android\.systemui)$|^(Deprecated|Unsupported)\w+Dialog$/, "A system dialog"],
  [/\/com\.android\.(internal\.app|intentresolver)\.(Resolver|Chooser)Activity/, "The system's app chooser"],
];

/** One sentence on what keeps the app from the user, where the screen leaves no doubt. */
export function screenHint(state: ScreenState, packages: string[]): string | undefined {
  const focus = state.focusedWindow ?? "";
  const [, trouble, process = ""] = /^Application (Not Responding|Error): (\S+)/.exec(focus) ?? [];
  if (trouble) {
    const dialog = trouble === "Error" ? "A crash dialog" : 'An "isn\'t responding" dialog';
    return `${dialog} for ${process} covers the app.`;
  }
  // An activity may show over the keyguard.
  if (packages.some((name) => focus.startsWith(`${name}/`))) return undefined;
  if (state.keyguardShowing || focus === "Keyguard") return "The keyguard is up: unlock the device.";
  if (PERMISSION_DIALOG.test(focus || (state.resumedActivity ?? ""))) {
    return "A permission dialog covers the app: grant the permission before the test.";
  }
  // The shade's window also draws the keyguard.
  if (SHADES.includes(focus)) {
    return `The notification shade${state.keyguardShowing === false ? "" : " or the keyguard"} covers the app.`;
  }
  const cover = SYSTEM_WINDOWS.find(([title]) => title.test(focus))?.[1];
  return cover && `${cover} covers the app.`;
}
