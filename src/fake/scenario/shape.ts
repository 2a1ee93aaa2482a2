import * as v from "valibot";
import { parseDuration } from "../../host/duration.js";
import { nearest } from "../../host/suggest.js";
import type * as spec from "./scenario.js";

function advice(word: unknown, choices: readonly string[]): string {
  const [near] = nearest(String(word), choices);
  return near ? `Did you mean "${near}"?` : `Use one of: ${choices.join(", ")}.`;
}

/** Messages are a cause and a remedy, on a line each. The compiler checks that `entries` covers `T`. */
function object<T>(entries: Record<keyof T, v.GenericSchema>): v.GenericSchema {
  const notAList = v.custom((input) => !Array.isArray(input), "must be a map of keys, not a list");
  const keys = v.strictObject(entries, ({ expected, input, received }) => {
    if (expected === "never") return `is not a known key\n${advice(input, Object.keys(entries))}`;
    return expected === "Object" ? `must be a map of keys, not ${received}` : "is missing\nAdd it.";
  });
  return v.pipe(notAList, keys);
}

function choice(...choices: string[]) {
  return v.picklist(choices, ({ input, received }) => `cannot be ${received}\n${advice(input, choices)}`);
}

const maybe = v.optional;
const list = (item: v.GenericSchema) => maybe(v.array(item));
const map = (value: v.GenericSchema) => maybe(v.record(v.string(), value));
const integer = v.pipe(v.number(), v.integer("must be a whole number"));
const atLeast = (min: number) => v.pipe(v.number(), v.integer("must be a whole number"), v.minValue(min));
const name = v.pipe(v.string(), v.minLength(1, "must not be empty"));
const text = maybe(v.string());
const flag = maybe(v.boolean());
const names = list(name);
const scalar = v.union([v.string(), v.number()]);
export const duration = maybe(
  v.pipe(
    scalar,
    v.check(
      (value) => (typeof value === "number" ? value >= 0 : parseDuration(value) !== undefined),
      'is not a duration\nWrite milliseconds as a number, or text such as "1.5s".',
    ),
  ),
);

const failure = { message: text, stack: text, silent: flag };
const times = maybe(atLeast(1));
const traits = {
  size: maybe(choice("small", "medium", "large")),
  annotations: names,
  minApi: maybe(atLeast(1)),
  maxApi: maybe(atLeast(1)),
};
const startup = maybe(
  object<spec.StartupSpec>({ outcome: choice("crash", "nativeCrash", "kill", "hang"), times, ...failure }),
);

const launch = object<spec.LaunchSpec>({
  activity: name,
  action: text,
  categories: names,
  data: text,
  mimeType: text,
  requestCode: maybe(atLeast(0)),
  newTask: flag,
});

const step = object<spec.Step>({
  wait: duration,
  log: text,
  block: maybe(object({ activity: name, resultCode: maybe(integer) })),
  launch: maybe(v.union([name, launch])),
  finish: maybe(v.union([v.literal(true), integer])),
  reportResult: text,
  startService: text,
  stopService: text,
  bindService: text,
  unbindService: text,
  cover: maybe(choice("keyguard", "permissionDialog", "systemDialog")),
  connect: maybe(object({ port: atLeast(1), send: text, expect: text })),
});

const outcome = choice(
  ...["pass", "fail", "error", "ignored", "assumption"],
  ...["crash", "nativeCrash", "anr", "kill", "hang", "crashAfter", "vanish"],
);

const test = object<spec.TestSpec>({
  name,
  durationMs: duration,
  outcome: maybe(outcome),
  outcomes: list(outcome),
  outcomeOn: map(outcome),
  ...failure,
  ...traits,
  logs: list(v.string()),
  status: map(scalar),
  files: map(v.string()),
  activities: names,
  steps: list(step),
  pollutes: maybe(v.union([name, object({ key: name, in: maybe(choice("process", "data")) })])),
  failsIfPolluted: maybe(v.union([name, v.array(name)])),
  needsPermission: text,
  needsFocus: flag,
});

const hookOutcome = choice("fail", "assumption", "crash", "hang");
const hook = maybe(v.union([hookOutcome, object<spec.HookSpec>({ outcome: hookOutcome, times, ...failure })]));

const testClass = object<spec.ClassSpec>({
  name,
  ignored: flag,
  ...traits,
  beforeClass: hook,
  afterClass: hook,
  initializationError: maybe(v.union([v.boolean(), v.string()])),
  suite: names,
  tests: list(v.union([name, test])),
});

const instrumentation = object<spec.InstrumentationSpec>({
  runner: maybe(name),
  target: maybe(name),
  runnerVersion: maybe(
    v.pipe(
      v.string('must be text\nPut the version in quotes: "1.6".'),
      v.regex(/^(legacy|1\.[0-7](\.\d+)?)$/, 'is not a known version\nUse "1.0" to "1.7", or "legacy".'),
    ),
  ),
});

const monkey = object<spec.MonkeySpec>({
  outcome: choice("crash", "nativeCrash", "anr"),
  atEvent: atLeast(1),
  seed: maybe(integer),
  ...failure,
});

const androidPackage = object<spec.PackageSpec>({
  name,
  installed: flag,
  users: list(atLeast(0)),
  versionCode: maybe(atLeast(0)),
  debuggable: flag,
  signer: text,
  apkSigner: text,
  permissions: names,
  activities: names,
  services: names,
  authorities: names,
  jdwpPort: maybe(v.pipe(atLeast(1), v.maxValue(65_535))),
  providers: map(v.array(v.record(v.string(), v.union([v.string(), v.number(), v.null()])))),
  startup,
  monkey: list(monkey),
  instrumentation: maybe(v.union([v.array(instrumentation), instrumentation])),
  loadableClasses: names,
  coverage: flag,
  classes: list(testClass),
});

const fault = object<spec.FaultSpec>({
  type: choice(
    ...["disconnect", "offline", "reboot", "systemCrash"],
    ...["dropConnections", "freeze", "killLogcat", "otherAppCrash"],
    ...["anrDialog", "crashDialog", "screenOff"],
  ),
  atTest: maybe(name),
  afterTests: maybe(atLeast(0)),
  returnsAfterMs: duration,
  times,
  process: maybe(name),
});

const state = choice(
  ...["device", "offline", "unauthorized", "authorizing", "connecting"],
  ...["bootloader", "recovery", "sideload", "no permissions"],
);

const toolCosts = object<Record<spec.Tool, unknown>>({
  am: duration,
  pm: duration,
  settings: duration,
  input: duration,
  wm: duration,
});

const device = object<spec.DeviceSpec>({
  serial: maybe(v.pipe(v.string(), v.regex(/^\S+$/, "must be one word"))),
  apiLevel: maybe(atLeast(16)),
  model: text,
  abis: names,
  state: maybe(state),
  network: flag,
  appearsAfterMs: duration,
  bootMs: duration,
  speed: maybe(v.pipe(v.number(), v.minValue(0.001))),
  processStartMs: duration,
  installMs: duration,
  streamLatencyMs: duration,
  toolMs: maybe(v.union([duration.wrapped, toolCosts])),
  debuggerAttachesAfterMs: duration,
  locked: maybe(v.union([v.boolean(), v.literal("pin")])),
  errorDialogs: list(object<spec.ErrorDialogSpec>({ type: choice("anr", "crash"), process: name })),
  root: flag,
  users: list(atLeast(0)),
  clockOffsetMs: maybe(integer),
  logLagMs: duration,
  logNoiseBytesPerSecond: maybe(atLeast(0)),
  freeBytes: maybe(atLeast(0)),
  settings: map(scalar),
  properties: map(scalar),
  files: map(v.string()),
  testFileReadable: flag,
  installFailure: text,
  installOutages: maybe(atLeast(0)),
  refuses: list(choice("clear", "grant", "settings")),
  refusesGrants: flag,
  startup,
  packages: names,
  faults: list(fault),
});

export const scenarioShape = object<spec.Scenario>({
  version: maybe(v.literal(1)),
  devices: list(device),
  packages: list(androidPackage),
});
