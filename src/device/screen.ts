import type { Limits } from "../adb/connection.js";
import { isSurelyUnlocked, type Obstruction, obstructionIn } from "../dumpsys/obstruction.js";
import { sleep } from "../host/deadline.js";
import { commandLine } from "../host/shell-quote.js";
import type { Device } from "./device.js";

/** Dialogs can lie on top of each other, under a keyguard, on a dark screen. */
const MAX_REMEDIES = 12;
/** A window takes a moment to go. */
const SETTLE_PAUSES_MS = [0, 150, 350];
/** Waking and unlocking are animated, and have no second remedy. */
const SLOW_PAUSE_MS = 1000;
/** A force-stop leaves these running with their dialog, and takes their services away. */
const PERSISTENT = /^(system|android|com\.android\.(systemui|phone|nfc|se|networkstack.*))$/;
const WAKE = "input keyevent 224";
/** DPAD_DOWN to the second button, which is "Wait" in an ANR dialog, then ENTER. */
const PRESS_A_BUTTON = "input keyevent 20 20 66";

export interface ScreenReading {
  obstruction: Obstruction | undefined;
  /** The dump says that the screen is on and unlocked. Without an obstruction, false means that it does not tell. */
  surelyUnlocked: boolean;
}

export async function readScreen(device: Device, limits: Limits): Promise<ScreenReading> {
  const dump = await device.text(["dumpsys", "window"], limits);
  return { obstruction: obstructionIn(dump), surelyUnlocked: isSurelyUnlocked(dump) };
}

/** Neither step passes a PIN or a pattern. */
export async function wakeAndUnlock(device: Device, limits: Limits): Promise<void> {
  await device.link.shell(`${WAKE}; ${unlockCommand(device)}`, limits);
}

function unlockCommand({ info }: Device): string {
  return info.apiLevel >= 23 ? "wm dismiss-keyguard" : "input keyevent 82";
}

/** Commands to try in turn, the gentlest first. */
function remediesFor(device: Device, obstruction: Obstruction): string[] {
  if (obstruction.kind !== "errorDialog") return [obstruction.kind === "keyguard" ? unlockCommand(device) : WAKE];
  const packageName = obstruction.process.replace(/:.*/, "");
  return [
    // Older dialogs do not listen to it.
    "am broadcast -a android.intent.action.CLOSE_SYSTEM_DIALOGS",
    // Much as its "Close app" does.
    ...(PERSISTENT.test(packageName) ? [] : [commandLine(["am", "force-stop", packageName])]),
    // A dialog ignores keys for its first second.
    PRESS_A_BUTTON,
    PRESS_A_BUTTON,
  ];
}

/** Clears one obstruction after another, short of those that `spares` accepts. Resolves to one that would not go. */
export async function clearScreen(
  device: Device,
  first: Obstruction,
  spares: (obstruction: Obstruction) => boolean,
  limits: Limits,
): Promise<Obstruction | undefined> {
  const tries = new Map<string, number>();
  let current: Obstruction | undefined = first;
  for (let step = 0; current && !spares(current); step++) {
    const { name }: Obstruction = current;
    const tried = tries.get(name) ?? 0;
    const remedy = remediesFor(device, current)[tried];
    if (remedy === undefined || step >= MAX_REMEDIES) return current;
    tries.set(name, tried + 1);
    await device.link.shell(remedy, limits);
    for (const pause of current.kind === "errorDialog" ? SETTLE_PAUSES_MS : [...SETTLE_PAUSES_MS, SLOW_PAUSE_MS]) {
      await sleep(pause, limits.signal);
      current = (await readScreen(device, limits)).obstruction;
      if (current?.name !== name) break;
    }
  }
  return undefined;
}
