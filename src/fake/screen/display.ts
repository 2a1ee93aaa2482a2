import type { ErrorDialogSpec } from "../scenario/scenario.js";
import type { AppProcess } from "../system/process.js";

export const SCREEN = { width: 1080, height: 2340 };
export const SYSTEM_UI = "com.android.systemui";

/** Power, the keyguard, and system windows that cover an app. */
export class Display {
  awake = true;
  readonly #lock: boolean | "pin";
  #locked = false;
  #cover: { kind: "keyguard" | "systemDialog"; app: AppProcess } | undefined;
  /** Bottom first. */
  #dialogs: ErrorDialogSpec[] = [];

  constructor(lock: boolean | "pin", dialogs: ErrorDialogSpec[] = []) {
    this.#lock = lock;
    this.restart();
    this.#dialogs = [...dialogs];
  }

  get keyguard(): boolean {
    return this.#locked || this.#cover?.kind === "keyguard";
  }

  /** The topmost crash or ANR dialog. */
  get errorDialog(): ErrorDialogSpec | undefined {
    return this.#cover?.kind === "systemDialog" ? { type: "anr", process: SYSTEM_UI } : this.#dialogs.at(-1);
  }

  /** No app's window can have the focus. */
  get takesFocus(): boolean {
    return !this.awake || this.keyguard || this.errorDialog !== undefined;
  }

  restart(): void {
    this.#dialogs = [];
    this.#locked = this.#lock !== false;
    this.awake = !this.#locked;
  }

  sleep(): void {
    this.#locked = this.#lock !== false;
    this.awake = false;
  }

  dismissKeyguard(): void {
    if (this.#lock !== "pin") this.#locked = false;
  }

  showErrorDialog(dialog: ErrorDialogSpec): void {
    this.#dialogs.push(dialog);
  }

  closeErrorDialogs(matches: (dialog: ErrorDialogSpec) => boolean): void {
    this.#dialogs = this.#dialogs.filter((dialog) => !matches(dialog));
  }

  cover(kind: "keyguard" | "systemDialog", app: AppProcess): void {
    this.#cover = { kind, app };
  }

  uncover(app: AppProcess): void {
    if (this.#cover?.app === app) this.#cover = undefined;
  }
}
