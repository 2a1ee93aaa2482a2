import type { EmulatorFleet } from "../../src/emulator/fleet.js";
import { formatDuration } from "../../src/host/duration.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunError } from "../../src/model/result.js";
import { runErrorOf } from "../output/run-recorder.js";
import type { WorkerContext } from "./context.js";
import { DevicePool } from "./device-pool.js";
import { Worker } from "./worker.js";

/** A worker for each device that the pool has or gets. */
export class WorkerPool {
  readonly #context: WorkerContext;
  /** Set when this run started them, and so has to stop them. */
  #ownFleet: EmulatorFleet | undefined;
  #fleet: EmulatorFleet | undefined;
  readonly #workers = new Map<string, Worker>();
  readonly #working: Promise<void>[] = [];
  /** Why servers or devices could not be used from the start. */
  #problems: RunError[] = [];
  #fatal: { error: unknown } | undefined;
  #waitedInVain = false;

  constructor(context: WorkerContext) {
    this.#context = context;
  }

  /** Resolves when the work is done, the run is stopped, or no device is left that could do the rest. */
  async work(): Promise<void> {
    const { dispatcher, changed, signal, settings, recorder } = this.#context;
    const fleet = await this.#startEmulators();
    if (signal.aborted) return;
    const pool = new DevicePool({ ...settings, emulators: fleet }, signal);
    const { unreachable, unusable } = await pool.open(() => this.#startWorkers(pool));
    if (signal.aborted) return;
    this.#problems = [...unreachable, ...unusable].map((problem) => runErrorOf(problem, "device"));
    this.#startWorkers(pool);
    if (this.#workers.size > 0 || fleet) for (const { message } of this.#problems) recorder.warn(message);
    if (fleet) void this.#follow(fleet, pool);

    const over = () => dispatcher.finished || !!this.#fatal;
    const stuck = () => dispatcher.starved && !this.#has("queued") && !fleet?.booting;
    const mayReturn = () => this.#expectsReturn(pool);
    while (!signal.aborted && !over()) {
      await changed.until(() => over() || stuck(), Infinity, signal);
      if (!stuck() || !mayReturn()) return;
      recorder.inform(`Waiting up to ${formatDuration(settings.deviceTimeout)} for a device to come back`);
      this.#waitedInVain = !(await changed.until(
        () => over() || !stuck() || !mayReturn(),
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
    await this.#ownFleet?.stop();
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
      ...this.#emulatorErrors(leftWork),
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

  async #startEmulators(): Promise<EmulatorFleet | undefined> {
    const { settings, signal, recorder } = this.#context;
    if (settings.avd.length > 0 && !settings.emulators) {
      const { EmulatorFleet } = await import("../../src/emulator/fleet.js");
      this.#ownFleet = await EmulatorFleet.start(settings, signal).catch((error: unknown) => {
        if (error instanceof UsageError) throw error;
        if (!signal.aborted) recorder.report(runErrorOf(error, "device"));
        return undefined;
      });
    }
    const fleet = settings.emulators ?? this.#ownFleet;
    this.#fleet = fleet;
    const booting = fleet?.emulators.filter(({ state }) => state === "booting") ?? [];
    if (booting.length > 0)
      recorder.inform(`Booting ${booting.map(({ avd, serial }) => `${avd} (${serial})`).join(", ")}`);
    // A matrix must not be over before its last kind of device is known.
    if (settings.matrix) await fleet?.changed.until(() => !fleet.booting, Infinity, signal);
    return fleet;
  }

  async #follow(fleet: EmulatorFleet, pool: DevicePool): Promise<void> {
    const { recorder, signal } = this.#context;
    const update = () => {
      for (const { problems } of fleet.emulators) for (const { message } of problems) recorder.warn(message);
      this.#startWorkers(pool);
      return false;
    };
    await fleet.changed.until(update, Infinity, signal);
  }

  /** An emulator that was given up is only a warning while others did its work. In a matrix, only its copies can. */
  #emulatorErrors(leftWork: boolean): RunError[] {
    const emulators = this.#fleet?.emulators ?? [];
    const isMissed = (avd: string) =>
      this.#context.settings.matrix && !emulators.some((each) => each.avd === avd && each.everBooted);
    return emulators.flatMap(({ avd, failure }) =>
      failure && (leftWork || isMissed(avd)) ? runErrorOf(failure, "device") : [],
    );
  }

  #expectsReturn(pool: DevicePool): boolean {
    const emulators = this.#fleet?.emulators ?? [];
    const givenUp = pool.idsOf(emulators.filter(({ state }) => state === "gone"));
    const unlisted = pool
      .idsOf(emulators.filter(({ state }) => state === "ready"))
      .some((id) => !this.#workers.has(id));
    return unlisted || [...this.#workers].some(([id, { state }]) => state === "away" && !givenUp.includes(id));
  }

  #has(state: Worker["state"]): boolean {
    return [...this.#workers.values()].some((worker) => worker.state === state);
  }

  #startWorkers(pool: DevicePool): void {
    const { signal, changed } = this.#context;
    for (const member of signal.aborted ? [] : pool.online) {
      if (this.#workers.has(member.id)) continue;
      const worker = new Worker(this.#context, pool, member);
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
