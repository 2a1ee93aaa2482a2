import type { Device } from "../../src/device/device.js";
import { clearScreen, readScreen, wakeAndUnlock } from "../../src/device/screen.js";
import type { Obstruction } from "../../src/dumpsys/obstruction.js";
import type { Attempt } from "../../src/model/result.js";
import type { RunRecorder } from "../output/run-recorder.js";

/** A hung device must not hold up the verdicts. */
const COMMAND_TIMEOUT_MS = 15_000;

export interface ScreenContext {
  recorder: Pick<RunRecorder, "now" | "inform" | "warn">;
  signal: AbortSignal;
}

/** Keeps the system's own windows from taking the focus from the tests on one device. */
export class ScreenKeeper {
  readonly #context: ScreenContext;
  readonly #device: Device;
  /** What would not go. It is not tried again while it stays. */
  #stubborn: string | undefined;
  #lastCleared: { name: string; atMs: number } | undefined;
  #looking: Promise<void> = Promise.resolve();
  #nextLook: Promise<void> | undefined;

  constructor(context: ScreenContext, device: Device) {
    this.#context = context;
    this.#device = device;
  }

  /** Before the tests, when the app's own crash dialog is only a leftover. */
  async clear(): Promise<void> {
    const { recorder, signal } = this.#context;
    const { obstruction, surelyUnlocked } = await readScreen(this.#device, { signal });
    if (!obstruction && !surelyUnlocked) await wakeAndUnlock(this.#device, { signal });
    if (obstruction && (await this.#remove(obstruction, () => false)) && obstruction.kind === "errorDialog") {
      recorder.inform(`Closed "${obstruction.name}" on ${this.#device.info.id}`);
    }
  }

  /**
   * For an attempt that has just failed: the name of the system window that had the focus, once it is cleared.
   * Undefined if there was none, it was a dialog about one of `ownPackages`, or it would not go. Never rejects.
   */
  async clearAfter(attempt: Attempt, ownPackages: readonly string[]): Promise<string | undefined> {
    const startMs = attempt.startMs ?? this.#context.recorder.now();
    // A look that is under way began too early to tell of this attempt. All that fail meanwhile share the next.
    this.#nextLook ??= this.#looking.then(() => {
      this.#nextLook = undefined;
      this.#looking = this.#look(ownPackages).catch(() => {});
      return this.#looking;
    });
    await this.#nextLook;
    // The tests go on while a window is being cleared, and those that began before it went have met it too.
    const cleared = this.#lastCleared && startMs < this.#lastCleared.atMs ? this.#lastCleared.name : undefined;
    if (cleared) attempt.hint = `"${cleared}" had the focus, and instr cleared it.`;
    else if (this.#stubborn) attempt.hint = `"${this.#stubborn}" had the focus, and instr could not clear it.`;
    return cleared;
  }

  async #look(ownPackages: readonly string[]): Promise<void> {
    const { recorder, signal } = this.#context;
    const isOwn = (found: Obstruction) =>
      found.kind === "errorDialog" && ownPackages.includes(found.process.replace(/:.*/, ""));
    const { obstruction } = await readScreen(this.#device, { signal, timeoutMs: COMMAND_TIMEOUT_MS });
    if (obstruction?.name !== this.#stubborn) this.#stubborn = undefined;
    if (!obstruction || isOwn(obstruction)) return;
    if (await this.#remove(obstruction, isOwn)) this.#lastCleared = { name: obstruction.name, atMs: recorder.now() };
  }

  async #remove(obstruction: Obstruction, spares: (obstruction: Obstruction) => boolean): Promise<boolean> {
    if (obstruction.name === this.#stubborn) return false;
    const { recorder, signal } = this.#context;
    const left = await clearScreen(this.#device, obstruction, spares, { signal, timeoutMs: COMMAND_TIMEOUT_MS });
    this.#stubborn = left?.name;
    const remedy =
      left?.kind === "keyguard" ? "Remove the device's PIN or pattern." : "Clear it by hand, or restart the device.";
    if (left)
      recorder.warn(`"${left.name}" has the focus on ${this.#device.info.id}, so UI tests will fail. ${remedy}`);
    return !left;
  }
}
