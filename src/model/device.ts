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

/** A device that has its APKs, and has yet to run tests. */
export interface DeviceToSetUp {
  info: DeviceInfo;
  /** Its adb server, as `HOST:PORT`. */
  adb: string;
  /** Runs a command in its shell. Before API 24 there is no exit code, and `stdout` holds the errors too. */
  shell(command: string): Promise<{ stdout: string; stderr: string; exitCode: number | undefined }>;
  /** Aborts when the run ends, or the set-up has taken too long. */
  signal: AbortSignal;
}

export type SetupHook = (device: DeviceToSetUp) => unknown;

/** Devices of one kind are taken to have the same tests, and are one column of a matrix run. */
export function kindOf(device: DeviceInfo): string {
  return `${device.model}, API ${device.apiLevel}, ${device.abis[0] ?? "unknown ABI"}`;
}
