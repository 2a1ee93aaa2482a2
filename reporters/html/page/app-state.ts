import { formatDuration } from "../../../src/host/duration.js";
import type { AppEvent, ScreenState, WindowNode } from "../../../src/model/activity.js";
import type { Attempt } from "../../../src/model/result.js";
import { simpleName } from "../../shared/describe.js";
import { type Child, h } from "./dom.js";
import { card, facts, shortList } from "./parts.js";

const EVENTS_SHOWN = 30;

export function activityCard({ activities = [], processes = [] }: Attempt): Child {
  const events: AppEvent[] = [...activities, ...processes];
  if (events.length === 0) return undefined;
  const timed = events.every((event) => event.offsetMs !== undefined);
  events.sort((a, b) => (timed ? (a.offsetMs ?? 0) - (b.offsetMs ?? 0) : a.time.localeCompare(b.time)));
  return card("Activities", "", h("div", "events", shortList(events, EVENTS_SHOWN, eventView)));
}

function eventView(event: AppEvent): HTMLElement {
  const { offsetMs, time, stage } = event;
  const when = offsetMs === undefined ? time.slice(6) : (offsetMs < 0 ? "−" : "+") + formatDuration(Math.abs(offsetMs));
  const subject = event.type === "activity" ? event.activity : event.process;
  return h(
    "div",
    { class: "event", "data-stage": stage },
    h("span", { class: "figure", title: time }, when),
    h("i", ""),
    h(
      "span",
      "",
      h("b", { title: subject }, event.type === "activity" ? simpleName(subject) : `Process ${subject}`),
      ` ${stage === "anr" ? "stopped responding" : stage} `,
      h("span", "muted", notesOf(event).filter(Boolean).join(" · ")),
    ),
  );
}

function notesOf(event: AppEvent): (string | false | undefined)[] {
  if (event.type === "process") return [event.pid !== undefined && `pid ${event.pid}`, event.reason];
  const { action, categories = [], data, mimeType } = (event.stage === "launched" && event.intent) || {};
  const launch = event.launchTimeMs !== undefined && `in ${formatDuration(event.launchTimeMs)}`;
  return [launch, action, ...categories, data, mimeType, event.sandboxed && "SDK Runtime"];
}

export function screenCard(screen: ScreenState | undefined): Child {
  if (!screen) return undefined;
  const { focusedWindow, resumedActivity, keyguardShowing, tasks = [], services = [], windowTree } = screen;
  const lines = (names: string[]) => names.length > 0 && names.map((name) => h("div", "", name));
  return card(
    "Screen",
    "Topmost first",
    facts([
      ["Focused window", focusedWindow],
      ["Resumed activity", resumedActivity],
      ["Keyguard", keyguardShowing !== undefined && (keyguardShowing ? "showing" : "not showing")],
      ...tasks.map((task): [string, Child] => [`Task ${task.id}`, lines(task.activities)]),
      ["Services", lines(services)],
    ]),
    windowTree && h("div", { class: "tree", role: "group", "aria-label": "Window tree" }, windowView(windowTree)),
  );
}

function windowView({ name, bounds, children }: WindowNode): HTMLElement {
  const label = [name, bounds && h("span", "muted", ` ${bounds}`)];
  if (children.length === 0) return h("div", "leaf", label);
  return h("details", { open: true }, h("summary", "", label), h("div", "branch", children.map(windowView)));
}
