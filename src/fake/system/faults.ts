import type { ErrorDialogSpec, FaultSpec } from "../scenario/scenario.js";
import { namesTest, toMs } from "../scenario/values.js";
import { SYSTEM_UI } from "../screen/display.js";
import { HOME } from "../screen/records.js";
import { logJavaCrash } from "./crash-logs.js";
import type { Kernel } from "./kernel.js";
import { SYSTEM_PID } from "./log-buffer.js";
import { Tally } from "./tally.js";

const RESTART_MS = 500;
const OTHER_APP = "com.android.other";

/** Decides when a device's scripted faults are due. */
export class Faults {
  readonly #phone: Kernel;
  readonly #strikes = new Tally();
  readonly #lastDueAt = new Map<FaultSpec, number>();
  #testsEnded = 0;

  constructor(phone: Kernel) {
    this.#phone = phone;
  }

  dueAtTest(className: string, name: string): FaultSpec[] {
    return this.#due(({ atTest }) => atTest !== undefined && namesTest(atTest, `${className}#${name}`));
  }

  dueBetweenTests(testsJustEnded: number): FaultSpec[] {
    this.#testsEnded += testsJustEnded;
    return this.#due((fault) => {
      if (this.#testsEnded - (this.#lastDueAt.get(fault) ?? 0) < (fault.afterTests ?? Infinity)) return false;
      this.#lastDueAt.set(fault, this.#testsEnded);
      return true;
    });
  }

  #due(matches: (fault: FaultSpec) => boolean): FaultSpec[] {
    return this.#phone.spec.faults?.filter((fault) => matches(fault) && this.#strikes.happens(fault, 1)) ?? [];
  }
}

export function strike(phone: Kernel, { type, returnsAfterMs, process }: FaultSpec): void {
  const { link } = phone;
  const later = (recover: () => void, defaultMs?: number) => {
    if ((returnsAfterMs ?? defaultMs) !== undefined) phone.init.after(toMs(returnsAfterMs, defaultMs), recover);
  };
  const showDialog = (dialog: ErrorDialogSpec) => {
    if (phone.api < 28 || phone.settings.get("hide_error_dialogs") !== "1") phone.display.showErrorDialog(dialog);
  };
  const faults: Record<typeof type, () => void> = {
    disconnect() {
      link.unplug();
      later(() => link.plug());
    },
    offline() {
      link.setState("offline");
      later(() => link.setState("device"));
    },
    reboot() {
      link.unplug();
      phone.stopSystem();
      phone.processes.killAll();
      phone.booted = false;
      phone.log.clear();
      phone.display.restart();
      later(() => {
        link.plug();
        phone.startSystem(toMs(phone.spec.bootMs));
      }, RESTART_MS);
    },
    systemCrash() {
      const report = "*** FATAL EXCEPTION IN SYSTEM PROCESS: android.ui\njava.lang.IllegalStateException: Watchdog";
      phone.log.write("crash", SYSTEM_PID, SYSTEM_PID, "E", "AndroidRuntime", report);
      phone.stopSystem();
      phone.display.restart();
      later(() => phone.startSystem(0), RESTART_MS);
    },
    dropConnections: () => link.dropConnections(),
    freeze() {
      link.freeze();
      later(() => link.thaw());
    },
    killLogcat: () => phone.processes.killAll(({ name }) => name === "logcat"),
    anrDialog: () => showDialog({ type: "anr", process: process ?? SYSTEM_UI }),
    crashDialog: () => showDialog({ type: "crash", process: process ?? HOME.packageName }),
    screenOff: () => phone.display.sleep(),
    otherAppCrash() {
      const stack = `java.lang.IllegalStateException: Sync failed\n\tat ${OTHER_APP}.SyncJob.run(SyncJob.java:88)\n`;
      const pid = phone.processes.nextPid();
      logJavaCrash(phone, { pid, name: OTHER_APP }, stack);
      phone.log.system("I", "ActivityManager", `Process ${OTHER_APP} (pid ${pid}) has died`);
    },
  };
  faults[type]();
}
