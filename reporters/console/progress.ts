import { formatDuration } from "../../src/host/duration.js";
import type { RunEvent } from "../../src/model/events.js";
import type { Attempt } from "../../src/model/result.js";
import { keyOf, type TestRef } from "../../src/model/test.js";
import { countByStatus, isFailure } from "../../src/model/verdict.js";
import { titleOf } from "../shared/describe.js";
import { formatNumber, oneLine } from "../shared/text.js";
import { type Colors, tally } from "./style.js";

const MAX_BAR_WIDTH = 30;

interface Activity {
  test?: TestRef;
  state: string;
  since: number;
}

/** How far the run is and what each device is doing. The counts are a preview; the summary comes from the result. */
export class Progress {
  readonly #colors: Colors;
  readonly #startedAt = Date.now();
  readonly #counts = countByStatus([]);
  readonly #devices = new Map<string, Activity>();
  /** Kept whole, since an attempt may be excused after its end was announced. */
  readonly #earlierFailures = new Map<string, Attempt[]>();
  #total = 0;
  #done = 0;

  constructor(colors: Colors) {
    this.#colors = colors;
  }

  get deviceCount(): number {
    return this.#devices.size;
  }

  update(event: RunEvent): void {
    switch (event.type) {
      case "testsCounted":
        this.#total = event.total;
        break;
      case "deviceReady":
      case "instrumentationFinished":
        this.#set(event.device, "idle");
        break;
      case "deviceLost":
        this.#set(event.device, "lost");
        break;
      case "instrumentationStarted":
        this.#set(event.device, "starting");
        break;
      case "testStarted":
        this.#set(event.device, "running", event.test);
        break;
      case "testFinished":
        this.#set(event.device, "between tests");
        this.#count(event);
    }
  }

  #count({ test, status, attempt, runsAgain }: Extract<RunEvent, { type: "testFinished" }>): void {
    const key = keyOf(test);
    const failures = this.#earlierFailures.get(key) ?? [];
    if (!runsAgain) {
      this.#earlierFailures.delete(key);
      this.#counts[
        status === "passed" && failures.some(({ excusedBy }) => excusedBy === undefined) ? "flaky" : status
      ]++;
      this.#done++;
    } else if (isFailure(status)) {
      this.#earlierFailures.set(key, [...failures, attempt]);
    }
  }

  /** `40/200 2 failed | 38 passed 12s` */
  line(): string {
    const { bold, dim } = this.#colors;
    const total = this.#total >= Math.max(1, this.#done) ? `/${formatNumber(this.#total)}` : "";
    const parts = [
      bold(formatNumber(this.#done) + total),
      tally(this.#colors, this.#counts),
      dim(age(this.#startedAt)),
    ];
    return parts.filter(Boolean).join("  ");
  }

  footer(columns: number, rows: number): string[] {
    const { dim, cyan } = this.#colors;
    const devices = [...this.#devices].map(([id, { test, state, since }]) =>
      test
        ? ` ${cyan("❯")} ${dim(oneLine(id))} ${oneLine(titleOf(test))} ${dim(age(since))}`
        : dim(` · ${oneLine(id)} ${state}`),
    );
    const room = Math.max(1, rows - 2);
    if (devices.length > room) devices.splice(room - 1, Infinity, dim(` … ${devices.length - room + 1} more devices`));
    return ["", ...devices, ` ${this.#bar(Math.min(MAX_BAR_WIDTH, Math.floor(columns / 4)))} ${this.line()}`].slice(
      -rows,
    );
  }

  #bar(width: number): string {
    const { red, green, dim } = this.#colors;
    const filled = this.#total ? Math.min(width, Math.floor((width * this.#done) / this.#total)) : 0;
    const { failed, crashed, timedOut } = this.#counts;
    return (failed + crashed + timedOut ? red : green)("━".repeat(filled)) + dim("─".repeat(width - filled));
  }

  #set(device: string, state: string, test?: TestRef): void {
    this.#devices.set(device, { state, test, since: Date.now() });
  }
}

function age(since: number): string {
  const seconds = Math.floor((Date.now() - since) / 1000);
  return seconds > 0 ? formatDuration(seconds * 1000) : "";
}
