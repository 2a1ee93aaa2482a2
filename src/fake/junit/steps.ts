import type { Cover, LaunchSpec, Step } from "../scenario/scenario.js";
import { RESULT_CANCELED } from "../screen/activities.js";
import { FLAG_NEW_TASK, LAUNCHER_INTENT } from "../screen/intent.js";
import { permissionDialog } from "../screen/records.js";
import type { ActiveInstrumentation } from "../system/activity-manager.js";
import type { App } from "../system/app.js";
import { javaHash, longName, parseComponent } from "../system/names.js";
import { STATUS } from "./result-printer.js";

const LOG_LINE = /^([VDIWEF])\/([^:\n]+): (.*)$/s;
const CONNECT_TIMEOUT_MS = 5000;
const MAX_ANSWER_CHARACTERS = 64 * 1024;

/** Plays the steps of one test against the device. */
export class StepPlayer {
  readonly #active: ActiveInstrumentation;
  readonly #app: App;
  /** The result code of each blocking monitor, by component. */
  readonly #blocked = new Map<string, number>();

  constructor(active: ActiveInstrumentation) {
    this.#active = active;
    this.#app = active.app;
  }

  /** Returns the exception's first line if the step fails the test. */
  async play(step: Step): Promise<string | undefined> {
    const app = this.#app;
    const { services, activities } = app.phone;
    const component = (name: string) => parseComponent(name, app.owner);
    if (step.log !== undefined) {
      const [, level = "I", tag = "System.out", message = step.log] = LOG_LINE.exec(step.log) ?? [];
      app.log(level, tag, message);
    }
    if (step.block)
      this.#blocked.set(longName(component(step.block.activity)), step.block.resultCode ?? RESULT_CANCELED);
    if (step.launch) this.#launch(typeof step.launch === "string" ? { activity: step.launch } : step.launch);
    if (step.finish !== undefined && activities.top) {
      activities.finish(activities.top, step.finish === true ? RESULT_CANCELED : step.finish);
    }
    if (step.reportResult) {
      const resultCode = activities.top?.result?.resultCode ?? null;
      this.#active.watcher.status(STATUS.inProgress, { [step.reportResult]: resultCode });
    }
    if (step.startService) services.start(app, component(step.startService));
    if (step.bindService) services.bind(app, component(step.bindService));
    if (step.stopService) services.stop(component(step.stopService));
    if (step.unbindService) services.unbind(component(step.unbindService));
    if (step.cover) this.#cover(step.cover);
    return step.connect && app.wait(this.#connect(step.connect));
  }

  #launch({ activity, requestCode, newTask, ...given }: LaunchSpec): void {
    const app = this.#app;
    const { activities } = app.phone;
    const component = parseComponent(activity, app.owner);
    const caller = activities.top?.startedBy === app ? activities.top : undefined;
    const resultTo = caller && requestCode !== undefined ? { caller, requestCode } : undefined;
    const blockedResult = this.#blocked.get(longName(component));
    if (blockedResult !== undefined) {
      if (resultTo) activities.deliverResult(resultTo.caller, resultTo.requestCode, blockedResult);
      return;
    }
    // ActivityScenario starts a test's first activity as the launcher would.
    const defaults = caller || given.action ? {} : LAUNCHER_INTENT;
    activities.start(
      { ...defaults, ...given, component, flags: caller && !newTask ? 0 : FLAG_NEW_TASK },
      {
        app: component.packageName === app.owner ? app : undefined,
        startedBy: app,
        resultTo,
        separateTask: newTask,
        callerUid: app.installed.uid,
        launchTimeMs: 12 + (Math.abs(javaHash(component.className)) % 30),
      },
    );
  }

  #cover(cover: Cover): void {
    const app = this.#app;
    const { activities, display, api } = app.phone;
    if (cover === "permissionDialog") {
      const flags = activities.top?.startedBy === app ? 0 : FLAG_NEW_TASK;
      const intent = {
        action: "android.content.pm.action.REQUEST_PERMISSIONS",
        component: permissionDialog(api),
        flags,
      };
      activities.start(intent, { startedBy: app, translucent: true, callerUid: app.installed.uid, launchTimeMs: 25 });
      return;
    }
    display.cover(cover, app);
    if (cover === "keyguard") activities.stopTop();
  }

  async #connect({ port, send = "", expect = "" }: NonNullable<Step["connect"]>): Promise<string | undefined> {
    const reverse = this.#app.phone.link.reverses.get(`tcp:${port}`);
    const stream = await reverse?.dial(reverse.hostEnd).catch(() => undefined);
    if (!stream) return `java.net.ConnectException: Failed to connect to localhost/127.0.0.1:${port}`;
    const forget = this.#app.onExit(() => stream.destroy());
    const deadline = setTimeout(() => stream.destroy(), CONNECT_TIMEOUT_MS);
    let answer = "";
    await new Promise((resolve) => {
      stream.on("error", () => {}).once("close", resolve);
      stream.setEncoding("utf8").on("data", (text: string) => {
        answer += text;
        if (answer.includes(expect) || answer.length > MAX_ANSWER_CHARACTERS) stream.destroy();
      });
      if (expect) stream.write(send);
      else stream.end(send, () => stream.destroy());
    });
    clearTimeout(deadline);
    forget();
    return answer.includes(expect) ? undefined : `java.lang.AssertionError: expected:<${expect}> but was:<${answer}>`;
  }
}
