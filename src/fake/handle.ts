import type { DeviceState, FaultSpec, Outcome } from "./scenario/scenario.js";

/** An instrumentation that the device started. */
export interface Launch {
  /** `package/full.RunnerName` */
  component: string;
  /** The words given to `am instrument`, less the `-e` arguments and the component. */
  flags: string[];
  /** The `-e` arguments, exactly as received. */
  args: Record<string, string>;
}

/** A test whose body began to run. */
export interface Execution {
  className: string;
  name: string;
  /** `interrupted` until the test reaches its scripted end. */
  outcome: Outcome | "interrupted";
  pid: number;
  /** False if `am` was gone before the test ended, so that no host can know the outcome. */
  watched: boolean;
}

/** Inspects and disturbs one fake device. Each history keeps its newest entries, up to a limit. */
export interface FakeDevice {
  readonly serial: string;
  readonly apiLevel: number;
  /** The adb services that were opened, such as `shell,v2,raw:getprop` or `sync:`. */
  readonly commands: readonly string[];
  readonly launches: readonly Launch[];
  readonly executions: readonly Execution[];
  /** The names of the installed packages, less the system's. */
  readonly packages: readonly string[];
  /** The apps and shell commands that run now. */
  readonly processes: readonly { pid: number; name: string }[];
  /** The paths of all files. */
  readonly files: readonly string[];
  /** The host end of each `adb reverse`, by its device end. */
  readonly reverses: Readonly<Record<string, string>>;
  readonly locked: boolean;
  /** `name` is a global setting, or `secure/name` or `system/name`. */
  getSetting(name: string): string | undefined;
  setSetting(name: string, value: string | undefined): void;
  readFile(path: string): Buffer | undefined;
  writeFile(path: string, contents: string | Uint8Array): void;
  /** Without a user, the current one's. */
  grantedPermissions(packageName: string, user?: number): string[];
  /** Runs a shell command without going through adb; it is not added to `commands`. */
  shell(command: string): Promise<{ stdout: string; stderr: string; exitCode: number }>;
  /** Pulls the cable: connections close, while apps keep running. */
  unplug(): void;
  plug(): void;
  setState(state: DeviceState): void;
  /** Makes a fault strike now. */
  inject(fault: Pick<FaultSpec, "type" | "returnsAfterMs" | "process">): void;
}
