import type { Outcome, Step, TestSpec } from "../scenario/scenario.js";
import { toMs } from "../scenario/values.js";
import type { ActiveInstrumentation } from "../system/activity-manager.js";
import type { App } from "../system/app.js";
import { dataFolderOf, tryWriting } from "../system/files.js";
import { isRuntimePermission } from "../system/permissions.js";
import { writeTestFiles } from "./outputs.js";
import { STATUS } from "./result-printer.js";
import { StepPlayer } from "./steps.js";

export interface Verdict {
  outcome: Outcome;
  /** Set when the test fails for a reason other than its script. */
  exception?: string;
}

const NO_FOCUS =
  "androidx.test.espresso.base.RootViewPicker$RootViewWithoutFocusException: Waited for the root of the view hierarchy to have window focus and not request layout for 10 seconds.";

/** How late a timer may be and still have the next wait make up for it. */
const CATCH_UP_MS = 15;

/** Sleeps to absolute deadlines, so that late timers do not add up. */
export class Pace {
  readonly #app: App;
  #deadline = -Infinity;

  constructor(app: App) {
    this.#app = app;
  }

  async spend(ms: number): Promise<void> {
    const now = performance.now();
    this.#deadline = (now - this.#deadline > CATCH_UP_MS ? now : this.#deadline) + ms;
    await this.#app.sleep(this.#deadline - now);
  }
}

/** Tests that nobody watches do not use up `outcomes`, so that a lost connection does not shift the script. */
export function nextOutcome({ app: { phone }, watcher }: ActiveInstrumentation, test: TestSpec): Outcome {
  const { outcomes, outcome = "pass", outcomeOn } = test;
  const here = outcomeOn?.[phone.serial];
  if (here || !outcomes) return here ?? outcome;
  const turn = watcher.alive ? phone.tally.next(test) : phone.tally.count(test);
  return outcomes[turn] ?? outcomes.at(-1) ?? outcome;
}

/** Does what the test does before it ends, with its steps spread evenly over its duration. */
export async function playBody(
  active: ActiveInstrumentation,
  test: TestSpec,
  scripted: Outcome,
  { pace, timeoutMs }: { pace: Pace; timeoutMs: number },
): Promise<Verdict> {
  const { app, watcher } = active;
  const speed = app.phone.spec.speed ?? 1;
  const duration = toMs(test.durationMs) / speed;
  if (timeoutMs > 0 && (duration > timeoutMs || scripted === "hang")) {
    await pace.spend(timeoutMs);
    const exception = `org.junit.runners.model.TestTimedOutException: test timed out after ${timeoutMs} milliseconds`;
    return { outcome: "error", exception };
  }
  const steps = stepsOf(test);
  const share = duration / Math.max(1, steps.length);
  const player = steps.length > 0 ? new StepPlayer(active) : undefined;
  for (const step of steps) {
    if (step.wait) await pace.spend(toMs(step.wait) / speed);
    const exception = await player?.play(step);
    if (exception) return { outcome: "error", exception };
    if (share > 0) await pace.spend(share);
  }
  if (!player && share > 0) await pace.spend(share);

  if (test.status) watcher.status(STATUS.inProgress, test.status);
  if (test.files) writeTestFiles(active, test.files);
  const verdict = unmetNeed(app, test) ?? { outcome: scripted };
  if (test.pollutes) pollute(app, test.pollutes);
  return verdict;
}

function stepsOf({ activities = [], logs = [], steps = [] }: TestSpec): Step[] {
  return [...activities.map((launch) => ({ launch })), ...logs.map((log) => ({ log })), ...steps];
}

function markFile(app: App, key: string): string {
  return `${dataFolderOf(app.owner, app.user)}/shared_prefs/${key}.xml`;
}

function pollute(app: App, mark: NonNullable<TestSpec["pollutes"]>): void {
  if (typeof mark === "string") app.marks.add(mark);
  else if (mark.in !== "data") app.marks.add(mark.key);
  else tryWriting(() => app.phone.files.create(markFile(app, mark.key), Buffer.from("<map />\n"), app.owner));
}

function unmetNeed(app: App, test: TestSpec): Verdict | undefined {
  const { needsPermission: permission, needsFocus, failsIfPolluted, message } = test;
  const { api, files, display } = app.phone;
  if (needsFocus && display.takesFocus) return { outcome: "error", exception: NO_FOCUS };
  if (
    permission &&
    isRuntimePermission(permission, api) &&
    !app.installed.grantedByUser.get(app.user)?.has(permission)
  ) {
    return { outcome: "error", exception: `java.lang.SecurityException: Permission Denial: requires ${permission}` };
  }
  if (!failsIfPolluted) return undefined;
  const keys = [failsIfPolluted].flat();
  if (!keys.every((key) => app.marks.has(key) || files.stat(markFile(app, key), app.owner))) return undefined;
  return { outcome: "fail", exception: message ?? `expected a clean state, but found: ${keys.join(", ")}` };
}
