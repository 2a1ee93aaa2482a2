import type PQueue from "p-queue";
import type { ChangeNotifier } from "../../src/host/deadline.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import type { TestModule } from "../dispatch/test-module.js";
import type { FileNames } from "../evidence/names.js";
import type { Settings } from "../options/settings.js";
import type { OutputFolder } from "../output/output-folder.js";
import type { RunRecorder } from "../output/run-recorder.js";
import type { Secrets } from "../output/secrets.js";
import type { TestFilter } from "../planning/filter.js";
import type { Module, Plan } from "../planning/plan.js";
import type { Store } from "../state/store.js";

/** What the workers of one run share. */
export interface RunContext {
  settings: Settings;
  plan: Plan;
  modules: ReadonlyMap<TestModule, Module>;
  filter: TestFilter;
  dispatcher: Dispatcher;
  recorder: RunRecorder;
  output: OutputFolder;
  fileNames: FileNames;
  /** What the first worker to get there has settled for the others. */
  claims: {
    /** A device's id by its identity, since one device can be attached twice. */
    devices: Map<string, string>;
    /** For a suite without a test APK. */
    instrumentations: Map<TestModule, { component: string; device: string; content(): Promise<string[]> }>;
  };
  secrets: Secrets;
  store: Store;
  /** Bounds the installs that run at once, which share the host's USB or network. */
  installs: PQueue;
  /** Notified whenever the dispatcher's or the pool's state may have changed. */
  changed: ChangeNotifier;
  /** Aborts when the run is over, for whatever reason. */
  signal: AbortSignal;
  /** The user is waiting for the run to end, so only what is quick is still collected. */
  hurried(): boolean;
  /** How many more processes `clearData` applies to. */
  wipesLeft: number;
  /** False when no test will run. */
  needsScreen: boolean;
}
