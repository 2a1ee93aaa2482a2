import type { ActivityResult, AppEvent } from "./activity.js";
import type { DeviceInfo } from "./device.js";
import type { Attempt, AttemptStatus, RunError, RunResult } from "./result.js";
import type { TestRef } from "./test.js";

export type RunEvent =
  | { type: "runStarted"; startedAt: string }
  | { type: "deviceReady"; device: string; info: DeviceInfo }
  | { type: "deviceLost"; device: string; message: string }
  /** The number of tests in the run as far as it is known; sent again whenever it changes. */
  | { type: "testsCounted"; total: number }
  | { type: "instrumentationStarted"; device: string; component: string }
  /** Every status bundle, custom ones included. */
  | { type: "status"; device: string; test?: TestRef; result: ActivityResult }
  | { type: "testStarted"; device: string; test: TestRef }
  /** One attempt ended. Logs lag, so the attempt's evidence is whole only in the run's result. */
  | {
      type: "testFinished";
      device: string;
      test: TestRef;
      status: AttemptStatus;
      attempt: Attempt;
      /** The test will run again: a retry, a repeat, or it was cut off. */
      runsAgain: boolean;
      result: ActivityResult;
    }
  | { type: "instrumentationFinished"; device: string; result: ActivityResult }
  | (AppEvent & { device: string; test?: TestRef })
  | { type: "notice"; level: "info" | "warning"; message: string }
  | { type: "runError"; error: RunError }
  | { type: "runFinished"; result: RunResult };
