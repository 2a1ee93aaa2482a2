import { apksForDevice } from "../../src/apk/abi.js";
import { readApk } from "../../src/apk/apk.js";
import { install } from "../../src/device/install.js";
import { LOG_LAG_MS, LogcatStream } from "../../src/device/logcat.js";
import { type MonkeyOutcome, type MonkeyRequest, runMonkey } from "../../src/device/monkey.js";
import { formatDuration } from "../../src/host/duration.js";
import { HostLock } from "../../src/host/host-lock.js";
import { InstrError, UsageError } from "../../src/model/errors.js";
import type { Reporter } from "../../src/model/reporter.js";
import type { Attempt, RunResult, TestResult } from "../../src/model/result.js";
import type { TestId } from "../../src/model/test.js";
import { ScreenKeeper } from "../devices/screen-keeper.js";
import { openTheDevice } from "../devices/survey.js";
import { Collector } from "../evidence/collector.js";
import { LogCutter } from "../evidence/log-cutter.js";
import { attemptStem } from "../evidence/names.js";
import { captureHang, takeScreenshot } from "../evidence/screens.js";
import { endReasonOf, interruptionOf } from "../interruption.js";
import { Watchdog } from "../launching/watchdog.js";
import type { Settings } from "../options/settings.js";
import { type RunRecorder, runErrorOf } from "../output/run-recorder.js";
import { Secrets } from "../output/secrets.js";
import { withReporters } from "../output/with-reporters.js";

/** monkey can go this many events without a word. */
const QUIET_EVENTS = 100;

/** Runs Android's monkey as one test case. */
export async function monkeyTest(
  request: MonkeyRequest,
  settings: Settings,
  reporters: readonly Reporter[],
  signal: AbortSignal,
): Promise<RunResult> {
  const apks = settings.app.map(readApk);
  const stranger = apks.find(({ packageName }) => packageName !== request.packageName);
  if (stranger)
    throw new UsageError(
      `${stranger.path} is ${stranger.packageName}.`,
      `Give --app the APK of ${request.packageName}.`,
    );

  return withReporters({ out: settings.out, reporters }, async (recorder, output) => {
    const test: TestResult = { className: request.packageName, name: "monkey", status: "incomplete", attempts: [] };
    let lock: HostLock | undefined;
    try {
      const device = await openTheDevice(settings, signal);
      lock = new HostLock(device.identity);
      await lock.acquire(device.info.id, settings.lockTimeout, signal);
      if (apks.length > 0) await install(device, apksForDevice(apks, device.info.abis), { signal });
      await new ScreenKeeper({ recorder, signal }, device).clear();
      recorder.deviceReady(device.info);
      recorder.inform(`Sending ${request.events} events with seed ${request.seed}`);
      const attempt: Attempt = {
        device: device.info.id,
        status: "incomplete",
        durationMs: 0,
        startMs: Math.round(recorder.now()),
      };
      test.attempts.push(attempt);
      const collector = new Collector(
        { settings, recorder, output, secrets: new Secrets({}), hurried: () => false },
        device,
      );
      await exercise(
        { collector, recorder, settings },
        request,
        { className: test.className, name: test.name },
        attempt,
        signal,
      );
      test.status = attempt.status;
    } catch (error) {
      if (error instanceof UsageError) throw error;
      const problem = signal.aborted ? interruptionOf(signal) : runErrorOf(error, "start");
      test.message = problem.message;
      recorder.report(problem);
    } finally {
      lock?.release();
    }
    return recorder.result([test], signal.aborted ? endReasonOf(signal) : "completed");
  });
}

async function exercise(
  { collector, recorder, settings }: { collector: Collector; recorder: RunRecorder; settings: Settings },
  request: MonkeyRequest,
  test: TestId,
  attempt: Attempt,
  signal: AbortSignal,
): Promise<void> {
  const { device } = collector;
  const { packageName, seed, events, throttleMs } = request;
  const { id } = device.info;
  const subject = { attempt, stem: attemptStem(test, 1) };
  const cutter = new LogCutter([packageName], {
    append: (name, text) => collector.append(name, text),
    appendOutside() {},
    onAppEvent: (event) => recorder.emit({ ...event, device: id, test }),
  });
  cutter.claim({ test, attempt, fileName: `${subject.stem}.logcat.txt` });
  const log = new LogcatStream(device, (line, text) => {
    // No runner marks this test's start, so its log is all that comes.
    if (!cutter.inTest) cutter.beginTest(test, line.time);
    cutter.push(line, text);
  });
  try {
    if (settings.logcat) await log.start(signal);
    recorder.emit({ type: "testStarted", device: id, test });
    const outcome = await withSilenceLimit(
      settings.idleTimeout + QUIET_EVENTS * throttleMs,
      signal,
      (limited, onOutput) => runMonkey(device, request, limited, onOutput),
    );
    attempt.durationMs = Math.round(recorder.now()) - (attempt.startMs ?? 0);
    if (outcome.kind === "aborted")
      throw new InstrError(
        `monkey gave up: ${outcome.message}`,
        `Check that ${packageName} is installed and has a launcher activity.`,
      );

    attempt.metrics = { seed: `${seed}`, events: `${events}` };
    attempt.status = outcome.kind === "finished" ? "passed" : "failed";
    if (outcome.kind === "anr")
      await captureHang(collector, subject, { packageName, targetPackage: packageName }, "After the ANR");
    if (outcome.kind === "crash") await takeScreenshot(collector, subject, "After the crash");
    if (settings.logcat) await collector.gather("the whole log", () => log.catchUp(LOG_LAG_MS));
    if (outcome.kind === "finished") return;
    // The log has the backtrace of a native crash, which monkey lacks.
    const logged = cutter.crashes.take();
    const { message, stack } = logged?.kind === "native" ? logged : outcome;
    Object.assign(attempt, {
      message,
      stack,
      hint: `To repeat these events, run the same command with --seed ${seed}.`,
    });
  } finally {
    log.stop();
    cutter.attemptEnded(attempt);
    cutter.end();
    const result = { resultCode: attempt.status === "passed" ? 0 : -2, resultData: attempt.metrics ?? {} };
    recorder.emit({
      type: "testFinished",
      device: id,
      test,
      status: attempt.status,
      attempt,
      runsAgain: false,
      result,
    });
  }
}

async function withSilenceLimit(
  limitMs: number,
  signal: AbortSignal,
  work: (signal: AbortSignal, onOutput: () => void) => Promise<MonkeyOutcome>,
): Promise<MonkeyOutcome> {
  const silent = new AbortController();
  const watchdog = new Watchdog({ testTimeout: Infinity, idleTimeout: limitMs }, () =>
    silent.abort(
      new InstrError(`monkey printed nothing for ${formatDuration(limitMs)}.`, "--idle-timeout sets the limit."),
    ),
  );
  try {
    return await work(AbortSignal.any([signal, silent.signal]), () => watchdog.watch(undefined));
  } finally {
    watchdog.stop();
  }
}
