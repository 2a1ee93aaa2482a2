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

/** What the attempts of one process with one status have in common. There can be 100,000, so they share it. */
type Circumstances = readonly [status: string, device: string, process: string];

/** Follows a run's events, and saves its order if a test failed. */
export class OrderRecorder {
  readonly #attempts = new Map<TestRef, Circumstances>();
  readonly #processOn = new Map<string, { id: string; byStatus: Map<string, Circumstances> }>();
  #processes = 0;
  #red = false;

  note(event: RunEvent): void {
    if (event.type === "instrumentationStarted")
      this.#processOn.set(event.device, { id: String(++this.#processes), byStatus: new Map() });
    if (event.type !== "testFinished" || event.status === "incomplete" || this.#attempts.has(event.test)) return;
    const { test, status, device } = event;
    const process = this.#processOn.get(device);
    const circumstances = process?.byStatus.get(status) ?? [status, device, process?.id ?? ""];
    process?.byStatus.set(status, circumstances);
    this.#attempts.set(test, circumstances);
    this.#red ||= isFailure(status);
  }

  save(store: Store, rootsOf: (test: TestRef) => string[]): void {
    if (!this.#red || this.#attempts.size < 2) return;
    store.write(`${FOLDER}/${randomUUID()}.json`, { attempts: this.#rows(rootsOf) });
    store.prune(FOLDER, MAX_ORDERS);
  }

  *#rows(rootsOf: (test: TestRef) => string[]): Generator<string[]> {
    for (const [test, circumstances] of this.#attempts) {
      const wrappers = rootsOf(test).filter((root) => root !== test.className);
      yield [test.className, test.name, ...circumstances, test.module ?? "", ...wrappers];
    }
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
