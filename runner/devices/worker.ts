import { LinkError } from "../../src/adb/errors.js";
import { type Device, openDevice } from "../../src/device/device.js";
import { InstallError } from "../../src/device/install-failures.js";
import { sleep } from "../../src/host/deadline.js";
import { HostLock } from "../../src/host/host-lock.js";
import { type DeviceInfo, kindOf } from "../../src/model/device.js";
import { UsageError } from "../../src/model/errors.js";
import type { RunError } from "../../src/model/result.js";
import type { Assignment } from "../dispatch/assignment.js";
import { runBatch } from "../launching/batch.js";
import type { LaunchSession } from "../launching/context.js";
import { answer, probe } from "../launching/questions.js";
import type { Settings } from "../options/settings.js";
import { runErrorOf } from "../output/run-recorder.js";
import type { WorkerContext } from "./context.js";
import type { DevicePool, PoolDevice } from "./device-pool.js";
import { ModuleInstaller } from "./module-installer.js";
import { Session } from "./session.js";
import { Teardown } from "./teardown.js";

/** A device is retired at this many losses: in all while others work, and without progress when it is the last. */
const MAX_LOSSES = 4;
const RETRY_MS = 200;
const TEARDOWN_MS = 20_000;
const LOST_TEARDOWN_MS = 3000;

function passesDeviceFilter({ apiLevel, model }: Pick<Settings, "apiLevel" | "model">, info: DeviceInfo): boolean {
  const modelFits = model.length === 0 || model.some((part) => info.model.toLowerCase().includes(part.toLowerCase()));
  return modelFits && info.apiLevel >= apiLevel.min && info.apiLevel <= apiLevel.max;
}

/** Does a run's work on one device, through any losses and returns, and leaves the device as it found it. */
export class Worker {
  /** `queued`: another process has the device. `away`: it is lost, and may return. `unneeded`: it is done, or not wanted. */
  state: "active" | "queued" | "away" | "unneeded" | "retired" = "active";
  /** What last took the device out of the run. */
  error: RunError | undefined;
  kind: string | undefined;
  readonly #context: WorkerContext;
  readonly #pool: DevicePool;
  readonly #member: PoolDevice;
  readonly #teardown = new Teardown();
  #lock: HostLock | undefined;
  #session: LaunchSession | undefined;
  #everPrepared = false;
  #losses = 0;
  #lossesSinceProgress = 0;

  constructor(context: WorkerContext, pool: DevicePool, member: PoolDevice) {
    this.#context = context;
    this.#pool = pool;
    this.#member = member;
  }

  /** Rejects only with a UsageError, which ends the run. */
  async work(): Promise<void> {
    const { signal, dispatcher, recorder } = this.#context;
    const { id } = this.#member;
    dispatcher.expect(id);
    try {
      while (!signal.aborted && this.state !== "retired" && this.state !== "unneeded") {
        await this.#serve().catch((error: unknown) => this.#recover(error));
      }
    } finally {
      dispatcher.leave(id);
      const [warnings] = await Promise.all([
        this.#teardown.run(id, this.#session ? TEARDOWN_MS : LOST_TEARDOWN_MS),
        this.#session?.evidence.finish(),
      ]);
      for (const warning of warnings) recorder.warn(warning);
      this.#lock?.release();
    }
  }

  async #serve(): Promise<void> {
    const context = this.#context;
    const { dispatcher, recorder, settings, changed, signal } = context;
    const { id } = this.#member;
    const device = await this.#open();
    if (!device) return;

    const startMs = recorder.now();
    const departures = this.#pool.departuresOf(id);
    const session = new Session(context, device, this.#teardown);
    this.#session = session;
    // Where some may have nothing to run, each module is installed only when this device gets to it.
    const { modules } = context.plan;
    const first = modules.length === 1 && !settings.changed ? modules : [];
    await session.prepare(
      settings.reinstall && !this.#everPrepared,
      first.flatMap(({ apks }) => apks),
    );
    const installer = new ModuleInstaller(session, modules, first);
    this.#everPrepared = true;
    recorder.span(id, "prepare", startMs);
    recorder.deviceReady(device.info);
    dispatcher.ready(id);
    changed.notify();

    while (!signal.aborted && this.state === "active") {
      if (this.#pool.departuresOf(id) !== departures)
        throw new LinkError(`${id} went offline.`, "Check `adb devices`.");
      const sickness = dispatcher.sicknessOf(id);
      if (sickness) return this.#retire(sickness);
      const assignment = dispatcher.next(id, recorder.now());
      if (!assignment) {
        // Two matrix runs that each held one device while waiting for the other's would never end.
        if (dispatcher.isDoneWith(kindOf(device.info))) return this.#withdraw("unneeded");
        await changed.next();
        continue;
      }
      if (await this.#install(installer, assignment)) await this.#carryOut(session, assignment);
      changed.notify();
    }
  }

  /** Returns whether the assignment's module is ready. One that cannot be installed does not cost the others the device. */
  async #install(installer: ModuleInstaller, assignment: Assignment): Promise<boolean> {
    const { dispatcher, modules, recorder } = this.#context;
    const { id } = this.#member;
    const module = modules.get(assignment.module);
    try {
      if (module && (await installer.ensure(module))) dispatcher.restartClock(id, recorder.now());
      return true;
    } catch (error) {
      if (assignment.type === "run") dispatcher.retract(assignment);
      if (!(error instanceof InstallError && error.packageName && modules.size > 1)) throw error;
      dispatcher.installFailed(id, assignment.module, runErrorOf(error, "install", id));
      return false;
    }
  }

  async #carryOut(session: LaunchSession, assignment: Assignment): Promise<void> {
    const { dispatcher } = this.#context;
    const { id } = this.#member;
    if (assignment.type === "run") {
      const { progressed, lost, retireFor } = await runBatch(session, assignment, this.#context);
      if (progressed) this.#lossesSinceProgress = 0;
      if (retireFor) this.#retire(retireFor);
      else if (lost) throw lost;
      return;
    }
    const failure = assignment.type === "probe" ? await probe(session, assignment.module) : undefined;
    const retireFor = failure && dispatcher.startFailed(id, assignment.module, failure);
    if (!failure) dispatcher.answered(id, assignment, await answer(session, assignment));
    if (retireFor) this.#retire(retireFor);
  }

  /** The booted and locked device; nothing if it is not wanted, or has to be looked at again after a wait. */
  async #open(): Promise<Device | undefined> {
    const { dispatcher, recorder, settings, identities, signal } = this.#context;
    const { id, server, serial } = this.#member;
    const unwanted = new AbortController();
    const slot = (info: DeviceInfo) => {
      if (!passesDeviceFilter(settings, info)) {
        this.#withdraw("unneeded");
        return unwanted.abort();
      }
      this.kind = kindOf(info);
      this.state = "active";
      dispatcher.expect(id, this.kind, info);
      this.#context.changed.notify();
    };
    const device = await openDevice(server, serial, {
      id,
      signal: AbortSignal.any([signal, unwanted.signal]),
      bootTimeoutMs: settings.bootTimeout,
      onBooting(info) {
        slot(info);
        if (!unwanted.signal.aborted) recorder.inform(`Waiting for ${id} to finish booting`);
      },
    });
    slot(device.info);
    if (unwanted.signal.aborted) return undefined;
    if (this.#lock) return device;

    const twin = identities.get(device.identity);
    if (twin !== undefined) {
      recorder.inform(`Leaving out ${id}, which is the same device as ${twin}`);
      this.#withdraw("unneeded");
      return undefined;
    }
    identities.set(device.identity, id);
    this.#lock = new HostLock(device.identity);
    const holder = this.#lock.tryAcquire();
    if (holder === undefined) return device;
    this.#withdraw("queued");
    recorder.inform(`Waiting for ${id}, which another instr is using (process ${holder})`);
    await this.#lock.acquire(id, settings.lockTimeout, signal);
    return undefined;
  }

  async #recover(failure: unknown): Promise<void> {
    const { signal, recorder, dispatcher, changed } = this.#context;
    const { id } = this.#member;
    if (failure instanceof LinkError) {
      this.#session?.evidence.abandon();
      this.#session = undefined;
    }
    if (signal.aborted || this.state === "unneeded") return;
    const begun = dispatcher.slots.some(({ ready, device }) => ready && device !== id) || dispatcher.progressed;
    if (failure instanceof UsageError && !begun) throw failure;
    const error = runErrorOf(failure, failure instanceof InstallError ? "install" : "device", id);
    if (!(failure instanceof LinkError)) return this.#retire(error);

    if (this.state !== "away") {
      this.error = error;
      this.#withdraw("away");
      recorder.emit({ type: "deviceLost", device: id, message: error.message });
      this.#losses++;
      this.#lossesSinceProgress++;
      const othersWork = dispatcher.slots.some(({ ready }) => ready);
      if ((othersWork ? this.#losses : this.#lossesSinceProgress) >= MAX_LOSSES) {
        return this.#retire({
          ...error,
          message: `${id} was lost ${this.#losses} times and is retired. ${error.message}`,
        });
      }
    }
    // The server may list the device for a moment after its link has gone.
    await sleep(RETRY_MS, signal);
    await changed.until(() => this.#pool.isOnline(id), Infinity, signal);
  }

  #retire(error: RunError): void {
    const { recorder, dispatcher } = this.#context;
    this.error = error;
    this.#withdraw("retired");
    if (dispatcher.slots.size > 0) recorder.warn(`Going on without ${this.#member.id}. ${error.message}`);
  }

  /** Takes the device out of the work. */
  #withdraw(state: Exclude<Worker["state"], "active">): void {
    this.state = state;
    this.#context.dispatcher.leave(this.#member.id);
    this.#context.changed.notify();
  }
}
