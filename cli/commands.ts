import type { Definitions } from "../runner/options/definition.js";
import { OPTION_GROUPS } from "../runner/options/definitions.js";
import { FAKE_OPTIONS, MONKEY_OPTIONS } from "./command-options.js";
import type { Invocation } from "./invocation.js";
import { CONFIG_OPTIONS, SHARED_OPTIONS, type SharedKey } from "./options.js";

export interface Command {
  /** yargs' notation. */
  usage: string;
  summary: string;
  examples: [command: string, meaning: string][];
  /** Options that flags, the environment and the config file can all set. */
  shared: readonly SharedKey[];
  /** Further flags that it takes but does not advertise, so that a run's command line carries over. */
  tolerated?: readonly SharedKey[];
  own?: Definitions;
  /** Resolves to the exit code. */
  load(): Promise<{ default(invocation: Invocation): Promise<number> }>;
}

const keysOf = (definitions: object) => Object.keys(definitions) as SharedKey[];
const EVERYTHING = keysOf(SHARED_OPTIONS);
const WHAT_TO_RUN = keysOf(OPTION_GROUPS["What to run"]);
const SERVERS = ["adb", "connect", "fake"] as const;

const JSON_OPTION = { json: { type: "boolean", text: "Print JSON" } } as const satisfies Definitions;

export const COMMANDS = {
  run: {
    usage: "run [names..]",
    summary: "Run instrumentation tests",
    examples: [
      ["instr run", "In a Gradle project: everything that is built, on every device"],
      ["instr run CartTest --watch", "Tests with CartTest in their name, after each build"],
      ["instr run --app app.apk --test test.apk", "These APKs"],
      ["instr run --retries 2 --shard 2/8", "One machine's part in CI"],
      ["instr run --fake", "A sample, with no device"],
    ],
    shared: EVERYTHING,
    load: () => import("./commands/run.js"),
  },
  list: {
    usage: "list [names..]",
    summary: "Print the tests that a run would run",
    examples: [
      ["instr list", "One Class#method a line"],
      ["instr list --size small --json", "The small tests, as JSON"],
    ],
    shared: [
      ...WHAT_TO_RUN,
      ...keysOf(OPTION_GROUPS["Which tests"]),
      ...SERVERS,
      "devices",
      "apiLevel",
      "model",
      "runnerArgs",
      "build",
      "gradleArgs",
    ],
    tolerated: EVERYTHING,
    own: JSON_OPTION,
    load: () => import("./commands/list.js"),
  },
  devices: {
    usage: "devices",
    summary: "List the attached devices",
    examples: [["instr devices --json", "Serial, state, model, API level and ABI, as JSON"]],
    shared: SERVERS,
    own: JSON_OPTION,
    load: () => import("./commands/devices.js"),
  },
  parse: {
    usage: "parse <files..>",
    summary: "Write reports from saved am instrument output",
    examples: [
      ["instr parse test-results.log", "A saved run"],
      ["adb shell am instrument -w -r P/R | instr parse -", "Standard input"],
    ],
    shared: ["out", "reporter"],
    load: () => import("./commands/parse.js"),
  },
  merge: {
    usage: "merge <folders..>",
    summary: "Make one set of reports from several shards",
    examples: [["instr merge shard-1 shard-2 --out merged", "Exits with 3 if a shard is missing or doubled"]],
    shared: ["out", "reporter"],
    load: () => import("./commands/merge.js"),
  },
  bisect: {
    usage: "bisect <name>",
    summary: "Find the tests that make one fail in the suite",
    examples: [
      ["instr bisect com.example.CartTest#isEmpty", "After a run in which it failed"],
      ["instr bisect CartTest#isEmpty --clear-data", "When the pollution may be in the app's data"],
    ],
    shared: [...WHAT_TO_RUN, ...SERVERS, "devices", "clearData", "testTimeout", "runnerArgs", "build", "gradleArgs"],
    tolerated: EVERYTHING,
    load: () => import("./commands/bisect.js"),
  },
  monkey: {
    usage: "monkey",
    summary: "Send random input to an app, and report a crash or ANR",
    examples: [
      ["instr monkey --package com.example --events 2000", "With a new seed"],
      ["instr monkey --package com.example --seed 42", "The same events again"],
    ],
    shared: [
      ...SERVERS,
      "devices",
      "app",
      "out",
      "reporter",
      "logcat",
      "screenshots",
      "idleTimeout",
      "bootTimeout",
      "lockTimeout",
    ],
    own: MONKEY_OPTIONS,
    load: () => import("./commands/monkey.js"),
  },
  doctor: {
    usage: "doctor",
    summary: "Check adb, the devices and the APKs",
    examples: [
      ["instr doctor", "With a Gradle project's APKs, if it is run in one"],
      ["instr doctor --app app.apk --test test.apk", "With these"],
    ],
    shared: [
      ...SERVERS,
      "devices",
      "avd",
      "app",
      "test",
      "instrumentation",
      "module",
      "variant",
      "discover",
      "gradleArgs",
    ],
    own: JSON_OPTION,
    load: () => import("./commands/doctor.js"),
  },
  init: {
    usage: "init",
    summary: "Write a config file, and the schema with which an editor checks it",
    examples: [["instr init", "In the project's root. Run it again after an update, to renew the schema"]],
    shared: [],
    load: () => import("./commands/init.js"),
  },
  fake: {
    usage: "fake [scenario]",
    summary: "Serve fake devices until interrupted",
    examples: [
      ["instr fake --port 5601", "Then: adb connect 127.0.0.1:5601"],
      ["instr fake scenario.yaml --server", "Without adb, for instr run --adb"],
    ],
    shared: [],
    own: FAKE_OPTIONS,
    load: () => import("./commands/fake.js"),
  },
} satisfies Record<string, Command>;

/** Every option that a command takes. */
export function definitionsOf({ shared, tolerated = [], own }: Command): Definitions {
  const picked = Object.fromEntries([...shared, ...tolerated].map((key) => [key, SHARED_OPTIONS[key]]));
  return { ...picked, ...(shared.length > 0 && CONFIG_OPTIONS), ...own };
}
