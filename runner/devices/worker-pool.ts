import { formatDuration } from "../../src/host/duration.js";
import type { RunError } from "../../src/model/result.js";
import { runErrorOf } from "../output/run-recorder.js";
import type { RunContext } from "./context.js";
import { DevicePool } from "./device-pool.js";
import { Worker } from "./worker.js";

/** A worker for each device that the pool has or gets. */
export class WorkerPool {
  readonly #context: RunContext;
  readonly #pool: DevicePool;
  readonly #workers = new Map<string, Worker>();
  readonly #working: Promise<void>[] = [];
  /** Why servers or devices could not be used from the start. */
  #problems: RunError[] = [];
  #fatal: { error: unknown } | undefined;
  #waitedInVain = false;

  constructor(context: RunContext) {
    this.#context = context;
    this.#pool = new DevicePool(context.settings, context.signal);
  }

  /** Resolves when the work is done, the run is stopped, or no device is left that could do the rest. */
  async work(): Promise<void> {
    const { dispatcher, changed, signal, settings, recorder } = this.#context;
    const { unreachable, unusable } = await this.#pool.open(() => this.#startWorkers());
    if (signal.aborted) return;
    this.#problems = [...unreachable, ...unusable].map((problem) => runErrorOf(problem, "device"));
    this.#startWorkers();
    if (this.#workers.size > 0) for (const { message } of this.#problems) recorder.warn(message);

    const over = () => dispatcher.finished || !!this.#fatal;
    const stuck = () => dispatcher.starved && !this.#has("queued");
    while (!signal.aborted && !over()) {
      await changed.until(() => over() || stuck(), Infinity, signal);
      if (!stuck() || !this.#has("away")) return;
      recorder.inform(`Waiting up to ${formatDuration(settings.deviceTimeout)} for a device to come back`);
      this.#waitedInVain = !(await changed.until(
        () => over() || !stuck() || !this.#has("away"),
        settings.deviceTimeout,
        signal,
      ));
      if (this.#waitedInVain) return;
    }
  }

  /** Waits for the workers to restore their devices, once the run's signal has aborted. */
  async stop(): Promise<void> {
    this.#context.changed.notify();
    await Promise.all(this.#working);
    if (this.#fatal) throw this.#fatal.error;
  }

  /** What went wrong with devices. `leftWork` says that for want of one, the run is not whole. */
  errors(leftWork: boolean): RunError[] {
    const { settings } = this.#context;
    const workers = [...this.#workers.values()];
    // A device that was never usable is only a warning while the others did its work, which a matrix rules out.
    const missed = leftWork || (settings.matrix && settings.devices.length > 0);
    const errors = [
      ...(missed ? this.#problems : []),
      ...workers.flatMap(({ error, state, kind }): RunError[] => {
        if (!error) return [];
        // An app that dies on the only devices of a kind is broken there, and that kind's tests are unknown.
        const appFailed =
          state === "retired" &&
          (error.kind === "crash" || error.kind === "timeout") &&
          !workers.some((other) => other.kind === kind && other.state !== "retired");
        const lasting =
          appFailed ||
          (state !== "active" && state !== "unneeded" && (leftWork || (settings.matrix && kind === undefined)));
        const waited = lasting && state === "away" && this.#waitedInVain;
        const note = waited ? ` It did not come back within ${formatDuration(settings.deviceTimeout)}.` : "";
        return [{ ...error, message: error.message + note, effect: lasting ? "incomplete" : "recovered" }];
      }),
    ];
    if (!leftWork || errors.some((error) => error.effect === "incomplete")) return errors;
    const filtered = workers.length > 0 && workers.every(({ state }) => state === "unneeded");
    const message = filtered ? "No device fits --api-level and --model." : "No device could run the remaining tests.";
    return [
      ...errors,
      { kind: "device", effect: "incomplete", message, remedy: "See what is attached with `instr devices`." },
    ];
  }

  #has(state: Worker["state"]): boolean {
    return [...this.#workers.values()].some((worker) => worker.state === state);
  }

  #startWorkers(): void {
    const { signal, changed } = this.#context;
    for (const member of signal.aborted ? [] : this.#pool.online) {
      if (this.#workers.has(member.id)) continue;
      const worker = new Worker(this.#context, this.#pool, member);
      this.#workers.set(member.id, worker);
      const working = worker.work().catch((error: unknown) => {
        this.#fatal ??= { error };
        changed.notify();
      });
      this.#working.push(working);
    }
    changed.notify();
  }
}
