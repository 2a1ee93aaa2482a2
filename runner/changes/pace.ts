import { setImmediate } from "node:timers/promises";

const SLICE_MS = 4;

/** Gives a promise to wait for when the work has held the event loop long enough. */
export type Pause = () => Promise<void> | undefined;

/** An install on the same event loop moves only between slices of the analysis. */
export function pacing(signal: AbortSignal | undefined): Pause {
  let since = performance.now();
  return () => {
    if (performance.now() - since < SLICE_MS) return undefined;
    return setImmediate().then(() => {
      signal?.throwIfAborted();
      since = performance.now();
    });
  };
}

export async function forEachPaced<Item>(items: Iterable<Item>, pause: Pause, visit: (item: Item) => void) {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % 256 === 0) await pause();
  }
}
