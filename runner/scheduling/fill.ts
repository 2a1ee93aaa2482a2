import type { Batch } from "./batch.js";
import type { Job } from "./job.js";
import { workOf } from "./lane.js";
import type { Outlook } from "./outlook.js";
import { Portions } from "./portions.js";

/** A batch this long spends under 1% on its start. A longer one would only keep work from devices that join later. */
const MOST_STARTS = 150;
/** The search for a class that fits ends after this many that do not, which keeps its cost constant. */
const LOOK_AHEAD = 16;

/** Fills a batch with the classes, in the queue's order, that the device can safely take on. */
export function fill<J extends Job>(batch: Batch<J>, outlook: Outlook<J>): void {
  const portions = new Portions(outlook);
  let spentMs = 0;
  let misses = 0;
  while (misses < LOOK_AHEAD && spentMs < MOST_STARTS * outlook.startMs) {
    const testClass = batch.nextClass();
    if (!testClass) return;
    const beforeMs = batch.workMs;
    const rest = batch.rest(testClass);
    batch.takeClass(testClass, portions.mostMs(testClass, rest, spentMs));
    // A test too long for any batch must not wait, or it would end the run alone.
    const test = batch.isEmpty ? batch.nextTest(testClass) : undefined;
    if (test && !outlook.shouldDefer(workOf(test))) batch.take(test);

    if (batch.workMs === beforeMs) misses++;
    else if (batch.nextTest(testClass)) testClass.cut = true;
    // Work that may prove heavier than expected uses up more of the batch.
    spentMs += (batch.workMs - beforeMs) * (1 + rest.risk);
    batch.pass(testClass);
  }
}

/** Fills a batch with one class or one test: the longest that is not better left to a faster device. */
export function fillIsolated<J extends Job>(batch: Batch<J>, outlook: Outlook<J>, unit: "class" | "test"): void {
  for (let misses = 0; misses < LOOK_AHEAD && batch.isEmpty; misses++) {
    const testClass = batch.nextClass();
    const test = testClass && batch.nextTest(testClass);
    if (!test) return;
    if (outlook.shouldDefer(unit === "test" ? workOf(test) : batch.rest(testClass).workMs)) batch.pass(testClass);
    else if (unit === "test") batch.take(test);
    else batch.takeClass(testClass);
  }
}
