import type { ActivityEvent, ActivityStage } from "../model/activity.js";
import { type ActivityFact, activityFactOf, type LaunchFact, type LifecycleStage } from "./activity-lines.js";
import { type AppProcesses, packageOfProcess } from "./app-processes.js";
import { ImpliedStages } from "./implied-stages.js";
import { type Launch, Launches } from "./launches.js";
import { type LogLine, millisBetween } from "./log-line.js";
import { RecentMap, Sightings } from "./recent.js";

const MAX_NAMES = 512;
/** Two lines about one transition are apart by at most the time that the activity's callbacks take. */
const SAME_TRANSITION_MS = 10_000;
const SANDBOXED_ACTION = "android.app.sdksandbox.action.START_SANDBOXED_ACTIVITY";

type Fact<Kind> = ActivityFact & { kind: Kind };

/** Merges all that the log says about activities into one event for each transition. */
export class ActivityEvents {
  readonly #processes: AppProcesses;
  readonly #packages: readonly string[];
  readonly #launches = new Launches();
  readonly #implied = new ImpliedStages();
  readonly #sightings = new Sightings(SAME_TRANSITION_MS);
  /** The package that the system last gave for a name; lines that an app logs have none. */
  readonly #packageOf = new RecentMap<string, string>(MAX_NAMES);
  /** The classes that LifecycleMonitor has named. Every other source names the alias that was launched. */
  readonly #monitored = new RecentMap<string, true>(MAX_NAMES);
  readonly #classOfAlias = new RecentMap<string, string>(MAX_NAMES);
  /** Other apps' activities that ours has launched. */
  readonly #guests = new RecentMap<string, { sandboxed: boolean }>(MAX_NAMES);

  constructor(processes: AppProcesses, packages: readonly string[]) {
    this.#processes = processes;
    this.#packages = packages;
  }

  push(line: LogLine): ActivityEvent[] {
    const fact = activityFactOf(line);
    if (fact?.kind === "monitor" && this.#processes.get(line.pid)) this.#noteClass(fact, line.time);
    const heardFrom = fact && ["callback", "monitor", "displayed"].includes(fact.kind) ? fact.activity : undefined;
    const due = this.#launches.release(line.time, heardFrom && (this.#aliasesOf(heardFrom)[0] ?? heardFrom));
    const events = due.map((launch) => this.#launched(launch));
    return fact ? [...events, ...this.#read(fact, line)] : events;
  }

  processDied(name: string): void {
    if (name === packageOfProcess(name)) this.#launches.abandon(name);
  }

  #read(fact: ActivityFact, line: LogLine): ActivityEvent[] {
    if ("packageName" in fact) this.#packageOf.set(fact.activity, fact.packageName);
    switch (fact.kind) {
      case "request":
      case "record":
        return this.#readLaunch(fact, line);
      case "callback":
        return this.#readCallback(fact, line);
      case "monitor":
        if (!fact.stage || !this.#processes.get(line.pid)) return [];
        return this.#transition(fact.activity, fact.stage, "monitor", line, line.pid);
      case "order": {
        const stages = this.#implied.ordered(fact.activity, fact.order, line.tag);
        // LifecycleMonitor will report the stage itself, when it really happens.
        if (!this.#follows(fact.activity) || this.#monitored.has(this.#classOf(fact.activity))) return [];
        return stages.flatMap((stage) => this.#transition(fact.activity, stage, "implied", line));
      }
      case "displayed": {
        const sighting = { what: fact.kind, subject: fact.activity, source: line.tag, time: line.time };
        if (!this.#follows(fact.activity) || !this.#sightings.isNews(sighting)) return [];
        return [{ ...this.#event(fact.activity, "displayed", line.time), launchTimeMs: fact.launchTimeMs }];
      }
    }
  }

  #readLaunch(fact: LaunchFact, { time, tag }: LogLine): ActivityEvent[] {
    const { activity, intent, kind } = fact;
    const sandboxed = intent.action === SANDBOXED_ACTION;
    if (!this.#processes.ownsPackage(fact.packageName)) {
      if (kind === "request" && this.#isFromUs(fact, sandboxed)) this.#guests.set(activity, { sandboxed });
      else if (kind === "request") this.#guests.delete(activity);
      if (!this.#guests.has(activity)) return [];
      // Whether this record is of our launch or of someone else's, only its START line tells.
      if (kind === "record") return [];
    } else if (sandboxed) this.#guests.set(activity, { sandboxed });
    const launch = this.#launches.push(fact, time, tag.startsWith("wm_"));
    return launch ? [this.#launched(launch)] : [];
  }

  #isFromUs({ callerUid, callerPid }: LaunchFact, sandboxed: boolean): boolean {
    if (callerPid !== undefined && this.#processes.get(callerPid)) return true;
    return (callerUid === undefined ? undefined : this.#processes.ownsUid(callerUid)) ?? sandboxed;
  }

  #readCallback({ activity, stage, hasReason }: Fact<"callback">, line: LogLine): ActivityEvent[] {
    const [before, after] = this.#implied.called(activity, stage, hasReason);
    if (!this.#ownsCallback(activity, line.pid)) return [];
    const imply = (implied: LifecycleStage) => this.#transition(activity, implied, "implied", line, line.pid);
    return [
      ...before.flatMap(imply),
      ...this.#transition(activity, stage, "callback", line, line.pid),
      ...after.flatMap(imply),
    ];
  }

  #ownsCallback(activity: string, pid: number): boolean {
    if (this.#packages.length === 0 || this.#processes.get(pid) || this.#guests.has(activity)) return true;
    if (this.#processes.isForeign(pid)) return false;
    // The process was running before the log began.
    if (this.#packageOf.has(activity)) return this.#follows(activity);
    const ourStartWasSeen = this.#processes.all().some(({ seenStarting }) => seenStarting);
    return !ourStartWasSeen && this.#packages.some((name) => activity.startsWith(`${name}.`));
  }

  #follows(activity: string): boolean {
    return this.#processes.ownsPackage(this.#packageOf.get(activity) ?? "") || this.#guests.has(activity);
  }

  /** A class that the system never named, appearing while a name that is no class awaits creation, is its target. */
  #noteClass({ activity, stage }: Fact<"monitor">, time: string): void {
    const beingCreated = stage === undefined || stage === "created";
    if (beingCreated && !this.#monitored.has(activity) && !this.#packageOf.has(activity)) {
      const alias = this.#launches
        .pending(time)
        .filter((launch) => !this.#monitored.has(launch.activity) && !this.#guests.has(launch.activity))
        .findLast((launch) => millisBetween(launch.time, time) >= 0);
      if (alias) this.#classOfAlias.set(alias.activity, activity);
    }
    this.#monitored.set(activity, true);
    this.#classOfAlias.delete(activity);
  }

  #classOf(name: string): string {
    return this.#classOfAlias.get(name) ?? name;
  }

  #aliasesOf(activity: string): string[] {
    return [...this.#classOfAlias].filter(([, target]) => target === activity).map(([alias]) => alias);
  }

  #transition(name: string, stage: LifecycleStage, source: string, { time }: LogLine, pid?: number): ActivityEvent[] {
    const activity = this.#classOf(name);
    if (!this.#sightings.isNews({ what: stage, subject: activity, source, time, pid })) return [];
    const event = this.#event(name, stage, time, pid);
    const intent = stage === "created" && this.#launches.claim([activity, ...this.#aliasesOf(activity)], time);
    if (stage === "destroyed" && !this.#guests.get(name)?.sandboxed) this.#guests.delete(name);
    return [intent ? { ...event, intent } : event];
  }

  #launched({ activity, packageName, intent, time }: Launch): ActivityEvent {
    return { ...this.#event(activity, "launched", time), packageName, intent };
  }

  #event(name: string, stage: ActivityStage, time: string, pid?: number): ActivityEvent {
    const event: ActivityEvent = { type: "activity", stage, activity: this.#classOf(name), time };
    const process = pid === undefined || this.#guests.has(name) ? undefined : this.#processes.get(pid)?.name;
    const packageName = process ? packageOfProcess(process) : this.#packageOf.get(name);
    if (packageName) event.packageName = packageName;
    if (this.#guests.get(name)?.sandboxed) event.sandboxed = true;
    return event;
  }
}
