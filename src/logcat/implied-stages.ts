import type { LifecycleStage } from "./activity-lines.js";
import { RecentMap } from "./recent.js";

const MAX_ACTIVITIES = 256;

interface Progress {
  last?: LifecycleStage;
  /** What the system has ordered and the app has not been seen to do. */
  creating?: boolean;
  relaunching?: boolean;
  destroying?: boolean;
}

/**
 * Before API 28 the framework logs only `onResume`, `onPause` and, from 24, `onStop`. The other stages follow from
 * those and from the system's orders. All these lines are in the events buffer, and so in their true order.
 */
export class ImpliedStages {
  readonly #activities = new RecentMap<string, Progress>(MAX_ACTIVITIES);
  #logsEveryStage = false;
  #logsStops = false;

  /** The stages that an order implies at once. */
  ordered(activity: string, order: string, tag: string): LifecycleStage[] {
    this.#logsEveryStage ||= tag.startsWith("wm_");
    if (this.#logsEveryStage) return [];
    const progress = this.#progressOf(activity);
    if (order === "restart") progress.creating = true;
    if (order.startsWith("relaunch")) progress.relaunching = true;
    if (order !== "destroy") return [];
    const { creating, last } = progress;
    // The order to destroy comes before `onStop`.
    progress.destroying = !creating && last === "paused" && this.#logsStops;
    if (progress.destroying) return [];
    this.#activities.delete(activity);
    if (creating) return ["created", "destroyed"];
    return last === "paused" ? ["stopped", "destroyed"] : ["destroyed"];
  }

  /** The stages that must have come before a logged one, and those that follow it. */
  called(activity: string, stage: LifecycleStage, hasReason: boolean): [LifecycleStage[], LifecycleStage[]] {
    this.#logsEveryStage ||= stage === "created" || stage === "started" || stage === "destroyed";
    this.#logsStops ||= hasReason;
    if (this.#logsEveryStage) return [[], []];
    const progress = this.#progressOf(activity);
    const { creating, relaunching, destroying, last } = progress;
    progress.last = stage;
    if (stage === "stopped" && destroying) {
      progress.destroying = false;
      return [[], ["destroyed"]];
    }
    if (stage !== "resumed") return [[], []];
    progress.creating = progress.relaunching = false;
    if (creating) return [["created", "started"], []];
    if (!relaunching) return [last === "stopped" ? ["started"] : [], []];
    return [[...(last === "paused" ? (["stopped"] as const) : []), "destroyed", "created", "started"], []];
  }

  #progressOf(activity: string): Progress {
    const progress = this.#activities.get(activity) ?? {};
    this.#activities.set(activity, progress);
    return progress;
  }
}
