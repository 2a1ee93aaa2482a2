import type { RunEvent } from "../../src/model/events.js";
import type { RunResult } from "../../src/model/result.js";
import { type RunOptions, settingsOf } from "../options/settings.js";
import { runTests } from "../run-tests.js";
import { EventBuffer } from "./event-buffer.js";
import { type Monitored, Monitors } from "./monitors.js";

export interface Run extends Monitored {
  /** Rejects only with a `UsageError`, when nothing ran. Every other trouble is in the result. */
  readonly result: Promise<RunResult>;
  /** The run's events from its start, or from the last 20,000 if there have been more. */
  events(): AsyncIterable<RunEvent>;
}

/** Starts a run. Monitors that are added before the caller next awaits see all of it. */
export function startRun(options: RunOptions = {}): Run {
  const log = new EventBuffer();
  const monitors = new Monitors();
  const onEvent = (event: RunEvent) => {
    monitors.offer(event);
    log.push(event);
  };
  const result = Promise.resolve()
    .then(() =>
      runTests(settingsOf(options), { signal: options.signal, reporters: options.reporters, onEvent, remember: true }),
    )
    .finally(() => {
      monitors.close();
      log.end();
    });
  // A caller that only reads events gets the error from there.
  result.catch(() => {});
  return {
    result,
    async *events() {
      yield* log.read();
      await result;
    },
    addMonitor: monitors.addMonitor,
    removeMonitor: monitors.removeMonitor,
    checkMonitorHit: monitors.checkMonitorHit,
  };
}
