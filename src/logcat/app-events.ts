import type { AppEvent, ProcessEvent } from "../model/activity.js";
import { ActivityEvents } from "./activity-events.js";
import { type AppProcess, AppProcesses } from "./app-processes.js";
import type { LogLine } from "./log-line.js";
import { endsProcess, type ProcessFact } from "./process-lines.js";
import { Sightings } from "./recent.js";

/** The activity manager logs an ANR only after it has collected stack traces. */
const SAME_ANR_MS = 60_000;

/** Turns log lines into one event for each thing that happens to the given packages. No packages means every app. */
export class AppEventReader {
  readonly #processes: AppProcesses;
  readonly #activities: ActivityEvents;
  readonly #defaultName: string;
  readonly #anrs = new Sightings(SAME_ANR_MS);
  readonly #reported = new WeakMap<AppProcess, Set<ProcessEvent["stage"]>>();
  /** The runtime names the process on one line and the exception on the next. */
  #crashing: LogLine | undefined;

  constructor(packages: string[]) {
    this.#processes = new AppProcesses(packages);
    this.#activities = new ActivityEvents(this.#processes, packages);
    this.#defaultName = packages[0] ?? "";
  }

  push(line: LogLine): AppEvent[] {
    const fact = this.#processes.push(line) ?? this.#exceptionFact(line);
    const events: AppEvent[] = this.#activities.push(line);
    if (!fact) return events;
    if (fact.kind === "named" && line.tag === "AndroidRuntime") this.#crashing = line;
    const event = this.#processEvent(fact, line);
    if (event?.stage === "died") this.#activities.processDied(event.process);
    return event ? [...events, event] : events;
  }

  #exceptionFact({ tag, tid, pid, message }: LogLine): ProcessFact | undefined {
    if (tag !== "AndroidRuntime" || this.#crashing?.tid !== tid) return undefined;
    this.#crashing = undefined;
    return { kind: "crashed", pid, reason: message, native: false };
  }

  #processEvent(fact: ProcessFact, { time, tag }: LogLine): ProcessEvent | undefined {
    const stage = stageOf(fact, tag);
    const process = fact.pid === undefined ? undefined : this.#processes.get(fact.pid);
    const name = process?.name ?? fact.process ?? this.#defaultName;
    if (!stage || !name) return undefined;
    if (stage === "anr") {
      if (!this.#anrs.isNews({ what: stage, subject: name, source: tag, time })) return undefined;
    } else if (process) {
      const reported = this.#reported.get(process) ?? new Set();
      if (reported.has(stage)) return undefined;
      this.#reported.set(process, reported.add(stage));
    }
    const event: ProcessEvent = { type: "process", stage, process: name, time };
    if (fact.pid !== undefined) event.pid = fact.pid;
    const reason = reasonOf(fact);
    return reason ? { ...event, reason } : event;
  }
}

function stageOf(fact: ProcessFact, tag: string): ProcessEvent["stage"] | undefined {
  if (fact.kind === "started" || fact.kind === "crashed" || fact.kind === "anr") return fact.kind;
  if (fact.kind === "named" && tag === "DEBUG") return "crashed";
  return endsProcess(fact) ? "died" : undefined;
}

function reasonOf(fact: ProcessFact): string | undefined {
  if (fact.kind === "signalled") return `signal ${fact.signal}`;
  if (fact.kind === "exited") return `exit status ${fact.status}`;
  if (fact.kind === "lowMemory") return "low memory";
  return "reason" in fact ? fact.reason : undefined;
}
