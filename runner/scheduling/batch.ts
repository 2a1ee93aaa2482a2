import { workOf } from "./estimates.js";
import type { Isolation, Job } from "./job.js";
import { type Group, type Lane, type Ticket, take } from "./lane.js";
import type { Outlook } from "./outlook.js";
import { drawPortions } from "./portions.js";

/** Takes one process's jobs out of the queue, and returns them in the order in which they were first added. */
export function draw<J extends Job>(outlook: Outlook<J>, isolation: Isolation): Ticket<J>[] {
  const isInstalled = (lane: Lane<J>) => Number(lane.module === outlook.device.module);
  // Within a rank, what fewest kinds of device can run goes first.
  const inTurn = outlook.lanes.toSorted(
    (a, b) => b.rank - a.rank || a.kinds.size - b.kinds.size || isInstalled(b) - isInstalled(a),
  );
  const [first] = inTurn;
  if (!first) return [];
  const lanes = inTurn.filter(
    ({ rank, module, isolate }) => rank === first.rank && module === first.module && isolate === first.isolate,
  );
  const isolate = first.isolate ?? isolation;
  const tickets = isolate === "none" ? drawShared(lanes, outlook) : drawIsolated(lanes, outlook, isolate);
  return tickets.sort((a, b) => a.testClass.order - b.testClass.order || a.order - b.order);
}

function drawShared<J extends Job>(lanes: readonly Lane<J>[], outlook: Outlook<J>): Ticket<J>[] {
  if (outlook.alwaysAlone) return lanes.flatMap(({ groups }) => groups).flatMap((group) => take(group));
  return drawPortions(lanes, outlook);
}

/** The longest class, or its next test, unless that is better left to a faster device. */
function drawIsolated<J extends Job>(lanes: readonly Lane<J>[], outlook: Outlook<J>, unit: "class" | "test") {
  const group = lanes[0]?.longest;
  const ticket = group?.tickets[0];
  if (!ticket) return [];
  if (unit === "test") return outlook.shouldDefer(workOf(ticket)) ? [] : take(group, 1);
  const groups = lanes.flatMap((lane): Group<J> | [] => lane.groupOf(group.testClass) ?? []);
  const workMs = groups.reduce((sum, each) => sum + each.workMs, 0);
  return outlook.shouldDefer(workMs) ? [] : groups.flatMap((each) => take(each));
}
