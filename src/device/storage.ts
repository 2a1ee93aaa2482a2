import { randomUUID } from "node:crypto";
import type { Limits } from "../adb/connection.js";
import type { Device } from "./device.js";

const UNIT_BYTES: Record<string, number> = { K: 2 ** 10, M: 2 ** 20, G: 2 ** 30, T: 2 ** 40 };

/** Free space for apps. Up to API 23, `df` prints sizes with units; later, blocks of 1 KB. */
export async function freeBytes(device: Device, limits?: Limits): Promise<number | undefined> {
  const [, ...rows] = (await device.text(["df", "/data"], limits)).split("\n");
  const [, amount, unit = "K"] = /^([\d.]+)([KMGT])?$/.exec(rows.join(" ").trim().split(/\s+/)[3] ?? "") ?? [];
  return amount === undefined ? undefined : Number(amount) * (UNIT_BYTES[unit] ?? 1);
}

/** A name for a file of instr's own, in a folder that the shell may write to on every API level. */
export function scratchPath(extension: string): string {
  return `/data/local/tmp/instr-${randomUUID()}.${extension}`;
}
