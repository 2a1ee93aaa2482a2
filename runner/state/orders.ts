import { randomUUID } from "node:crypto";
import { isStrings } from "../../src/host/guards.js";
import type { RunEvent } from "../../src/model/events.js";
import type { TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import type { Store } from "./store.js";

const FOLDER = "orders";
/** Between a red run and a bisect, people rerun the test in other ways. */
const MAX_ORDERS = 5;

export interface PastAttempt extends TestRef {
  status: string;
  device: string;
  /** Equal for attempts that shared a process. */
  process: string;
  /** The wrappers that ran it, if any did. */
  wrappers?: string[];
}

export interface Order {
  /** Each test's first attempt with a verdict, in the order they ran. */
  attempts: PastAttempt[];
}

/** Follows a run's events, and saves its order if a test failed. */
export class OrderRecorder {
  readonly #rows = new Map<TestRef, string[]>();
  readonly #processOn = new Map<string, string>();
  #processes = 0;
  #red = false;

  note(event: RunEvent): void {
    if (event.type === "instrumentationStarted") this.#processOn.set(event.device, String(++this.#processes));
    if (event.type !== "testFinished" || event.status === "incomplete" || this.#rows.has(event.test)) return;
    const { test, status, device } = event;
    this.#rows.set(test, [
      test.className,
      test.name,
      status,
      device,
      this.#processOn.get(device) ?? "",
      test.module ?? "",
    ]);
    this.#red ||= isFailure(status);
  }

  save(store: Store, rootsOf: (test: TestRef) => string[]): void {
    if (!this.#red || this.#rows.size < 2) return;
    const attempts = Array.from(this.#rows, ([test, row]) => [
      ...row,
      ...rootsOf(test).filter((root) => root !== test.className),
    ]);
    store.write(`${FOLDER}/${randomUUID()}.json`, { attempts });
    store.prune(FOLDER, MAX_ORDERS);
  }
}

/** Newest first. */
export function loadOrders(store: Store): Order[] {
  return store.list(FOLDER).flatMap((file) => {
    const { attempts } = store.read(file) ?? {};
    if (!Array.isArray(attempts) || !attempts.every(isStrings)) return [];
    return {
      attempts: attempts.map(
        ([className = "", name = "", status = "", device = "", process = "", module, ...wrappers]) => ({
          className,
          name,
          status,
          device,
          process,
          module: module || undefined,
          wrappers: wrappers.length > 0 ? wrappers : undefined,
        }),
      ),
    };
  });
}
