import { MAX_TIMER_MS } from "../../src/host/deadline.js";
import type { TestId } from "../../src/model/test.js";

/** Times the running test, or the silence when there is none. One lazy timer serves however many tests. */
export class Watchdog {
  readonly #testMs: number;
  readonly #idleMs: number;
  readonly #onExpiry: (test: TestId | undefined) => void;
  #test: TestId | undefined;
  #deadline = Infinity;
  #timer: NodeJS.Timeout | undefined;

  constructor(limits: { testTimeout: number; idleTimeout: number }, onExpiry: (test: TestId | undefined) => void) {
    this.#testMs = limits.testTimeout;
    this.#idleMs = limits.idleTimeout;
    this.#onExpiry = onExpiry;
    this.watch(undefined);
    this.#check();
  }

  watch(test: TestId | undefined): void {
    this.#test = test;
    this.#deadline = performance.now() + (test ? this.#testMs : this.#idleMs);
  }

  ended(test: TestId): void {
    if (this.#test === undefined || this.#test === test) this.watch(undefined);
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #check(): void {
    const leftMs = this.#deadline - performance.now();
    // No later `watch` can set a deadline nearer than the shorter limit.
    const waitMs = Math.max(0, Math.min(leftMs, this.#testMs, this.#idleMs, MAX_TIMER_MS));
    this.#timer = setTimeout(() => {
      // Expiry takes two turns, so that output that was waiting while the host was busy is read in between.
      if (leftMs <= 0 && this.#deadline <= performance.now()) this.#onExpiry(this.#test);
      else this.#check();
    }, waitMs);
  }
}
