import { randomUUID } from "node:crypto";
import type { RunResult } from "../../src/model/result.js";
import { keyOf, type TestRef } from "../../src/model/test.js";
import { isFailure } from "../../src/model/verdict.js";
import { isStrings, type Store } from "./store.js";

const FOLDER = "orders";
/** Between a red run and a bisect, people rerun the test in other ways. */
const MAX_ORDERS = 5;

export interface PastAttempt extends TestRef {
  status: string;
  device: string;
}

export interface Order {
  /** Each test's first attempt, in the order they started. */
  attempts: PastAttempt[];
  runnerId: string | undefined;
}

/** Records the order of a run in which a test failed. */
export function saveOrder(
  store: Store,
  result: RunResult,
  started: Iterable<TestRef>,
  runnerId: string | undefined,
): void {
  if (result.tests.length < 2 || !result.tests.some(({ status }) => isFailure(status) || status === "flaky")) return;
  const firstAttempts = new Map(
    result.tests.map((test) => [keyOf(test), test.attempts.find(({ status }) => status !== "incomplete")]),
  );
  const attempts = [...started].flatMap((test) => {
    const attempt = firstAttempts.get(keyOf(test));
    return attempt ? [[test.className, test.name, attempt.status, attempt.device, test.module ?? ""]] : [];
  });
  store.write(`${FOLDER}/${randomUUID()}.json`, { runnerId, attempts });
  store.prune(FOLDER, MAX_ORDERS);
}

/** Newest first. */
export function loadOrders(store: Store): Order[] {
  return store.list(FOLDER).flatMap((file) => {
    const { attempts, runnerId } = store.read(file) ?? {};
    if (!Array.isArray(attempts) || !attempts.every(isStrings)) return [];
    return {
      attempts: attempts.map(([className = "", name = "", status = "", device = "", module]) => ({
        className,
        name,
        status,
        device,
        module: module || undefined,
      })),
      runnerId: typeof runnerId === "string" ? runnerId : undefined,
    };
  });
}
