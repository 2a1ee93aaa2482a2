import type { Intent } from "../model/activity.js";
import type { Component, LaunchFact } from "./activity-lines.js";
import { millisBetween } from "./log-line.js";
import { RecentMap } from "./recent.js";

const MAX_LAUNCHES = 64;
/** How far apart the two lines of one launch can be on a busy device. */
const SAME_LAUNCH_MS = 5000;
/** From API 34 the START line follows the event. Only it has the categories, so it is worth a short wait. */
const AWAIT_REQUEST_MS = 250;
/** A request that has led to no activity by now went to one that existed. */
const AWAIT_CREATION_MS = 10_000;

export interface Launch extends Component {
  time: string;
  intent: Intent;
}

interface Entry extends Launch {
  request?: boolean;
  record?: boolean;
  announced?: boolean;
  /** No creation is to be expected, or no longer. */
  spent?: boolean;
}

/** Joins the two lines that tell of a launch, and keeps its intent until the activity is created. */
export class Launches {
  readonly #entries: Entry[] = [];
  /** When an activity was created with no launch in sight; its lines may be on their way in another buffer. */
  readonly #unexplained = new RecentMap<string, string>(MAX_LAUNCHES);
  #waiting = false;

  /** Returns the launch when it is to be announced now. `requestMayFollow` holds it back for `release`. */
  push(fact: LaunchFact, time: string, requestMayFollow: boolean): Launch | undefined {
    const entry = (!fact.reused && this.#twinOf(fact, time)) || this.#add(fact, time);
    entry[fact.kind] = true;
    // The START line knows more, but the event has the whole address of a link.
    entry.intent = fact.kind === "request" ? { ...fact.intent, ...entry.intent } : { ...entry.intent, ...fact.intent };
    if (entry.announced) return undefined;
    entry.announced = entry.request || !requestMayFollow;
    this.#waiting ||= !entry.announced;
    return entry.announced ? entry : undefined;
  }

  /** The launches held back that have waited long enough, or that are of `activity`, which has been heard from. */
  release(time: string, activity?: string): Launch[] {
    if (!this.#waiting) return [];
    const due = this.#entries.filter(
      (entry) =>
        !entry.announced && (entry.activity === activity || millisBetween(entry.time, time) > AWAIT_REQUEST_MS),
    );
    for (const entry of due) entry.announced = true;
    this.#waiting = this.#entries.some((entry) => !entry.announced);
    return due;
  }

  /** The launches whose activity is yet to be created, the likeliest to be next first. */
  pending(time: string): Launch[] {
    const open = this.#entries.filter(({ spent }) => !spent);
    const fresh = (entry: Entry) => millisBetween(entry.time, time) <= AWAIT_CREATION_MS;
    return [
      ...open.filter((entry) => entry.record && fresh(entry)),
      ...open.filter((entry) => !entry.record && fresh(entry)),
      // The lower activities of a synthetic back stack are created only when the user comes back to them.
      ...open.filter((entry) => entry.record && !fresh(entry)).reverse(),
    ];
  }

  /** The intent for an activity that has just been created under one of these names. */
  claim(names: string[], time: string): Intent | undefined {
    const entry: Entry | undefined = this.pending(time).find(({ activity }) => names.includes(activity));
    if (entry) entry.spent = true;
    else for (const name of names) this.#unexplained.set(name, time);
    return entry?.intent;
  }

  /** What was launched before a process died will not be created. */
  abandon(packageName: string): void {
    for (const entry of this.#entries) entry.spent ||= entry.packageName === packageName;
  }

  #twinOf(fact: LaunchFact, time: string): Entry | undefined {
    const distance = (entry: Entry) => Math.abs(millisBetween(entry.time, time));
    return this.#entries
      .filter((entry) => !entry[fact.kind] && entry.intent.component === fact.intent.component)
      .filter((entry) => distance(entry) <= SAME_LAUNCH_MS)
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  #add({ packageName, activity, intent, reused }: LaunchFact, time: string): Entry {
    const createdAt = this.#unexplained.get(activity);
    const late = createdAt !== undefined && millisBetween(time, createdAt) > 0;
    // A reused activity gets no record, so its request must not be taken for half of another launch.
    const entry = { packageName, activity, intent, time, record: reused, spent: reused || late };
    if (this.#entries.push(entry) > MAX_LAUNCHES) this.#entries.shift();
    return entry;
  }
}
