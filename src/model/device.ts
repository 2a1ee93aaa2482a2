export interface DeviceInfo {
  /** Distinct within a run: the serial, plus `@host:port` when several adb servers are in use. */
  id: string;
  serial: string;
  model: string;
  apiLevel: number;
  /** The preferred ABI first. */
  abis: string[];
  /** The Android version, such as `14`. */
  release: string;
  emulator: boolean;
  /** The device is instr's fake: no real test ran on it. */
  fake: boolean;
}

/** Devices of one kind are taken to have the same tests, and are one column of a matrix run. */
export function kindOf(device: DeviceInfo): string {
  return `${device.model}, API ${device.apiLevel}, ${device.abis[0] ?? "unknown ABI"}`;
}
