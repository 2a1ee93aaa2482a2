import type { App } from "../system/app.js";

export const SCREEN = { width: 1080, height: 2340 };

/** Power, the keyguard, and system windows that cover an app. */
export class Display {
  awake = true;
  readonly #lock: boolean | "pin";
  #locked = false;
  #cover: { kind: "keyguard" | "systemDialog"; app: App } | undefined;

  constructor(lock: boolean | "pin") {
    this.#lock = lock;
    this.restart();
  }

  get keyguard(): boolean {
    return this.#locked || this.#cover?.kind === "keyguard";
  }

  get systemDialog(): boolean {
    return this.#cover?.kind === "systemDialog";
  }

  restart(): void {
    this.#locked = this.#lock !== false;
    this.awake = !this.#locked;
  }

  sleep(): void {
    this.restart();
    this.awake = false;
  }

  dismissKeyguard(): void {
    if (this.#lock !== "pin") this.#locked = false;
  }

  cover(kind: "keyguard" | "systemDialog", app: App): void {
    this.#cover = { kind, app };
  }

  uncover(app: App): void {
    if (this.#cover?.app === app) this.#cover = undefined;
  }
}
