/** Milliseconds, or text such as `"1.5s"`. */
export type Duration = number | string;

/** What the fake devices are and what their tests do. */
export interface Scenario {
  version?: 1;
  /** Default: one device. */
  devices?: DeviceSpec[];
  packages?: PackageSpec[];
}

export type DeviceState =
  | "device"
  | "offline"
  | "unauthorized"
  | "authorizing"
  | "connecting"
  | "bootloader"
  | "recovery"
  | "sideload"
  | "no permissions";

export interface DeviceSpec {
  /** Default: `emulator-5554`, `emulator-5556` and so on. */
  serial?: string;
  /** Default: 34. */
  apiLevel?: number;
  model?: string;
  abis?: string[];
  state?: DeviceState;
  /** Listed only after `adb connect SERIAL`. */
  network?: boolean;
  appearsAfterMs?: Duration;
  bootMs?: Duration;
  /** 2 halves the duration of every test. */
  speed?: number;
  /** Default: 50. */
  processStartMs?: Duration;
  /** What an install takes, beyond the cost of `pm`. */
  installMs?: Duration;
  /** What it takes to open each adb stream. */
  streamLatencyMs?: Duration;
  /** What each call of a tool takes, through `cmd` too: one cost for all five, or one for each. */
  toolMs?: Duration | Partial<Record<Tool, Duration>>;
  /** Without it, `-e debug true` waits for ever. */
  debuggerAttachesAfterMs?: Duration;
  /** `"pin"` is a keyguard that no command dismisses. */
  locked?: boolean | "pin";
  /** On the screen from the start, bottom first. */
  errorDialogs?: ErrorDialogSpec[];
  /** The shell runs as root. */
  root?: boolean;
  /** The first is the current user. Default: `[0]`. */
  users?: number[];
  /** How far the device's clock is ahead of UTC. */
  clockOffsetMs?: number;
  logLagMs?: Duration;
  logNoiseBytesPerSecond?: number;
  freeBytes?: number;
  /** Keys are `name` for a global setting, or `secure/name` and `system/name`. */
  settings?: Record<string, string | number>;
  properties?: Record<string, string | number>;
  /** Contents by absolute path. */
  files?: Record<string, string>;
  /** Whether apps can read `/data/local/tmp`. Default: true. */
  testFileReadable?: boolean;
  /** Every install fails with this, such as `INSTALL_FAILED_USER_RESTRICTED`. */
  installFailure?: string;
  /** This many installs find the package manager gone. */
  installOutages?: number;
  /** What adb may not do: `pm clear`, `pm grant` and `revoke`, or changing a setting. */
  refuses?: ("clear" | "grant" | "settings")[];
  /** Refuses `pm install -g`, as some makers' phones do. */
  refusesGrants?: boolean;
  /** How every app fails to start on this device. */
  startup?: StartupSpec;
  /** The packages preinstalled here. Default: all but those with `installed: false`. */
  packages?: string[];
  faults?: FaultSpec[];
}

export type Tool = "am" | "pm" | "settings" | "input" | "wm";

export interface ErrorDialogSpec {
  type: "anr" | "crash";
  process: string;
}

export type FaultType =
  | "disconnect"
  | "offline"
  | "reboot"
  | "systemCrash"
  | "dropConnections"
  | "freeze"
  | "killLogcat"
  | "otherAppCrash"
  | "anrDialog"
  | "crashDialog"
  | "screenOff";

export interface FaultSpec {
  type: FaultType;
  /** Strikes while this test (`Class#method`; the class's package may be left out) runs. */
  atTest?: string;
  /** Strikes between tests, whenever this many more have ended on the device. */
  afterTests?: number;
  /** Default: 500 for `reboot` and `systemCrash`, otherwise never. */
  returnsAfterMs?: Duration;
  /** Default: 1. */
  times?: number;
  /** Whose dialog it is. Default: System UI for `anrDialog`, and the launcher for `crashDialog`. */
  process?: string;
}

export interface PackageSpec {
  name: string;
  /** Default: true. */
  installed?: boolean;
  /** The users that it is preinstalled for. Default: all. */
  users?: number[];
  versionCode?: number;
  /** Default: true. */
  debuggable?: boolean;
  /** Names the key of the preinstalled copy. Default: `debug`. */
  signer?: string;
  /** Names the key of APKs that are installed later. Default: `debug`. */
  apkSigner?: string;
  permissions?: string[];
  /** The first is the launcher activity. Default: any name exists, and `.MainActivity` is the launcher. */
  activities?: string[];
  /** Default: any name exists. */
  services?: string[];
  /** Two packages that share one cannot both be installed. */
  authorities?: string[];
  /** A loopback port with a real JVM's JDWP agent, which answers for the app's processes. */
  jdwpPort?: number;
  /** Rows by content URI. */
  providers?: Record<string, Record<string, string | number | null>[]>;
  startup?: StartupSpec;
  monkey?: MonkeySpec[];
  /** A package with `classes` has a default one. */
  instrumentation?: InstrumentationSpec | InstrumentationSpec[];
  /** Listeners, filters and annotations that exist although no test mentions them. */
  loadableClasses?: string[];
  /** Whether the app was built with JaCoCo. Default: true. */
  coverage?: boolean;
  classes?: ClassSpec[];
}

export interface InstrumentationSpec {
  runner?: string;
  /** Default: the package's name without `.test`. */
  target?: string;
  /** `"1.0"` to `"1.7"`, or `"legacy"`. Default: `"1.6"`. */
  runnerVersion?: string;
}

export interface FailureSpec {
  message?: string;
  /** A whole Java stack trace, or the frames of a native backtrace. */
  stack?: string;
  /** A Java crash reaches only the log: the runner sends no status for it. */
  silent?: boolean;
}

export interface StartupSpec extends FailureSpec {
  outcome: "crash" | "nativeCrash" | "kill" | "hang";
  /** Only the first so many starts fail. Default: all. */
  times?: number;
}

export interface MonkeySpec extends FailureSpec {
  outcome: "crash" | "nativeCrash" | "anr";
  atEvent: number;
  /** Default: any seed. */
  seed?: number;
}

export type HookOutcome = "fail" | "assumption" | "crash" | "hang";

export interface HookSpec extends FailureSpec {
  outcome: HookOutcome;
  /** Only the first so many runs fail. Default: all. */
  times?: number;
}

export interface Traits {
  size?: "small" | "medium" | "large";
  annotations?: string[];
  minApi?: number;
  maxApi?: number;
}

export interface ClassSpec extends Traits {
  name: string;
  ignored?: boolean;
  beforeClass?: HookOutcome | HookSpec;
  afterClass?: HookOutcome | HookSpec;
  /** The class is invalid; text gives the reason. */
  initializationError?: boolean | string;
  /** The classes that this one runs. */
  suite?: string[];
  /** A bare name passes at once. */
  tests?: (string | TestSpec)[];
}

/** `crashAfter` passes and then crashes the process; `vanish` is listed but never run or reported. */
export type Outcome =
  | "pass"
  | "fail"
  | "error"
  | "ignored"
  | "assumption"
  | "crash"
  | "nativeCrash"
  | "anr"
  | "kill"
  | "hang"
  | "crashAfter"
  | "vanish";

export interface TestSpec extends Traits, FailureSpec {
  name: string;
  durationMs?: Duration;
  outcome?: Outcome;
  /** One for each execution, counted across devices; the last repeats. */
  outcomes?: Outcome[];
  /** By serial; outranks `outcome` and `outcomes`. */
  outcomeOn?: Record<string, Outcome>;
  /** `text`, or `W/Tag: text`. */
  logs?: string[];
  /** Sent as a status bundle with code 2. */
  status?: Record<string, string | number>;
  /** Contents by path; a relative path lies in the test output folder. */
  files?: Record<string, string>;
  /** Launched in turn, before `steps`. */
  activities?: string[];
  steps?: Step[];
  /** Leaves a mark in the process, or in the app's data. */
  pollutes?: string | { key: string; in?: "process" | "data" };
  /** Fails when all of these marks are there. */
  failsIfPolluted?: string | string[];
  /** Fails unless the app holds this permission. */
  needsPermission?: string;
  /** Fails as Espresso does when it ends with the screen off or locked, or under a crash or ANR dialog. */
  needsFocus?: boolean;
}

export interface LaunchSpec {
  activity: string;
  action?: string;
  categories?: string[];
  data?: string;
  mimeType?: string;
  /** The activity on top waits for a result. */
  requestCode?: number;
  newTask?: boolean;
}

export type Cover = "keyguard" | "permissionDialog" | "systemDialog";

/** One thing that a test does. Class names may be relative to the app: `.CartActivity`. */
export interface Step {
  wait?: Duration;
  log?: string;
  /** Adds a blocking monitor: a launch of this activity returns `resultCode` and starts nothing. */
  block?: { activity: string; resultCode?: number };
  launch?: string | LaunchSpec;
  /** Finishes the activity on top, with this result code. */
  finish?: true | number;
  /** Sends the last result code that the activity on top received, under this status key. */
  reportResult?: string;
  startService?: string;
  stopService?: string;
  bindService?: string;
  unbindService?: string;
  /** Something covers the app until its process ends. */
  cover?: Cover;
  /** Talks to a port of the device, and fails the test unless `adb reverse` leads to the expected answer. */
  connect?: { port: number; send?: string; expect?: string };
}
