import type { ActivityEvent, ProcessEvent, ScreenState } from "./activity.js";
import type { DeviceInfo } from "./device.js";
import type { TestRef } from "./test.js";

/** `incomplete` means no verdict: never started, or cut off by something that is not the test's fault. */
export type AttemptStatus = "passed" | "skipped" | "failed" | "crashed" | "timedOut" | "incomplete";
export type TestStatus = AttemptStatus | "flaky";

export interface Artifact {
  kind: "screenshot" | "video" | "threadDump" | "coverage" | "log" | "file";
  /** Relative to the output folder, with forward slashes. */
  path: string;
  /** Says what the artifact shows, such as "After teardown". */
  label: string;
}

export interface Attempt {
  /** A `DeviceInfo.id`, or the file's name when saved output was parsed. */
  device: string;
  status: AttemptStatus;
  durationMs: number;
  /** Time since the start of the run. Saved output has none. */
  startMs?: number;
  message?: string;
  stack?: string;
  hint?: string;
  /** A foreign system window that had the focus. Such a failed attempt was rerun without spending a retry. */
  excusedBy?: string;
  /** Relative to the output folder, with forward slashes. */
  logcat?: string;
  /** The last lines of the log, kept for attempts that did not pass. */
  logTail?: string;
  activities?: ActivityEvent[];
  processes?: ProcessEvent[];
  screen?: ScreenState;
  artifacts?: Artifact[];
  /** Benchmark results and custom status keys. */
  metrics?: Record<string, string>;
}

export interface TestResult extends TestRef {
  status: TestStatus;
  /** In the order they ran; empty for a test that never started. */
  attempts: Attempt[];
  /** Why an `incomplete` test has no verdict. */
  message?: string;
  /** For a test that did not pass and cannot run alone: the class to run, such as its suite. `(rest)` if unknown. */
  root?: string;
  /** The test ran, but cannot fail the build. */
  quarantined?: boolean;
  /** With `--repeat`: the share of its attempts with a verdict that passed, from 0 to 1. */
  passRate?: number;
}

/** Spreading the reference instead would give each result a shape of its own in V8, and slow every report severalfold. */
export function resultOf(
  { className, name, module, deviceKind }: TestRef,
  status: TestStatus,
  attempts: Attempt[],
): TestResult {
  const result: TestResult = { className, name, status, attempts };
  if (module !== undefined) result.module = module;
  if (deviceKind !== undefined) result.deviceKind = deviceKind;
  return result;
}

export type RunErrorKind =
  | "device"
  | "build"
  | "install"
  | "start"
  | "noTests"
  | "missingTests"
  | "classFailure"
  | "crash"
  | "timeout"
  | "truncated"
  | "interrupted"
  | "merge"
  | "internal";

/** Something that went wrong outside any test. */
export interface RunError {
  kind: RunErrorKind;
  /** `recovered` leaves the exit code alone, `failed` makes it 1 and `incomplete` makes it 3. */
  effect: "recovered" | "failed" | "incomplete";
  message: string;
  remedy?: string;
  stack?: string;
  device?: string;
  className?: string;
}

/** A stretch of a device's time spent outside tests. `launch` lasts until the process's first test. */
export interface Span {
  device: string;
  kind: "prepare" | "install" | "list" | "launch";
  startMs: number;
  durationMs: number;
}

export interface Shard {
  /** From 1. */
  index: number;
  total: number;
  /** A digest of the whole suite and its split, equal for shards that belong together. */
  suite: string;
  /** A digest of the code in its APKs. Absent for tests that were already installed. */
  build?: string;
  /** Names in the selection that matched none of its tests, but may match another shard's. */
  unmatched?: string[];
}

/** `aborted`: instr itself could not go on, as when its output was closed. */
export type EndReason = "completed" | "bailed" | "timedOut" | "aborted" | "interrupted" | "terminated";

/** The content of `results.json`. */
export interface RunResult {
  version: 1;
  exitCode: number;
  endReason: EndReason;
  /** ISO 8601, UTC. */
  startedAt: string;
  durationMs: number;
  devices: DeviceInfo[];
  tests: TestResult[];
  errors: RunError[];
  /** Trouble that changes no verdict, such as evidence that could not be collected. */
  warnings: string[];
  timeline: Span[];
  /** Files that belong to no single test. */
  artifacts: Artifact[];
  failOnFlaky?: boolean;
  shard?: Shard;
  /** How many tests `--changed` left out. */
  unaffected?: number;
}
