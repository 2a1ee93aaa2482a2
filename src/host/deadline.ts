import { setTimeout as delay } from "node:timers/promises";

/** The longest wait that a Node timer can hold. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Waits, but no longer than until the signal aborts. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  await delay(ms, undefined, { signal }).catch(() => {});
}

/** The promise's value, or undefined if it takes longer than `ms` or the signal aborts first. */
export async function within<T>(ms: number, promise: Promise<T>, signal?: AbortSignal): Promise<T | undefined> {
  let giveUp = () => {};
  const expiry = new Promise<undefined>((resolve) => {
    giveUp = () => resolve(undefined);
  });
  const timer = setTimeout(giveUp, Math.min(ms, MAX_TIMER_MS));
  if (signal?.aborted) giveUp();
  signal?.addEventListener("abort", giveUp);
  try {
    return await Promise.race([promise, expiry]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", giveUp);
  }
}

/** Lets any number of waiters sleep until something has changed. */
export class ChangeNotifier {
  #wake = () => {};
  #next: Promise<true> | undefined;

  notify(): void {
    this.#next = undefined;
    this.#wake();
  }

  next(): Promise<true> {
    this.#next ??= new Promise((resolve) => {
      this.#wake = () => resolve(true);
    });
    return this.#next;
  }

  /** Checks the condition now and after each change. False if time ran out or the signal aborted first. */
  async until(condition: () => boolean, timeoutMs: number, signal?: AbortSignal): Promise<boolean> {
    const deadline = performance.now() + timeoutMs;
    while (!condition()) {
      const left = deadline - performance.now();
      if (left <= 0 || signal?.aborted) return false;
      await within(left, this.next(), signal);
    }
    return true;
  }
}
