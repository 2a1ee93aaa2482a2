import type { RunError } from "../../src/model/result.js";

/** With this many devices failing and none succeeding, the fault is the module's. */
const MAX_FAILED_DEVICES = 2;
/** With this many classes dying in their set-up and no test run at all, the fault is the app's. */
const MAX_BLAMED_CLASSES = 3;

/** How a module's processes have started, which tells a broken app from a broken device or class. */
export class StartRecord {
  #started = false;
  #progressed = false;
  #failedDevices = 0;
  /** Devices on which it cannot be installed. */
  readonly #barred = new Map<string, RunError>();
  readonly #blamed = new Set<string>();
  /** Processes that died before any test. Each is a run error, unless its device or a class turns out to be the cause. */
  #stalls: { error: RunError; roots: readonly string[] }[] = [];

  /** Some test has got its verdict. */
  get progressed(): boolean {
    return this.#progressed;
  }

  get unexplainedStalls(): RunError[] {
    return this.#stalls.map(({ error }) => error);
  }

  get installErrors(): RunError[] {
    return [...this.#barred.values()];
  }

  barDevice(device: string, installError: RunError): void {
    this.#barred.set(device, installError);
  }

  isBarred(device: string): boolean {
    return this.#barred.has(device);
  }

  appStarted(ranTests: boolean): void {
    this.#started = true;
    this.#progressed ||= ranTests;
  }

  stalled(error: RunError, roots: readonly string[]): void {
    this.#stalls.push({ error, roots });
  }

  blameRoot(name: string, inItsSetUp: boolean): void {
    if (inItsSetUp) this.#blamed.add(name);
    this.#stalls = this.#stalls.filter(({ roots }) => !roots.includes(name));
  }

  /** The app does not start on a device. Returns whether it may still start on others, so that the device is to blame. */
  blameDevice(device: string): boolean {
    const othersMayWork = ++this.#failedDevices < MAX_FAILED_DEVICES || this.#started;
    if (othersMayWork) this.#stalls = this.#stalls.filter(({ error }) => error.device !== device);
    return othersMayWork;
  }

  /** The error for an app that starts when it is to run nothing, but never for a test. */
  hopelessness(device: string): RunError | undefined {
    if (this.#progressed || this.#blamed.size < MAX_BLAMED_CLASSES) return undefined;
    const message = `No test could start: ${MAX_BLAMED_CLASSES} classes in a row died before their first test.`;
    return { kind: "crash", effect: "incomplete", message, device };
  }
}
