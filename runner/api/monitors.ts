import { ChangeNotifier } from "../../src/host/deadline.js";
import { type ActivityStage, fullComponent, type ProcessEvent } from "../../src/model/activity.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunEvent } from "../../src/model/events.js";
import type { AttemptStatus } from "../../src/model/result.js";

/** An event matches when every given field does. */
export interface MonitorFilter {
  type?: RunEvent["type"];
  device?: string;
  className?: string;
  name?: string;
  status?: AttemptStatus;
  resultCode?: number;
  /** A key that the event's `resultData` has. */
  resultKey?: string;
  /** An activity's class, in full, by its last parts or as a component. It is hit once for each instance, when that is created, unless `stage` says otherwise. */
  activity?: string;
  stage?: ActivityStage | ProcessEvent["stage"];
  /** An intent filter is hit once for each launch. */
  action?: string;
  category?: string;
  /** The start of the intent's data URI. */
  data?: string;
  /** `package/full.ClassName` or `package/.ClassName`. */
  component?: string;
}

/** A key that is misspelt would otherwise match everything. */
const FILTER_KEYS: Record<keyof MonitorFilter, true> = {
  type: true,
  device: true,
  className: true,
  name: true,
  status: true,
  resultCode: true,
  resultKey: true,
  activity: true,
  stage: true,
  action: true,
  category: true,
  data: true,
  component: true,
};

type ActivityFields = "activity" | "action" | "category" | "data" | "component";

/** The events that a filter can match. */
export type MatchOf<F> = F extends { type: infer Type }
  ? Extract<RunEvent, { type: Type }>
  : keyof F & ActivityFields extends never
    ? RunEvent
    : Extract<RunEvent, { type: "activity" }>;

/** The host's counterpart of Android's `Instrumentation.ActivityMonitor`. */
export interface Monitor<E extends RunEvent = RunEvent> {
  readonly hits: number;
  readonly lastMatch: E | undefined;
  /**
   * The latest match that no wait has returned yet, or else the next. Undefined if the timeout passes, the monitor
   * is removed or the run ends first.
   */
  wait(options?: { timeoutMs?: number }): Promise<E | undefined>;
  /** `wait`, by Android's name. */
  waitForActivity(options?: { timeoutMs?: number }): Promise<E | undefined>;
}

export interface Monitored {
  addMonitor<const F extends MonitorFilter>(filter: F): Monitor<MatchOf<F>>;
  removeMonitor(monitor: Monitor): void;
  /** Whether a monitor has at least this many hits. As on Android, it is then removed. */
  checkMonitorHit(monitor: Monitor, minHits: number): boolean;
}

class ActiveMonitor implements Monitor {
  hits = 0;
  lastMatch: RunEvent | undefined;
  readonly #filter: MonitorFilter;
  readonly #changed = new ChangeNotifier();
  #delivered = 0;
  #closed = false;

  constructor(filter: MonitorFilter) {
    const unknown = Object.keys(filter).find((key) => !Object.hasOwn(FILTER_KEYS, key));
    if (unknown)
      throw new UsageError(
        `A monitor's filter has no "${unknown}".`,
        `It takes: ${Object.keys(FILTER_KEYS).join(", ")}.`,
      );
    this.#filter = { ...filter };
  }

  offer(event: RunEvent): void {
    if (!matches(this.#filter, event)) return;
    this.hits++;
    this.lastMatch = event;
    this.#changed.notify();
  }

  close(): void {
    this.#closed = true;
    this.#changed.notify();
  }

  async wait({ timeoutMs = Infinity } = {}): Promise<RunEvent | undefined> {
    const seen = this.#delivered;
    await this.#changed.until(() => this.hits > seen || this.#closed, timeoutMs);
    this.#delivered = this.hits;
    return this.hits > seen ? this.lastMatch : undefined;
  }

  waitForActivity(options?: { timeoutMs?: number }): Promise<RunEvent | undefined> {
    return this.wait(options);
  }
}

export class Monitors implements Monitored {
  readonly #active = new Set<ActiveMonitor>();
  #closed = false;

  readonly addMonitor = <const F extends MonitorFilter>(filter: F): Monitor<MatchOf<F>> => {
    const monitor = new ActiveMonitor(filter);
    if (this.#closed) monitor.close();
    else this.#active.add(monitor);
    return monitor as Monitor as Monitor<MatchOf<F>>;
  };

  readonly removeMonitor = (monitor: Monitor): void => {
    if (monitor instanceof ActiveMonitor && this.#active.delete(monitor)) monitor.close();
  };

  readonly checkMonitorHit = (monitor: Monitor, minHits: number): boolean => {
    if (monitor.hits >= minHits) this.removeMonitor(monitor);
    return monitor.hits >= minHits;
  };

  offer(event: RunEvent): void {
    for (const monitor of this.#active) monitor.offer(event);
  }

  close(): void {
    this.#closed = true;
    for (const monitor of this.#active) this.removeMonitor(monitor);
  }
}

function matches(filter: MonitorFilter, event: RunEvent): boolean {
  const fits = <T>(wanted: T | undefined, actual: T | undefined) => wanted === undefined || wanted === actual;
  const test = "test" in event ? event.test : undefined;
  const result = "result" in event && "resultCode" in event.result ? event.result : undefined;
  return (
    fits(filter.type, event.type) &&
    fits(filter.device, "device" in event ? event.device : undefined) &&
    fits(filter.className, test?.className) &&
    fits(filter.name, test?.name) &&
    fits(filter.status, "status" in event ? event.status : undefined) &&
    fits(filter.resultCode, result?.resultCode) &&
    (filter.resultKey === undefined || Object.hasOwn(result?.resultData ?? {}, filter.resultKey)) &&
    matchesActivity(filter, event)
  );
}

function matchesActivity(
  { activity, stage, action, category, data, component }: MonitorFilter,
  event: RunEvent,
): boolean {
  const byIntent = [action, category, data, component].some((field) => field !== undefined);
  if (!byIntent && activity === undefined) return stage === undefined || ("stage" in event && event.stage === stage);
  if (event.type !== "activity" || event.stage !== (stage ?? (byIntent ? "launched" : "created"))) return false;
  const { intent } = event;
  return (
    (activity === undefined || `.${event.activity}`.endsWith(activity.replace(/^(.*\/)?\.?/, "."))) &&
    (action === undefined || action === intent?.action) &&
    (category === undefined || !!intent?.categories?.includes(category)) &&
    (data === undefined || !!intent?.data?.startsWith(data)) &&
    (component === undefined || fullComponent(component) === intent?.component)
  );
}
