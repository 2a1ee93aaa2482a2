import { formatDuration } from "../../src/host/duration.js";
import type { RunEvent } from "../../src/model/events.js";
import { isFailure } from "../../src/model/verdict.js";
import { STATUS_WORDS, simpleName, titleOf, variantOf } from "../shared/describe.js";
import { count, oneLine } from "../shared/text.js";
import type { Progress } from "./progress.js";
import type { Screen } from "./screen.js";
import { type Colors, markOf, paint } from "./style.js";

/** Past these limits a long run prints a line of progress for every so many attempts. */
const MAX_QUIET_LINES = 1000;
const MAX_FAILURE_LINES = 100;
const ATTEMPTS_PER_PROGRESS_LINE = 500;

type Finished = Extract<RunEvent, { type: "testFinished" }>;

interface Streak {
  title: string;
  passed: number;
  skipped: number;
  others: number;
  durationMs: number;
}

/** The lines that scroll by while tests run: one for each test in a log, one for each class on a terminal. */
export class Feed {
  readonly #screen: Screen;
  readonly #colors: Colors;
  readonly #progress: Progress;
  readonly #byClass: boolean;
  /** The class that each device is in. */
  readonly #streaks = new Map<string, Streak>();
  #quietLines = 0;
  #failureLines = 0;
  #unlisted = 0;

  constructor(screen: Screen, colors: Colors, progress: Progress, byClass: boolean) {
    this.#screen = screen;
    this.#colors = colors;
    this.#progress = progress;
    this.#byClass = byClass;
  }

  testFinished(event: Finished): void {
    // Thousands of tests can lose their verdict at once; the summary groups them.
    if (event.status === "incomplete") return;
    if (this.#byClass) this.#extendStreak(event);
    if (isFailure(event.status) ? this.#failureLines++ < MAX_FAILURE_LINES : this.#listsPassingTest()) {
      this.#screen.print(this.#testLine(event));
    } else if (!this.#byClass && ++this.#unlisted % ATTEMPTS_PER_PROGRESS_LINE === 0) {
      this.#screen.print(` … ${this.#progress.line()}`);
    }
  }

  endClass(device: string): void {
    const streak = this.#streaks.get(device);
    this.#streaks.delete(device);
    if (!streak || streak.passed + streak.skipped === 0 || this.#quietLines++ >= MAX_QUIET_LINES) return;
    const { passed, skipped, others } = streak;
    const { dim, red } = this.#colors;
    const mark = others ? red("❯") : markOf(this.#colors, passed ? "passed" : "skipped");
    const parts = [
      count(passed + skipped + others, "test"),
      others && `${others} failed`,
      skipped && `${skipped} skipped`,
    ];
    const details = `(${parts.filter(Boolean).join(" | ")}) ${formatDuration(streak.durationMs)}${this.#on(device)}`;
    this.#screen.print(` ${mark} ${oneLine(streak.title)} ${dim(details)}`);
  }

  end(): void {
    for (const device of this.#streaks.keys()) this.endClass(device);
  }

  #listsPassingTest(): boolean {
    return !this.#byClass && this.#quietLines++ < MAX_QUIET_LINES;
  }

  #extendStreak({ device, test, status, attempt, runsAgain }: Finished): void {
    const title = simpleName(test.className) + variantOf(test);
    if (this.#streaks.get(device)?.title !== title) this.endClass(device);
    const streak = this.#streaks.get(device) ?? { title, passed: 0, skipped: 0, others: 0, durationMs: 0 };
    if (!runsAgain) streak[status === "passed" || status === "skipped" ? status : "others"]++;
    streak.durationMs += attempt.durationMs;
    this.#streaks.set(device, streak);
  }

  #testLine({ device, test, status, attempt, runsAgain }: Finished): string {
    const again = runsAgain && isFailure(status) ? ", runs again" : "";
    const cause = attempt.excusedBy === undefined ? "" : ` while ${oneLine(attempt.excusedBy)} had the focus`;
    const word = status === "passed" ? "" : ` ${paint(this.#colors, status, STATUS_WORDS[status] + cause + again)}`;
    const time = status === "skipped" ? "" : ` ${formatDuration(attempt.durationMs)}`;
    return ` ${markOf(this.#colors, status)} ${oneLine(titleOf(test))}${word}${this.#colors.dim(time + this.#on(device))}`;
  }

  #on(device: string): string {
    return this.#progress.deviceCount > 1 ? ` on ${oneLine(device)}` : "";
  }
}
