import type { Limits } from "../adb/connection.js";
import { InstrError } from "../model/errors.js";
import type { Device } from "./device.js";
import { callTool } from "./intents.js";

export interface Point {
  x: number;
  y: number;
}

/** Keys are codes, or names with or without `KEYCODE_`. */
export async function sendKeys(device: Device, keys: readonly (string | number)[], limits?: Limits): Promise<void> {
  const codes = keys.map((key) =>
    typeof key === "number" ? String(key) : `KEYCODE_${key.toUpperCase().replace(/^KEYCODE_/, "")}`,
  );
  if (codes.length > 0) await callTool(device, ["input", "keyevent", ...codes], limits);
}

export async function sendText(device: Device, text: string, limits?: Limits): Promise<void> {
  if (/[^\x20-\x7e]/.test(text)) {
    throw new InstrError("Android's input tool types printable ASCII only.", "Send keys such as ENTER with sendKeys.");
  }
  // The tool reads `%s` as a space and has no escape for it, so a real one is typed in two parts.
  for (const part of text.split(/(?<=%)(?=s)/).filter(Boolean)) {
    await callTool(device, ["input", "text", part.replaceAll(" ", "%s")], limits);
  }
}

export async function tap(device: Device, { x, y }: Point, limits?: Limits): Promise<void> {
  await callTool(device, ["input", "tap", `${x}`, `${y}`], limits);
}

export async function swipe(
  device: Device,
  from: Point,
  to: Point,
  durationMs: number,
  limits?: Limits,
): Promise<void> {
  await callTool(
    device,
    ["input", "swipe", ...[from.x, from.y, to.x, to.y, Math.round(durationMs)].map(String)],
    limits,
  );
}
