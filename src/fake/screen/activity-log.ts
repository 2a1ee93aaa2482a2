import type { Kernel } from "../system/kernel.js";
import { identityHash, shortName } from "../system/names.js";
import { describeIntent, safeUri } from "./intent.js";
import { type ActivityRecord, hexHash } from "./records.js";

/** Each lifecycle callback: its AndroidX stage, its event, the first API level with that event, and its reason. */
const CALLBACKS = {
  create: { stage: "CREATED", event: "create", since: 28, reason: "performCreate" },
  restart: { stage: "RESTARTED", event: "restart", since: 28, reason: "performRestart" },
  start: { stage: "STARTED", event: "start", since: 28, reason: "handleStartActivity" },
  resume: { stage: "RESUMED", event: "resume", since: 21, reason: "RESUME_ACTIVITY" },
  pause: { stage: "PAUSED", event: "paused", since: 21, reason: "performPause" },
  stop: { stage: "STOPPED", event: "stop", since: 24, reason: "STOP_ACTIVITY_ITEM" },
  destroy: { stage: "DESTROYED", event: "destroy", since: 28, reason: "performDestroy" },
  result: { stage: undefined, event: "activity_result", since: 28, reason: "ACTIVITY_RESULT" },
};

const LAUNCHER_PID = 1187;

/** Writes what happens to activities to the logs, in the format of the device's API level. */
export class ActivityLog {
  readonly #phone: Kernel;

  constructor(phone: Kernel) {
    this.#phone = phone;
  }

  started(record: ActivityRecord, callerUid: number): void {
    const { api, currentUser } = this.#phone;
    const { action = "NULL", mimeType = "NULL", data, flags = 0 } = record.intent;
    const caller =
      api >= 34
        ? `with LAUNCH_MULTIPLE from uid ${callerUid} (BAL_ALLOW_PERMISSION) result code=0`
        : `from uid ${callerUid}${api <= 25 ? " on display 0" : ""}`;
    this.#announce(`START u${currentUser} {${describeIntent(record.intent, api)}} ${caller}`);
    this.transition("create", record, action, mimeType, data ? safeUri(data, api) : "NULL", flags);
  }

  displayed({ component }: ActivityRecord, ms: number): void {
    const { api, currentUser } = this.#phone;
    const time = ms >= 1000 ? `${Math.floor(ms / 1000)}s${ms % 1000}ms` : `${ms}ms`;
    this.#announce(`Displayed ${shortName(component)}${api >= 34 ? ` for user ${currentUser}` : ""}: +${time}`);
  }

  /** The system's side: it has told the app to do something. */
  transition(name: string, { id, task, component }: ActivityRecord, ...details: (string | number)[]): void {
    const { api, currentUser, log } = this.#phone;
    if (name === "stop" && api < 24) return;
    if (name === "pause" && api >= 28) details.push("userLeaving=true");
    if (name === "pause" && api >= 31) details.push("pauseBackTasks");
    const taskField = name === "pause" || name === "stop" ? [] : [task.id];
    const fields = [currentUser, identityHash(id), ...taskField, shortName(component), ...details];
    log.event(`${this.#prefix}_${name}_activity`, fields);
  }

  /** The app's side: the callback has run. */
  callback(name: keyof typeof CALLBACKS, record: ActivityRecord): void {
    const { api, currentUser, log } = this.#phone;
    const { stage, event, since, reason } = CALLBACKS[name];
    if (name === "create") this.#stage(record, "PRE_ON_CREATE");
    if (stage) this.#stage(record, stage);
    if (api < since) return;
    const fields = [api >= 30 ? identityHash(record.id) : currentUser, record.component.className];
    if (api >= 24) fields.push(reason);
    if (api >= 34 && stage) fields.push(1);
    log.event(`${this.#prefix}_on_${event}_called`, fields, record.app?.pid ?? LAUNCHER_PID);
  }

  get #prefix(): string {
    return this.#phone.api >= 30 ? "wm" : "am";
  }

  #announce(message: string): void {
    this.#phone.log.system("I", this.#phone.api >= 29 ? "ActivityTaskManager" : "ActivityManager", message);
  }

  #stage({ app, component, id }: ActivityRecord, stage: string): void {
    if (!app?.logsLifecycle) return;
    const message = `Lifecycle status change: ${component.className}@${hexHash(-id)} in: ${stage}`;
    this.#phone.log.write("main", app.pid, app.pid, "D", "LifecycleMonitor", message);
  }
}
