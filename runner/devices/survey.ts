import { type Device, openDevice } from "../../src/device/device.js";
import { UsageError } from "../../src/model/errors.js";
import type { Settings } from "../options/settings.js";
import { DevicePool, type PoolDevice, type PoolSettings } from "./device-pool.js";

/** One look at the servers: every device, the usable ones, and why the others or a server are not. */
export async function survey(settings: PoolSettings, signal?: AbortSignal) {
  const done = new AbortController();
  const pool = new DevicePool(settings, signal ? AbortSignal.any([signal, done.signal]) : done.signal);
  try {
    const { unreachable, unusable } = await pool.open();
    signal?.throwIfAborted();
    return {
      unreachable,
      problems: [...unreachable, ...unusable],
      listed: pool.listed,
      online: pool.online,
      reached: pool.reached,
    };
  } finally {
    done.abort();
  }
}

/** At least one, or the reason why there is none. */
export async function onlineDevices(settings: PoolSettings, signal?: AbortSignal): Promise<PoolDevice[]> {
  const { online, problems } = await survey(settings, signal);
  if (online.length === 0) throw problems[0];
  return online;
}

/** For work that is not spread over a pool. As with adb, several devices need a choice. */
export async function openTheDevice(
  settings: PoolSettings & Pick<Settings, "bootTimeout">,
  signal?: AbortSignal,
): Promise<Device> {
  const members = await onlineDevices(settings, signal);
  const [only, other] = members;
  if (!only || other)
    throw new UsageError(
      `Several devices are online: ${members.map(({ id }) => id).join(", ")}.`,
      "Pick one with --device.",
    );
  return openDevice(only.server, only.serial, { id: only.id, signal, bootTimeoutMs: settings.bootTimeout });
}
