import type { Kernel } from "../system/kernel.js";
import type { Component } from "../system/names.js";
import type { AppProcess } from "../system/process.js";
import { ActivityLog } from "./activity-log.js";
import { FLAG_NEW_TASK, type Intent, LAUNCHER_INTENT } from "./intent.js";
import { type ActivityRecord, HOME, type Task } from "./records.js";

export interface StartOptions extends Pick<ActivityRecord, "app" | "startedBy" | "translucent" | "resultTo"> {
  callerUid: number;
  launchTimeMs: number;
  /** A task of its own, even if the app has one. */
  separateTask?: boolean;
}

export const RESULT_OK = -1;
export const RESULT_CANCELED = 0;

/** Tasks and their back stacks. Every change runs the lifecycle callbacks in Android's order. */
export class Activities {
  /** Topmost first. */
  readonly tasks: Task[] = [];
  readonly #phone: Kernel;
  readonly #log: ActivityLog;
  #lastTaskId = 1;
  #lastRecordId = 1;

  constructor(phone: Kernel) {
    this.#phone = phone;
    this.#log = new ActivityLog(phone);
    const task: Task = { id: 1, affinity: HOME.packageName, activities: [] };
    const intent = { ...LAUNCHER_INTENT, categories: ["android.intent.category.HOME"], component: HOME };
    task.activities.push({ id: 1, component: HOME, intent, task, state: "RESUMED" });
    this.tasks.push(task);
  }

  /** Topmost first. */
  get all(): ActivityRecord[] {
    return this.tasks.flatMap((task) => task.activities.toReversed());
  }

  get top(): ActivityRecord | undefined {
    return this.tasks[0]?.activities.at(-1);
  }

  start(intent: Intent & { component: Component }, options: StartOptions): void {
    const { callerUid, launchTimeMs, separateTask, ...links } = options;
    const previous = this.top;
    const task = this.#taskFor(intent, separateTask);
    const id = ++this.#lastRecordId;
    const record: ActivityRecord = { id, component: intent.component, intent, task, state: "INITIALIZING", ...links };
    task.activities.push(record);
    this.#log.started(record, callerUid);
    this.#pause(previous);
    this.#log.transition("restart", record);
    for (const callback of ["create", "start", "resume"] as const) this.#log.callback(callback, record);
    record.state = "RESUMED";
    // Behind the keyguard an activity still resumes, but is stopped at once and never drawn.
    if (this.#phone.display.keyguard) this.#stop(record);
    else this.#log.displayed(record, launchTimeMs);
    if (!record.translucent) this.#stop(previous);
  }

  finish(record: ActivityRecord, resultCode = RESULT_CANCELED): void {
    if (record.component === HOME) return;
    this.#log.transition("finish", record, "app-request");
    this.#pause(record);
    this.#remove(record);
    const { caller, requestCode = 0 } = record.resultTo ?? {};
    this.#resumeTop(() => caller && this.deliverResult(caller, requestCode, resultCode));
    this.#stop(record);
    this.#log.transition("destroy", record, "finish-imm:idle");
    this.#log.callback("destroy", record);
    record.state = "DESTROYED";
  }

  deliverResult(caller: ActivityRecord, requestCode: number, resultCode: number): void {
    if (caller.state === "DESTROYED") return;
    caller.result = { requestCode, resultCode };
    this.#log.callback("result", caller);
  }

  goHome(): void {
    const previous = this.top;
    const home = this.tasks.find(({ affinity }) => affinity === HOME.packageName);
    if (!home || previous?.task === home) return;
    this.#pause(previous);
    this.#moveToFront(home);
    this.#resumeTop();
    this.#stop(previous);
  }

  stopTop(): void {
    this.#stop(this.top);
  }

  /** Bottom first, so that none of them resumes on the way. */
  finishAllOf(app: AppProcess): void {
    for (const record of this.#allOf(app).reverse()) this.finish(record);
  }

  /** A dead process runs no callbacks. */
  removeAllOf(app: AppProcess): void {
    for (const record of this.#allOf(app)) {
      this.#log.transition("finish", record, "proc died without state saved");
      this.#remove(record);
    }
    this.#resumeTop();
  }

  #allOf(app: AppProcess): ActivityRecord[] {
    return this.all.filter((record) => record.app === app || record.startedBy === app);
  }

  #taskFor({ flags = 0, component }: Intent & { component: Component }, separate = false): Task {
    const affinity = component.packageName;
    const existing = flags & FLAG_NEW_TASK ? this.tasks.find((task) => task.affinity === affinity) : this.tasks[0];
    const task = (!separate && existing) || { id: ++this.#lastTaskId, affinity, activities: [] };
    this.#moveToFront(task);
    return task;
  }

  #moveToFront(task: Task): void {
    if (this.tasks.includes(task)) this.tasks.splice(this.tasks.indexOf(task), 1);
    this.tasks.unshift(task);
  }

  #remove(record: ActivityRecord): void {
    const { task } = record;
    task.activities = task.activities.filter((each) => each !== record);
    if (task.activities.length === 0) this.tasks.splice(this.tasks.indexOf(task), 1);
  }

  #resumeTop(beforeResume?: () => void): void {
    const record = this.top;
    const resumes = record && record.state !== "RESUMED" && !this.#phone.display.keyguard;
    if (resumes) this.#log.transition("resume", record);
    if (resumes && record.state === "STOPPED") {
      this.#log.callback("restart", record);
      this.#log.callback("start", record);
    }
    beforeResume?.();
    if (!resumes) return;
    this.#log.callback("resume", record);
    record.state = "RESUMED";
  }

  #pause(record: ActivityRecord | undefined): void {
    if (record?.state !== "RESUMED") return;
    this.#log.transition("pause", record);
    this.#log.callback("pause", record);
    record.state = "PAUSED";
  }

  #stop(record: ActivityRecord | undefined): void {
    this.#pause(record);
    if (record?.state !== "PAUSED") return;
    this.#log.transition("stop", record);
    this.#log.callback("stop", record);
    record.state = "STOPPED";
  }
}
